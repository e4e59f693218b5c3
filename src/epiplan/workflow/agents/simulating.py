"""`epiplan simulate` for agents."""

from dataclasses import replace
from functools import partial

from epiplan.inputs.agents.load import LoadedAgents
from epiplan.report.sections.agents.assumptions import describe_policies
from epiplan.report.sections.agents.page import simulation_page
from epiplan.report.sections.agents.words import label, rate
from epiplan.report.sections.epidemic import bed_lines
from epiplan.simulation.agents.outcome import AgentRuns
from epiplan.simulation.agents.reproduction import Reproduction, reproduction
from epiplan.simulation.agents.run import compile_engine
from epiplan.workflow.agents.given_plan import under_plan
from epiplan.workflow.agents.outcomes import (
    outcome_files,
    outcome_notes,
    outcome_summary,
    runs_of,
    setting_summary,
)
from epiplan.workflow.result import Result
from epiplan.workflow.verbs import Options


def simulate(loaded: LoadedAgents, options: Options) -> Result:
    """The scenario's policies, and beside them the same runs with no measures."""
    outbreak, settings, readings = loaded.outbreak, loaded.settings, list(loaded.readings)
    if options.plan_file is not None:
        outbreak, reading = under_plan(outbreak, options.plan_file)
        readings.append(reading)
    choices = {"policy": outbreak}
    if describe_policies(outbreak):
        choices["none"] = replace(outbreak, policies=())
    compile_engine()
    with options.runner() as runner:
        outcomes = {name: runs_of(loaded, one, runner) for name, one in choices.items()}
    outcome, r0 = outcomes["policy"], reproduction(outbreak, settings.simulation.index_cases)
    summary = {**outcome_summary(outcome), **setting_summary(outcome, r0)}
    lines = _lines(outcome, outcomes.get("none"), r0)
    if settings.simulation.descendants:
        wider = reproduction(outbreak, settings.simulation.index_cases, descendants=True)
        summary["r0_with_descendants"] = wider.average.mean
        summary["r0_with_descendants_by_person"] = {k: one.mean for k, one in wider.by_kind.items()}
        lines.append(
            f"Counted with its descendants, a first case infects {wider.average:.2f} before "
            "it recovers."
        )
    others = {name: outcome_summary(one) for name, one in outcomes.items() if one is not outcome}
    return Result(
        kind="simulation",
        summary={**summary, "baselines": others},
        lines=lines,
        files=outcome_files(outcome, r0),
        settings=settings,
        readings=readings,
        notes=[*outcome_notes(outcome)],
        page=partial(simulation_page, outcomes, r0),
    )


def _lines(outcome: AgentRuns, none: AgentRuns | None, r0: Reproduction) -> list[str]:
    outbreak, runs = outcome.outbreak, len(outcome.runs)
    against = f"; with no measures, {rate(none.attack_rate)}" if none else ""
    shares = sorted(outcome.shares_by_place.items(), key=lambda pair: -pair[1].mean)
    places = ", ".join(f"{label(k).lower()} {one.mean:.0%}" for k, one in shares if one.mean > 0)
    lines = [
        f"{outbreak.town.people:,} people over {outbreak.days} days, "
        + (f"the mean of {runs} runs with 95% intervals." if runs > 1 else "in one run."),
        *describe_policies(outbreak),
        f"Attack rate: {rate(outcome.attack_rate)}{against}.",
        f"R0: a first case infects {r0.average:.2f} people{' under these measures' * bool(none)}.",
        *([f"Infections by place: {places}."] if places else []),
        f"Worker-days lost: {outcome.worker_days_lost:,.0f}.",
        *bed_lines(outcome.trajectory, outcome.severity),
    ]
    return [*lines, *([f"Deaths: {outcome.deaths:,.0f}."] if outcome.deaths.mean else [])]
