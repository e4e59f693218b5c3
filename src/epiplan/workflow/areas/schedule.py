"""`epiplan plan` and `epiplan verify` for a scenario of areas with `[schedule]`."""

from dataclasses import replace
from typing import Any

from epiplan.inputs.areas.load import LoadedAreas
from epiplan.inputs.plan_file import load_schedule
from epiplan.inputs.sections.schedule import ScheduleSettings
from epiplan.model.areas.scenario import Scenario
from epiplan.model.areas.schedule_constraints import CAPS, ScheduleConstraints
from epiplan.planning.areas.by_age import by_age
from epiplan.planning.areas.schedules.outcome import (
    ScheduleOutcome,
    meets_goal,
    missed_period,
    on_reopening,
    outcome,
)
from epiplan.planning.areas.schedules.planned import PlannedSchedule
from epiplan.planning.problem import Problem
from epiplan.report.sections.areas.first_screen import basis
from epiplan.report.sections.areas.schedule import (
    mass_infection,
    reopening_words,
    schedule_page,
    tolls,
)
from epiplan.report.words import noun
from epiplan.simulation.trajectory import Trajectory
from epiplan.workflow.claims import Claims
from epiplan.workflow.result import Result
from epiplan.workflow.stored import SCHEDULE, Stored, baselines_file
from epiplan.workflow.verbs import Options

_NAMES = {
    "rolling": "Planning period by period",
    "constant": "The best constant plan",
    "standing": "Keeping the first period's plan",
    "yours": "Your schedule",
}
_AGREEMENT = 1e-6


def plan_schedule(loaded: LoadedAreas, options: Options) -> Result:
    from epiplan.planning.areas.schedules.planner import make_schedule

    settings, readings = loaded.settings, loaded.readings
    section = settings.schedule or ScheduleSettings()
    epidemic, yours = settings.simulation.build(loaded.scenario), None
    if options.plan_file is not None:
        yours, reading = load_schedule(options.plan_file, loaded.scenario.levers)
        readings = (*readings, reading)
    found = make_schedule(epidemic, section.build(), section.method)
    if yours is not None:
        scored = outcome(epidemic, found.terms, yours)
        found = replace(found, baselines={**found.baselines, "yours": scored})
    days = found.trajectory.days
    section = section.model_copy(update={"max_infected": found.terms.max_infected})

    return Result(
        kind="schedule",
        summary=_summary(found),
        lines=_lines(found),
        files={
            SCHEDULE: found.to_frame(),
            "trajectory.csv": found.trajectory.frames(),
            **(
                {"by_age.csv": by_age(epidemic, found.schedule, days)}
                if found.scenario.ages
                else {}
            ),
            **baselines_file({name: one.schedule for name, one in found.baselines.items()}),
        },
        settings=settings.model_copy(update={"schedule": section}),
        readings=readings,
        notes=found.notes,
        page=(lambda notes: schedule_page(found, _NAMES, notes)) if settings.report.page else None,
    )


def verify_schedule(loaded: LoadedAreas, stored: Stored) -> list[str]:
    """Run the stored schedule through the adaptive integrator, and check each of its claims."""
    section, scenario = loaded.settings.schedule or ScheduleSettings(), loaded.scenario
    terms, epidemic = section.build(), loaded.settings.simulation.build(scenario)
    schedule, claims = stored.schedule(scenario.levers, terms.calendar), stored.claims
    found = outcome(epidemic, terms, schedule)
    if found.broken:
        raise stored.fault(SCHEDULE, found.broken)
    if section.method == "rolling" and (day := missed_period(epidemic, schedule)) is not None:
        raise stored.fault(SCHEDULE, f"the period from day {day} misses the goal.")
    if not meets_goal(found, epidemic):
        raise stored.fault(
            SCHEDULE, f"the last period has R = {found.r_after:.6g}, above the goal."
        )
    asked = {"kind": "schedule", **dict.fromkeys(CAPS), **_request(scenario, terms, section.method)}
    claims.agree(asked, _AGREEMENT)
    _agree(claims, _figures(found))
    if "reopened" in claims.figures:
        claims.agree({"as_of": scenario.as_of})
        _agree(claims.within("reopened"), _after(on_reopening(epidemic, terms, found)))
    kept = stored.baselines(len(scenario.levers))
    for name, own in claims.each("baselines"):
        if name in kept:
            _agree(own, _baseline_figures(outcome(epidemic, terms, kept[name])))
    which = "every period meets" if section.method == "rolling" else "its last period meets"
    return [
        f"The schedule keeps its limits, and {which} the goal.",
        *(f"{cap.against(found.peaks[cap.key])}." for cap in terms.caps(scenario)),
        f"It costs {found.cost:.6f}. That no schedule costs less is not proven.",
    ]


