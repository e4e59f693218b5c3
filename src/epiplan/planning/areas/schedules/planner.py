"""`epiplan.schedule`: check the request, run its method, and say what the answer rests on."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace

import numpy as np

from epiplan.errors import InputError, UnreachableGoalError
from epiplan.model.areas.defaults import with_defaults
from epiplan.model.areas.plan import Plan
from epiplan.model.areas.scenario import Scenario
from epiplan.model.areas.schedule_constraints import (
    END_INFECTED,
    WEEKS,
    ScheduleConstraints,
    promised_decay,
)
from epiplan.model.arrays import PerArea
from epiplan.model.calendar import PERIOD_DAYS, Calendar
from epiplan.model.note import Note, warning
from epiplan.model.schedule import Schedule
from epiplan.planning.areas.schedules.outcome import ScheduleOutcome, on_reopening, outcome
from epiplan.planning.areas.schedules.planned import Method, PlannedSchedule
from epiplan.planning.areas.schedules.rolling import at_floors, rolling
from epiplan.planning.threads import one_blas_thread
from epiplan.simulation.areas.epidemic import INITIAL_SHARE, Epidemic


@with_defaults("schedule")
def schedule(
    subject: Plan | Scenario,
    method: Method = "optimal",
    *,
    weeks: int = WEEKS,
    period_days: int = PERIOD_DAYS,
    max_infected: float | None = None,
    max_beds: float | None = None,
    beds: Mapping[str, float] | None = None,
    infection_cost: float = 0.0,
    max_change: float | None = None,
    end_infected: float = END_INFECTED,
    initial_share: float = INITIAL_SHARE,
    initial_infected: PerArea | None = None,
    birth_rate: float = 0.0,
    stage_activity: Mapping[str, float] | None = None,
    max_deaths: float | None = None,
    death_cost: float = 0.0,
) -> PlannedSchedule:
    """Plan activity that changes from period to period, by optimal control or a rolling plan.

    A number of people below 1 is a share of all residents.

    Args:
        subject: A scenario of areas, or a plan whose scenario is taken.
        method: "rolling" meets the goal afresh in each period. "optimal" chooses all periods
            together, for a locally least cost under the caps; its last period meets the goal.
        weeks: The planning horizon.
        period_days: The time for which each level holds.
        max_infected: The cap on prevalence, on every day.
        max_beds: The cap on hospital beds in use, on every day.
        beds: By stage, the share of its people who need a bed. By default the beds come from the
            disease's severity.
        infection_cost: The cost of one infection, in days of the value per resident.
        max_change: The most that a level may move between two periods.
        end_infected: The terminal condition: the last period is charged until this many people are
            left infected.
        initial_share: Without a state, the share of every area that is infected on day 0.
        initial_infected: The people infected on day 0 by area, in place of that share.
        birth_rate: The births, and as many deaths, per person and day.
        stage_activity: By stage, a factor on the time that its people spend away from home.
        max_deaths: The cap on deaths, which come from the disease's severity.
        death_cost: The cost of one death, in days of the value per resident.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> ep.schedule(ep.plan(region), "rolling", weeks=4, period_days=14).schedule
        Schedule(2 periods, 2 levers)
    """
    scenario = subject.scenario if isinstance(subject, Plan) else subject
    if not isinstance(scenario, Scenario):
        raise InputError(f"Cannot schedule a {type(subject).__name__}. Give a plan or a scenario.")
    calendar = Calendar(weeks, period_days)
    terms = ScheduleConstraints(
        calendar,
        max_infected,
        max_beds,
        beds,
        infection_cost,
        max_change,
        end_infected,
        max_deaths,
        death_cost,
    )
    epidemic = Epidemic(scenario, initial_share, initial_infected, birth_rate, stage_activity or {})
    return make_schedule(epidemic, terms, method)


def make_schedule(
    epidemic: Epidemic, terms: ScheduleConstraints, method: Method
) -> PlannedSchedule:
    """Raises UnreachableGoalError rather than break a cap."""
    scenario = epidemic.scenario
    _require_supported(scenario, terms, method)
    with one_blas_thread():
        _require_room_under_caps(epidemic, terms)
        if method == "rolling":
            found, baselines, notes = _rolling(epidemic, terms)
        else:
            from epiplan.planning.areas.schedules.optimal import optimal  # brings in Numba

            terms, notes = _with_a_cap(epidemic, terms)
            found, baselines, more = optimal(epidemic, terms)
            notes = (*_infection_notes(found, baselines), *more, *notes)
    return PlannedSchedule(
        **{field.name: getattr(found, field.name) for field in fields(ScheduleOutcome)},
        scenario=scenario,
        terms=terms,
        method=method,
        baselines=baselines,
        reopened=on_reopening(epidemic, terms, found),
        notes=(*notes, *_start_notes(epidemic), *scenario.notes),
    )


def _require_supported(scenario: Scenario, terms: ScheduleConstraints, method: str) -> None:
    if method not in ("rolling", "optimal"):
        raise InputError(f"schedule.method is {method!r}. Give 'rolling' or 'optimal'.")
    if scenario.goal.confidence is not None:
        raise InputError("goal.confidence is for standing plans. Remove it, or remove [schedule].")
    if scenario.goal.is_on_health:
        raise InputError(
            "A goal on infections or deaths is for standing plans. In a schedule, set "
            "schedule.max_deaths, schedule.death_cost or schedule.infection_cost."
        )
    limits = scenario.limits
    if (
        scenario.cost.change
        or scenario.also
        or (limits.max_step, limits.max_difference) != (None, None)
    ):
        raise InputError(
            "cost.change, limits.max_step, limits.max_difference and goal.also are for standing "
            "plans. Remove them; a schedule has schedule.max_change."
        )
    has_terms = terms.caps(scenario) or terms.max_change is not None
    if scenario.question.r_target is None and has_terms:
        raise InputError(
            "A schedule with a cap or max_change needs goal.r or goal.halving_days. Give one of "
            "those, or remove the cap and max_change."
        )
    if method == "optimal":
        _require_smooth(scenario)


def _require_smooth(scenario: Scenario) -> None:
    instead = 'or set schedule.method = "rolling"'
    if promised_decay(scenario) is None:
        raise InputError(
            "An optimal schedule ends with infections falling at a known pace. Give goal.r below "
            f"1 or goal.halving_days, {instead}."
        )
    if scenario.vaccines and scenario.vaccines.per_day:
        raise InputError(f"An optimal schedule has all doses on day 0. Remove per_day, {instead}.")
    if scenario.levers.tiers:
        raise InputError(
            "An optimal schedule needs every level allowed. Remove limits.tiers or modes, "
            f"{instead}."
        )
    if scenario.levers.upper.max() > 1:
        raise InputError(
            "Above an activity of 1 a longer epidemic would count as a gain. Keep "
            f"limits.max_activity at 1 or less, {instead}."
        )


def _require_room_under_caps(epidemic: Epidemic, terms: ScheduleConstraints) -> None:
    if not (caps := terms.caps(epidemic.scenario)):
        return
    peaks = outcome(epidemic, terms, at_floors(epidemic, terms)).peaks
    for cap in caps:
        if (lowest := peaks[cap.key]) > cap.most:
            raise UnreachableGoalError(
                f"A cap of {cap.most:,.0f} {cap.counted} cannot be held: even with everything as "
                f"closed as the limits allow from today, the infections under way take the count "
                f"to {math.ceil(lowest):,}. That is the lowest cap that can be held: set "
                f"schedule.{cap.key} to {math.ceil(lowest)} or more.",
                lowest=lowest,
            )


def _rolling(
    epidemic: Epidemic, terms: ScheduleConstraints
) -> tuple[ScheduleOutcome, dict[str, ScheduleOutcome], tuple[Note, ...]]:
    found, held_to = rolling(epidemic, terms)
    if not np.isfinite(found.cost):
        raise UnreachableGoalError(
            "This schedule needs something of value to shut outright, and the inverse cost of "
            "that is infinite. Ease the goal or the cap, set cost.cap, or use the linear cost."
        )
    standing = outcome(epidemic, terms, Schedule.standing(found.schedule.activity[0]))
    notes = [
        Note(
            "rolling-optimum",
            "Each period has the cheapest plan for that period alone. The schedule as a whole need "
            'not be the cheapest: for that, set schedule.method = "optimal".',
        )
    ]
    if held_to != epidemic.scenario.question.r_target:
        notes.append(
            Note(
                "held-below-goal",
                f"To hold the cap, every period is held to R = {held_to:.3g}, below the goal.",
            )
        )
    if promised_decay(epidemic.scenario) is None:
        notes.append(
            Note(
                "no-tail-cost",
                "The goal sets no pace of decline, so nothing past the horizon is charged.",
            )
        )
    return found, {} if standing.broken else {"standing": standing}, tuple(notes)


def _with_a_cap(
    epidemic: Epidemic, terms: ScheduleConstraints
) -> tuple[ScheduleConstraints, tuple[Note, ...]]:
    """With nothing to hold it back, the cheapest schedule would let the epidemic run."""
    if terms.caps(epidemic.scenario) or terms.infection_cost or terms.death_cost:
        return terms, ()
    peak = max(1, math.ceil(rolling(epidemic, terms)[0].trajectory.peak))
    return replace(terms, max_infected=peak), (
        Note(
            "cap-assumed",
            f"No cap was given, so the infected are held to {peak:,}, the peak of the rolling "
            "plan. Set schedule.max_infected or schedule.max_beds.",
        ),
    )


def _infection_notes(
    found: ScheduleOutcome, baselines: Mapping[str, ScheduleOutcome]
) -> tuple[Note, ...]:
    """Against the baseline that does least harm, if the schedule does twice as much."""

    def tolls(one: ScheduleOutcome) -> tuple[float, float]:
        return one.trajectory.health.get("deaths", 0.0), one.trajectory.infections

    if not baselines:
        return ()
    name = min(baselines, key=lambda name: tolls(baselines[name]))
    (died, ours), (their_dead, theirs) = tolls(found), tolls(baselines[name])
    if ours < 2 * theirs + 1 and died < 2 * their_dead + 1:
        return ()
    dead = f"; {died:,.0f} die, against {their_dead:,.0f}" if died else ""
    return (
        warning(
            "more-infections",
            f"this schedule infects {ours:,.0f} people, and the {name} plan {theirs:,.0f}{dead}. A "
            "cap limits only how many are ill at once. To weigh each, set schedule.infection_cost"
            f"{', death_cost or max_deaths' if died else ''}.",
        ),
    )


def _start_notes(epidemic: Epidemic) -> tuple[Note, ...]:
    if epidemic.scenario.state is not None or epidemic.initial_infected is not None:
        return ()
    return (
        Note(
            "start-assumed",
            f"There are no cases, so {epidemic.initial_share:.2%} of every area is taken to be "
            "infected on day 0 (simulation.initial_share).",
        ),
    )
