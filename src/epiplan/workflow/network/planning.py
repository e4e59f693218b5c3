"""`epiplan plan` and `epiplan verify` for a contact network."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from epiplan.errors import ProofError, listing
from epiplan.inputs.document import Document
from epiplan.inputs.network.load import load_network
from epiplan.model.arrays import require_number
from epiplan.model.network.centrality import sources
from epiplan.planning.network.lockdown import Lockdown
from epiplan.planning.network.outcome import SAMPLES_A_DAY, broken_limit, for_people, outcome
from epiplan.report.contents import Content
from epiplan.report.folder import read_summary
from epiplan.workflow.engines import Options
from epiplan.workflow.network.shared import figures, read_lockdown, start_note
from epiplan.workflow.result import Result
from epiplan.workflow.stored import require_claim
from epiplan.workflow.stored_schedule import SCHEDULE, stored_schedule

if TYPE_CHECKING:
    from epiplan.report.page import Page

_AGREEMENT = 1e-6
_NAMED = 3


def plan(document: Document, options: Options) -> Result:
    loaded = load_network(document)
    scenario, settings, readings = loaded.scenario, loaded.settings, loaded.readings
    yours = {}
    if options.plan_file is not None:
        schedule, reading = read_lockdown(options.plan_file, scenario)
        yours, readings = {"yours": outcome(scenario, schedule)}, (*readings, reading)
    for cap in settings.goal.other_caps or ():
        require_number(cap, "A cap of goal.other_caps", above=True)

    from epiplan.planning.network.planner import make_lockdown, usual_caps  # brings in Numba

    caps = usual_caps(scenario) if settings.goal.other_caps is None else settings.goal.other_caps
    found = make_lockdown(scenario, caps)
    found = replace(found, baselines={**found.baselines, **yours})

    def page(notes: Sequence[str]) -> "Page":
        from epiplan.report.sections.network import lockdown_page

        return lockdown_page(found, notes, settings.title, settings.generated)

    goal = settings.goal.model_copy(update={"other_caps": caps})
    return Result(
        kind="schedule",
        summary=_summary(found),
        lines=_lines(found),
        files=_files(found),
        settings=settings.model_copy(update={"goal": goal}),
        readings=readings,
        notes=[*found.notes, *start_note(scenario), *_size_notes(found, settings.goal.other_caps)],
        page=page if settings.report.page else None,
    )


def verify(document: Document, folder: Path) -> Sequence[str]:
    """Run the stored schedule through the adaptive integrator, and check each of its claims."""
    scenario = load_network(document).scenario
    schedule = stored_schedule(folder, scenario.ids, scenario.calendar)
    if broken := broken_limit(scenario, schedule):
        raise ProofError(f"{folder / SCHEDULE}: {broken}")
    found = outcome(scenario, for_people(scenario, schedule))
    if found.max_incidence > scenario.max_incidence * (1 + _AGREEMENT):
        raise ProofError(
            f"{folder / SCHEDULE}: someone's infection grows by {found.max_incidence:.6g} a day, "
            f"above the cap of {scenario.max_incidence:g}."
        )
    summary = read_summary(folder)
    for key, figure in figures(found).items():
        require_claim(summary, key, *sorted(figure * (1 + side * _AGREEMENT) for side in (-1, 1)))
    return [
        f"The schedule keeps its limits, and nobody's infection grows by more than "
        f"{scenario.max_incidence:g} a day, checked {SAMPLES_A_DAY} times a day.",
        f"It loses {found.surplus_lost:.4%} of the surplus. That none loses less is not proven.",
        "The baselines and the other caps were not rechecked.",
    ]


def _summary(found: Lockdown) -> dict[str, Any]:
    scenario = found.scenario
    return {
        "optimum": "local",
        "people": len(scenario.network),
        "links": scenario.network.links.nnz // 2,
        "days": scenario.days,
        "max_incidence": scenario.max_incidence,
        **figures(found),
        "correlations": found.correlations,
        "baselines": {
            name: {**figures(one), "meets_goal": one.max_incidence <= scenario.max_incidence}
            for name, one in found.baselines.items()
        },
    }


def _files(found: Lockdown) -> dict[str, Content]:
    files: dict[str, Content] = {SCHEDULE: found.to_frame(), "people.csv": found.people()}
    if found.scenario.network.groups:
        files["groups.csv"] = found.groups()
    if found.scenario.reopening:
        files["release.csv"] = found.release()
    if len(found.by_cap) > 1:
        files["trade_off.csv"] = found.trade_off()
    return {**files, "trajectory.csv": found.simulate().frames()}


def _lines(found: Lockdown) -> list[str]:
    scenario, none = found.scenario, found.baselines["none"]
    uniform = found.baselines.get("uniform")
    against = f"; the same lockdown for all loses {uniform.surplus_lost:.1%}" if uniform else ""
    lines = [
        f"Nobody's chance of being infected grows by more than {scenario.max_incidence:g} a day "
        "(rechecked by a second integrator).",
        f"In {scenario.days} days the plan loses {found.surplus_lost:.1%} of surplus{against}.",
        f"Of {len(scenario.network):,} people, {found.infections:,.1f} are infected and "
        f"{found.deaths:,.1f} die; with no plan, {none.infections:,.1f} and {none.deaths:,.1f}.",
    ]
    if yours := found.baselines.get("yours"):
        lines.append(
            f"Your plan loses {yours.surplus_lost:.1%}, and infection grows by up to "
            f"{yours.max_incidence:.3g} a day under it."
        )
    order = found.release()
    if scenario.reopening:
        released = order.dropna()
        named = (f"{row.id} (day {row.day})" for row in released.itertuples())
        return [*lines, f"Released in this order: {listing(named) or 'nobody'}."]
    deepest = order.sort_values("lockdown", ascending=False, kind="stable")[:_NAMED]
    if np.ptp(order["lockdown"].to_numpy()) >= 0.005:
        named = (f"{row.id} {row.lockdown:.0%}" for row in deepest.itertuples())
        lines.append(f"Most locked down, on average: {'; '.join(named)}")
    return lines


def _size_notes(found: Lockdown, asked: Sequence[float] | None) -> list[str]:
    network, notes = found.scenario.network, []
    if asked is None and len(found.by_cap) == 1:
        notes.append("The network is large, so no other cap was tried. Set goal.other_caps.")
    if (count := sources(network)) < len(network):
        notes.append(f"Betweenness and closeness are estimated from the paths of {count:,} people.")
    return notes