def _agree(claims: Claims, figures: dict[str, float]) -> None:
    """The first release counted no admissions, beds or deaths."""
    absent = {"admissions", "peak_beds", "deaths"} - claims.figures.keys()
    claims.agree({key: one for key, one in figures.items() if key not in absent}, _AGREEMENT)


def _after(reopened: Trajectory) -> dict[str, float]:
    return {"infections": reopened.infections, **reopened.health}


def _figures(found: ScheduleOutcome) -> dict[str, float]:
    keys = ("value_kept", "cost", "closure_cost", "tail_cost", "tail_days", "infection_cost")
    beds = {"peak_beds": found.peaks["max_beds"]} if "max_beds" in found.peaks else {}
    return {key: getattr(found, key) for key in keys} | {
        "r_after": found.r_after,
        "infections": found.trajectory.infections,
        "peak": found.trajectory.peak,
        **found.trajectory.health,
        **beds,
    }


def _baseline_figures(found: ScheduleOutcome) -> dict[str, float]:
    return {**_figures(found), "within_limits": found.broken is None}


def _request(scenario: Scenario, terms: ScheduleConstraints, method: str) -> dict[str, Any]:
    """The part of the summary that follows from the scenario alone."""
    return {
        "method": method,
        "optimum": "local" if method == "optimal" else "each period",
        "days": terms.calendar.days,
        "r_before": Problem.of(scenario.question).r_before,
        "r_target": scenario.question.r_target,
        **{cap.key: cap.most for cap in terms.caps(scenario)},
        "unit": scenario.levers.unit,
    }


def _summary(found: PlannedSchedule) -> dict[str, Any]:
    return {
        **_request(found.scenario, found.terms, found.method),
        **_figures(found),
        "as_of": found.scenario.as_of,
        "reopened": _after(found.reopened),
        "baselines": {name: _baseline_figures(one) for name, one in found.baselines.items()},
    }


def _lines(found: PlannedSchedule) -> list[str]:
    scenario, weeks = found.scenario, found.terms.calendar.weeks
    unit = noun(scenario.levers.unit)
    lines = [
        f"Over {weeks} week{'s' * (weeks > 1)} the {found.method} schedule keeps "
        f"{found.value_kept:.1%} of {unit}, and ends at R = {found.r_after:.2f}.",
        *filter(None, [mass_infection(found)]),
        *(
            f"{cap.against(found.peaks[cap.key])} (rechecked by a second integrator)."
            for cap in found.terms.caps(scenario)
        ),
    ]
    policies = {"It": found, **{_NAMES[name]: one for name, one in found.baselines.items()}}
    lines += [f"{name} {_scored(one, weeks, unit)}" for name, one in policies.items()]
    return [*lines, reopening_words(found), basis(scenario)]


def _scored(found: ScheduleOutcome, weeks: int, unit: str) -> str:
    line = f"costs {weeks * found.cost:.3g} weeks of all {unit}"
    if found.tail_cost >= 5e-4:
        tail = f"{weeks * found.tail_cost:.3g} of them in {found.tail_days:,.0f} days"
        line += f" ({tail} past the horizon)"
    return f"{line}, with {tolls(found.trajectory)}. {found.broken or ''}".strip()
