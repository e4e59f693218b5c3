"""Simulate a region of areas: `epiplan simulate`."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from epiplan.inputs.areas.load import LoadedAreas
from epiplan.inputs.areas.measures import read_doses
from epiplan.inputs.plan_file import load_schedule
from epiplan.inputs.reading import Reading
from epiplan.model.areas.scenario import Scenario
from epiplan.model.areas.schedule_constraints import DailyCap
from epiplan.model.note import Note, warning
from epiplan.model.schedule import Schedule
from epiplan.model.severity import NO_SEVERITY
from epiplan.planning.areas.by_age import by_age
from epiplan.planning.areas.outlook import figures
from epiplan.planning.areas.schedules.outcome import counted
from epiplan.report.contents import Content
from epiplan.report.sections.areas.first_screen import health_lines
from epiplan.report.sections.areas.simulation import simulation_page
from epiplan.report.sections.epidemic import capacity_notes
from epiplan.report.words import noun
from epiplan.simulation.areas.epidemic import Epidemic
from epiplan.simulation.areas.runs import run
from epiplan.simulation.trajectory import Trajectory
from epiplan.workflow.given_plan import limit_notes
from epiplan.workflow.result import Result
from epiplan.workflow.stored import BY_AGE, DOSES
from epiplan.workflow.verbs import Options

_DOSES_BESIDE = Note("doses-read", f"The doses are those of the {DOSES} beside the plan.")
TRAJECTORY = "trajectory.csv"


def simulate(loaded: LoadedAreas, options: Options) -> Result:
    scenario, beside = with_doses_beside(loaded.scenario, options.plan_file)
    settings, readings = loaded.settings, (*loaded.readings, *beside)
    epidemic, days = settings.simulation.build(scenario), settings.simulation.days
    policies: dict[str, Schedule | None] = {"none": None}
    if (current := scenario.levers.current) is not None:
        policies["in_force"] = Schedule.standing(current)
    notes = [*start_notes(epidemic), *(scenario.state.notes if scenario.state else ())]
    if options.plan_file is not None:
        schedule, reading = load_schedule(options.plan_file, scenario.levers)
        policies, readings = {"plan": schedule, **policies}, (*readings, reading)
        notes += _plan_notes(scenario, schedule, days)
    curves = dict(zip(policies, run(epidemic, list(policies.values()), days), strict=True))
    followed = next(iter(curves.values()))
    summary: dict[str, Any] = {
        "days": days,
        "as_of": epidemic.start.as_of,
        "population": followed.population,
        **figures(followed),
        **_costs(scenario, policies.get("plan"), days),
        "baselines": {name: figures(curves[name]) for name in curves if name != "plan"},
    }
    lines = [
        *_lines(curves, summary, noun(scenario.levers.unit)),
        *health_lines(scenario, curves)[1:-1],
    ]
    notes += severity_notes(scenario, followed)
    if settings.schedule is not None:
        notes += _cap_notes(settings.schedule.build().caps(scenario), followed)

    files: dict[str, Content] = {TRAJECTORY: followed.frames()}
    ages = None
    if scenario.ages is not None:
        files[BY_AGE] = ages = by_age(epidemic, policies.get("plan"), days)
        notes += scenario.ages.notes
    page = partial(simulation_page, scenario, curves, summary["value_kept"], ages)
    return Result("simulation", summary, lines, files, settings, readings, notes, page)


def with_doses_beside(scenario: Scenario, plan: Path | None) -> tuple[Scenario, list[Reading]]:
    """A plan's closures count on the doses that were planned with them."""
    file = plan and plan.with_name(DOSES)
    if not (scenario.vaccines and scenario.vaccines.is_planned and file and file.is_file()):
        return scenario, []
    reading = Reading("plan", (file,), (), (_DOSES_BESIDE,))
    return scenario.with_doses(read_doses(file, scenario)), [reading]


def _costs(scenario: Scenario, schedule: Schedule | None, days: int) -> dict[str, float]:
    """As means over the days simulated."""
    if schedule is None:
        return {"value_kept": 1.0, "cost": 0.0}
    lengths = np.diff(np.minimum([*schedule.days, days], days))
    rows, shares = schedule.activity[lengths > 0], lengths[lengths > 0] / days
    question = scenario.question
    return {
        "value_kept": float(shares @ [question.value_kept(row) for row in rows]),
        "cost": float(shares @ [question.total_cost(row) for row in rows]),
    }


def _lines(curves: Mapping[str, Trajectory], summary: Mapping[str, Any], unit: str) -> list[str]:
    policy = "Under the plan" if "plan" in curves else "With everything open"
    lines = [
        f"{policy}, {summary['days']} days bring {summary['infections']:,.0f} new infections "
        f"({100 * summary['infections'] / summary['population']:.3g} per 100 residents).",
        f"The most infected at once are {summary['peak']:,.0f}, on day {summary['peak_day']}.",
    ]
    if "plan" in curves:
        unchecked = curves["none"]
        lines.append(
            f"The plan keeps {summary['value_kept']:.1%} of {unit}. With everything open there "
            f"would be {unchecked.infections:,.0f} infections (peak {unchecked.peak:,.0f})."
        )
    return lines


def start_notes(epidemic: Epidemic) -> Iterator[Note]:
    if not (infected := epidemic.start.infected.sum()):
        text = "Nobody is infected on day 0, so the simulation shows no epidemic."
        yield Note("nobody-infected", text)
    elif epidemic.scenario.state is None:
        yield Note(
            "start-assumed",
            f"There are no cases, so the epidemic starts from {infected:,.4g} new infections. "
            "Set simulation.initial_share or simulation.initial_infected to change that.",
        )
    if (births := epidemic.birth_rate + epidemic.scenario.disease.birth_rate) > 1e-3:
        yield warning(
            "birth-rate-yearly",
            f"birth_rate is per day, so a life here lasts {1 / births:,.0f} days. Divide a yearly "
            "rate by 365.",
        )


def _plan_notes(scenario: Scenario, schedule: Schedule, days: int) -> Iterator[Note]:
    yield from limit_notes(scenario.levers, schedule.activity)
    if schedule.days[-1] >= days:
        yield Note(
            "schedule-cut",
            f"The schedule changes until day {schedule.days[-1]}, but only {days} days were "
            "simulated. Raise simulation.days to see the rest.",
        )


def severity_notes(scenario: Scenario, curve: Trajectory) -> list[Note]:
    severity = scenario.disease.severity
    return [NO_SEVERITY] if severity is None else capacity_notes(curve, severity)


def _cap_notes(caps: Iterable[DailyCap], curve: Trajectory) -> Iterator[Note]:
    """A simulation does not hold the caps of `[schedule]`, but is measured against them."""
    for cap in caps:
        peak = float(counted(cap, curve).max())
        text = f"{cap.against(peak)} (schedule.{cap.key})."
        yield Note("against-cap", text, "caution" if peak > cap.most else "note")
