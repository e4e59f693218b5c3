"""`epiplan plan` and `epiplan verify` for a contact network."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from epiplan.errors import listing
from epiplan.inputs.network.load import LoadedNetwork
from epiplan.model.arrays import require_number
from epiplan.model.network.centrality import sources
from epiplan.model.network.scenario import NetworkScenario
from epiplan.model.note import Note
from epiplan.model.schedule import Schedule
from epiplan.planning.network.contrast import difference_in_differences
from epiplan.planning.network.lockdown import Lockdown
from epiplan.planning.network.outcome import (
    SAMPLES_A_DAY,
    LockdownOutcome,
    broken_limit,
    for_people,
    outcome,
)
from epiplan.report.contents import Content
from epiplan.report.sections.epidemic import bed_lines, capacity_notes
from epiplan.report.sections.network.details import other_totals
from epiplan.report.sections.network.page import lockdown_page
from epiplan.workflow.network.shared import course, figures, read_lockdown, start_note
from epiplan.workflow.result import Result
from epiplan.workflow.stored import SCHEDULE, Stored, baselines_file
from epiplan.workflow.verbs import Options

_AGREEMENT = 1e-6
_NAMED = 3


def lockdown_of(loaded: LoadedNetwork) -> tuple[Lockdown, Sequence[float]]:
    """The plan, and the other caps that were planned for."""
    from epiplan.planning.network.planner import make_lockdown, usual_caps  # brings in Numba

    given = loaded.settings.goal.other_caps
    for cap in given or ():
        require_number(cap, "A cap of goal.other_caps", above=True)
    caps = usual_caps(loaded.scenario) if given is None else given
    return make_lockdown(loaded.scenario, caps), caps


def plan(loaded: LoadedNetwork, options: Options) -> Result:
    scenario, settings, readings = loaded.scenario, loaded.settings, loaded.readings
    yours = {}
    if options.plan_file is not None:
        schedule, reading = read_lockdown(options.plan_file, scenario)
        yours, readings = {"yours": outcome(scenario, schedule)}, (*readings, reading)
    found, caps = lockdown_of(loaded)
    found = replace(found, baselines={**found.baselines, **yours})

    goal = settings.goal.model_copy(update={"other_caps": caps})
    summary, run = _summary(loaded, found), course(loaded, found.by_person)
    notes = [*found.notes, *capacity_notes(run, loaded.severity), *start_note(scenario)]
    files, effect = {**_files(found), "trajectory.csv": run.frames()}, None
    if loaded.other is not None and settings.compare is not None:
        from epiplan.planning.network.planner import make_lockdown

        other = make_lockdown(replace(scenario, network=loaded.other), ())
        effect = difference_in_differences(found, other, settings.compare.reference)
        files["difference_in_differences.csv"] = effect
        summary["other_network"] = figures(replace(loaded, scenario=other.scenario), other)
    totals = summary.get("other_network")
    page = partial(lockdown_page, found, loaded.severity, effect=effect, other=totals)
    return Result(
        kind="schedule",
        summary=summary,
        lines=_lines(found, summary, bed_lines(run, loaded.severity)),
        files=files,
        settings=settings.model_copy(update={"goal": goal}),
        readings=readings,
        notes=[*notes, *_size_notes(found, settings.goal.other_caps)],
        page=page if settings.report.page else None,
    )


def verify(loaded: LoadedNetwork, stored: Stored) -> Sequence[str]:
    """Run the stored schedule through the adaptive integrator, and check each of its claims."""
    scenario = loaded.scenario
    schedule, claims = stored.schedule(scenario.ids, scenario.calendar), stored.claims
    if broken := broken_limit(scenario, schedule):
        raise stored.fault(SCHEDULE, broken)
    found = outcome(scenario, for_people(scenario, schedule))
    if not found.max_incidence <= scenario.max_incidence * (1 + _AGREEMENT):
        raise stored.fault(
            SCHEDULE,
            f"someone's infection grows by {found.max_incidence:.6g} a day, above the cap of "
            f"{scenario.max_incidence:g}.",
        )
    if not found.holds(scenario, _AGREEMENT):
        raise stored.fault(SCHEDULE, f"{found.deaths_in_all:.6g} people die, above the cap.")
    claims.agree(
        {"kind": "schedule", "max_deaths": None, **_request(scenario), **figures(loaded, found)},
        _AGREEMENT,
    )
    people = len(scenario.network)
    kept = stored.baselines(people) | {"none": Schedule.standing(np.ones(people))}
    for name, own in claims.each("baselines"):
        if name in kept:
            own.agree(figures(loaded, one := outcome(scenario, kept[name])), _AGREEMENT)
            own.verdict("meets_goal", one.against(scenario), 1.0)
    return [
        f"The schedule keeps its limits, and nobody's infection grows by more than "
        f"{scenario.max_incidence:g} a day, checked {SAMPLES_A_DAY} times a day.",
        *_death_lines(scenario, found),
        f"It loses {found.surplus_lost:.4%} of the surplus. That none loses less is not proven.",
    ]


def _request(scenario: NetworkScenario) -> dict[str, Any]:
    """The part of the summary that follows from the scenario alone."""
    return {
        "optimum": "local",
        "people": len(scenario.network),
        "links": scenario.network.links.nnz // 2,
        "days": scenario.days,
        "max_incidence": scenario.max_incidence,
        **({} if scenario.max_deaths is None else {"max_deaths": scenario.max_deaths}),
    }


def _death_lines(scenario: NetworkScenario, found: LockdownOutcome) -> list[str]:
    if scenario.max_deaths is None:
        return []
    said = f"With those still ill at the end, {found.deaths_in_all:,.2f} die"
    return [f"{said}, within the cap of {scenario.max_deaths:g}."]


def _summary(loaded: LoadedNetwork, found: Lockdown) -> dict[str, Any]:
    scenario = found.scenario
    return {
        **_request(scenario),
        **figures(loaded, found),
        "correlations": found.correlations,
        "p_values": found.p_values,
        "baselines": {
            name: {**figures(loaded, one), "meets_goal": one.holds(scenario)}
            for name, one in found.baselines.items()
        },
    }


def _files(found: Lockdown) -> dict[str, Content]:
    files: dict[str, Content] = {SCHEDULE: found.to_frame(), "people.csv": found.people()}
    files |= baselines_file({name: one.by_person for name, one in found.baselines.items()})
    if found.scenario.network.groups:
        files["groups.csv"] = found.groups()
    if found.scenario.reopening:
        files["release.csv"] = found.release()
    if len(found.by_cap) > 1:
        files["trade_off.csv"] = found.trade_off()
    return files


def _lines(found: Lockdown, summary: Mapping[str, Any], beds: Sequence[str]) -> list[str]:
    scenario, none = found.scenario, summary["baselines"]["none"]
    uniform = found.baselines.get("uniform")
    against = f"; the same lockdown for all loses {uniform.surplus_lost:.1%}" if uniform else ""
    lines = [
        f"Nobody's chance of being infected grows by more than {scenario.max_incidence:g} a day "
        "(rechecked by a second integrator).",
        f"In {scenario.days} days the plan loses {found.surplus_lost:.1%} of surplus{against}.",
        f"Of {len(scenario.network):,} people, {found.infections:,.1f} are infected and "
        f"{summary['deaths']:,.1f} die; with no plan, {none['infections']:,.1f} and "
        f"{none['deaths']:,.1f}.",
        *_death_lines(scenario, found),
        *beds,
    ]
    if other := summary.get("other_network"):
        lines.append(other_totals(other))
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


def _size_notes(found: Lockdown, asked: Sequence[float] | None) -> list[Note]:
    network, notes = found.scenario.network, []
    if asked is None and len(found.by_cap) == 1:
        notes.append(
            Note(
                "caps-skipped",
                "The network is large, so no other cap was tried. Set goal.other_caps.",
            )
        )
    if (count := sources(network)) < len(network):
        notes.append(
            Note(
                "centrality-sampled",
                f"Betweenness and closeness are estimated from the paths of {count:,} people.",
            )
        )
    return notes
