"""The report of an agent simulation, or of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from epiplan.model.agents.kinds import AGES
from epiplan.model.agents.outbreak import Outbreak
from epiplan.model.agents.policy import Policy
from epiplan.planning.agents.planner import AgentPlan
from epiplan.report.page import Chart, Figure, Page, PageSection
from epiplan.report.sections.agents.assumptions import (
    describe_disease,
    describe_policies,
    describe_town,
    timing,
)
from epiplan.report.sections.agents.plan import closures_section, comparison_section, kinds_chart
from epiplan.report.sections.agents.spread import places_chart, spread_section
from epiplan.report.sections.agents.words import SCOPE, rate, stopping_budget
from epiplan.report.sections.epidemic import bed_figures, curve_chart, health_charts
from epiplan.report.sections.trust import proof_in_words, severity_words, trust_section
from epiplan.report.words import amount, expected, percent
from epiplan.simulation.agents.outcome import AgentRuns
from epiplan.simulation.agents.reproduction import Reproduction
from epiplan.simulation.sample_mean import SampleMean
from epiplan.simulation.trajectory import Trajectory

_CLOSURES = {
    "plan": "This plan",
    "random": "Random closure",
    "none": "No closure",
    "yours": "Yours",
}
_POLICIES = {"policy": "This scenario", "none": "No measures"}
_LEFT_OUT = (
    "Meetings outside homes, schools, workplaces and shops; weekends; travel; and ageing.",
    "Customers who go elsewhere when their shop shuts. Here they stay home.",
    "Changes in behaviour that no policy asks for.",
    "Work from home, and costs other than jobs, such as lost schooling.",
)


def simulation_page(
    outcomes: Mapping[str, AgentRuns], r0: Reproduction, notes: Sequence[str]
) -> Page:
    outcome, none = outcomes["policy"], outcomes.get("none")
    outbreak, named = outcome.outbreak, {_POLICIES[k]: one for k, one in outcomes.items()}
    against = f", against {_short(none.attack_rate)} with no measures" if none else ""
    return Page(
        title=f"An epidemic among {outbreak.town.people:,} people",
        headline=f"{_short(outcome.attack_rate)} of people are infected in {outbreak.days} days"
        f"{against}.",
        figures=[
            _attack_figure(outcome),
            Figure(
                f"{r0.average.mean:.2f}",
                "infected by a first case",
                "On average, with any measures in force",
            ),
            Figure(amount(outcome.trajectory.peak), "infected at the peak"),
            Figure(amount(outcome.worker_days_lost.mean), "worker-days lost"),
            *_health(outcome, none, "with no measures"),
        ],
        picture=curve_chart(_curves(named), "new_infections"),
        aside=places_chart(outcome),
        sections=[
            _course_section(named),
            spread_section(outcome, r0),
            trust_section(notes, assumptions=_assumptions(outbreak, outcome), left_out=_LEFT_OUT),
        ],
    )


def plan_page(
    planned: AgentPlan, unplanned: Outbreak, r0: Reproduction, notes: Sequence[str]
) -> Page:
    answer, outcomes = planned.answer, planned.outcomes
    named = {_CLOSURES[name]: one for name, one in outcomes.items()}
    rates = {name: _short(one.attack_rate) for name, one in outcomes.items()}
    stops, at_random = (stopping_budget(planned.stopping[name]) for name in ("plan", "random"))
    start = f"{timing(next(iter(unplanned.policies), Policy()))}, the closures apply."
    return Page(
        title=f"A closure plan for {unplanned.town.people:,} people",
        headline=f"With {percent(answer.cost)} of jobs closed by plan, {rates['plan']} of people "
        f"are infected.\nAt random it is {rates['random']}, and with none closed {rates['none']}.",
        figures=[
            _attack_figure(outcomes["plan"]),
            Figure(
                stops.partition(" (")[0],
                "of jobs closed stops the epidemic",
                f"At random: {at_random}",
            ),
            *_health(outcomes["plan"], outcomes["none"], "with no closure"),
        ],
        picture=curve_chart(_curves(named), "new_infections"),
        aside=kinds_chart(answer),
        sections=[
            comparison_section(planned, _CLOSURES),
            closures_section(answer),
            _course_section(named, places_chart(outcomes["plan"])),
            replace(spread_section(outcomes["plan"], r0), title="Who is infected under the plan"),
            trust_section(
                [note for note in notes if note != SCOPE],
                proven=[SCOPE, *proof_in_words(answer)],
                assumptions=[*_assumptions(unplanned, outcomes["plan"]), start],
                left_out=_LEFT_OUT,
            ),
        ],
    )


def _short(share: SampleMean) -> str:
    return rate(share).partition(" ")[0]


def _attack_figure(outcome: AgentRuns) -> Figure:
    value, _, interval = rate(outcome.attack_rate).partition(" ")
    detail = f"95% interval: {interval.strip('()')}" if interval else "In one run"
    return Figure(value, "of people infected", detail)


def _health(outcome: AgentRuns, none: AgentRuns | None, without: str) -> list[Figure]:
    beside = f"{expected(none.deaths.mean)} {without}" if none else ""
    any_die = outcome.deaths.mean or (none and none.deaths.mean)
    deaths = [Figure(expected(outcome.deaths.mean), "deaths", beside)] if any_die else []
    return [*deaths, *bed_figures(outcome.trajectory, outcome.severity)]


def _curves(outcomes: Mapping[str, AgentRuns]) -> dict[str, Trajectory]:
    return {name: outcome.trajectory for name, outcome in outcomes.items()}


def _course_section(outcomes: Mapping[str, AgentRuns], more: Chart | None = None) -> PageSection:
    curves, severity = _curves(outcomes), next(iter(outcomes.values())).severity
    charts = [
        curve_chart(curves, column)
        for column in ("infected", "workers_absent", "dead")
        if any(curve.total(column).any() for curve in curves.values())
        and not (column == "dead" and severity and severity.died is not None)
    ]
    charts += health_charts(curves, severity.capacity if severity else None)
    return PageSection("The epidemic", [*charts, more])


def _assumptions(outbreak: Outbreak, outcome: AgentRuns) -> list[str]:
    said = [*describe_town(outbreak), *describe_disease(outbreak), *describe_policies(outbreak)]
    if (severity := outcome.severity) is None:
        return said
    ages = outcome.census.sum(axis=0)
    return [*said, *severity_words(severity, ages @ severity.rates(AGES) / ages.sum())]
