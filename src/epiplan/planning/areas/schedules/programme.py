"""The optimal schedule of a region as a smooth programme.

Variables: each period's activities; the tilt of `TerminalCondition`; the tail, as the logarithm
of the factor by which infections have still to fall; and with `max_spread`, each band's floor.
Constraints: the caps on each day; the tail is long enough; the ending; the pace; the bands.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from epiplan.model.areas.schedule_constraints import ScheduleConstraints, in_people, promised_decay
from epiplan.model.arrays import Floats, ratio
from epiplan.model.cost import Cost
from epiplan.model.operator import Operator
from epiplan.model.schedule import Schedule
from epiplan.planning.areas.schedules.equations import area_sweep
from epiplan.planning.areas.schedules.outcome import (
    ScheduleOutcome,
    counted,
    final_problem,
    meets_goal,
    outcome,
)
from epiplan.planning.areas.schedules.terminal_condition import TerminalCondition
from epiplan.planning.control.rate_limit import RateLimit
from epiplan.planning.problem import Problem
from epiplan.planning.solver.cheapest import cheapest
from epiplan.simulation.areas.epidemic import Epidemic
from epiplan.simulation.areas.runs import run

_DEEPEST = 1e-3  # the inverse cost of 0 is infinite
_MOST_TILT = 8.0
_LONGEST_TAIL = 40.0
_TRACE = 1e-6  # of a cap, added to what it counts so that the logarithm is finite
_SNAP = 1e-9
_SMALL_AREA = 0.01  # of all residents
_EVEN_SHARE = 0.3
_REPAIR_GAP = 1e-5


@dataclass(frozen=True, eq=False)
class _Delayed:
    """Beds in use or deaths so far on each day, from each group's infections so far."""

    from_before: Floats
    matrix: Floats  # days × days
    rates: Floats

    @classmethod
    def of(cls, epidemic: Epidemic, column: str, days: int, unit: float) -> "_Delayed":
        severity, rates = epidemic.scenario.disease.severity, epidemic.scenario.severity_rates
        if severity is None:
            raise ValueError("the constraints have checked that there is a severity")
        past, k = epidemic.past_infections @ rates, severity.columns.index(column)
        before = severity.daily(np.pad(past, ((0, days), (0, 0))))[len(past) - 1 :, k]
        steps = np.diff(np.eye(days + 1), axis=1, prepend=0.0)
        matrix = (
            unit * severity.daily(np.eye(days + 1)[:, :, None].repeat(2, 2))[:, :, k].T @ steps.T
        )
        if column == "deaths":
            before, matrix = before.cumsum() - before[0], matrix.cumsum(axis=0)
        return cls(
            unit * before,
            matrix,
            rates[:, int(column == "deaths")] * epidemic.scenario.severity_left(),
        )

    def __call__(self, infections: Floats) -> Floats:
        return np.asarray(np.maximum(self.from_before + self.matrix @ (infections @ self.rates), 0))

    def pull(self, by_day: Floats) -> Floats:
        return np.outer(by_day @ self.matrix, self.rates)


class AreaProgramme:
    """With `constant`, one row of activities serves the whole horizon."""

    def __init__(
        self,
        epidemic: Epidemic,
        terms: ScheduleConstraints,
        *,
        constant: bool = False,
        long_steps: bool = False,
    ) -> None:
        scenario, calendar = epidemic.scenario, terms.calendar
        self._epidemic, self._terms = epidemic, terms
        self._problem = problem = Problem.of(scenario.question)
        self._levers, self._caps = scenario.levers, terms.caps(scenario)
        self._days = [0] if constant else list(calendar.starts)
        self._watched = terms.watched_days(scenario)
        edges = np.array([*self._days, self._watched], float)
        self._sweep, grid = area_sweep(epidemic, edges, long_steps)
        self._by_day = grid.by_day()
        self._to_nodes = [sparse.csr_array(one.T) for one in self._by_day]
        self._last_start = [one[[calendar.starts[-1]]].toarray()[0] for one in self._by_day]
        self._shape = (len(grid.days), -1, len(scenario.unprotected))
        # Measures are taken as they stand when a period begins; the recheck has them by the day.
        contacts = scenario.question.contacts
        held = [tuple(a <= day < b for a, b in scenario.measure_days()) for day in self._days]
        self._operators = [
            (
                Operator.of(contacts, scenario.levers_at(self._days[held.index(one)])),
                [k for k, other in enumerate(held) if other == one],
            )
            for one in dict.fromkeys(held)
        ]

        self._durations = np.diff([*self._days, calendar.days]) / calendar.days
        self._tail_share = 1 / ((promised_decay(scenario) or 1.0) * calendar.days)
        self._per_infection = (
            terms.infection_cost / scenario.region.population.sum() / calendar.days
        )
        # A row for each cap, and one for the infected as a multiple of their end level.
        end = np.ones(len(scenario.disease.stages)) / in_people(terms.end_infected, scenario)
        shares = [0 * end if cap.shares is None else cap.shares / cap.most for cap in self._caps]
        self._counts = np.array([*shares, end])
        self._severe = {
            k: _Delayed.of(epidemic, cap.counted, self._watched, 1 / cap.most)
            for k, cap in enumerate(self._caps)
            if cap.shares is None
        }
        self._priced = None
        if terms.death_cost:
            price = terms.death_cost / scenario.region.population.sum() / calendar.days
            self._priced = _Delayed.of(epidemic, "deaths", self._watched, price)
        self._target = scenario.question.r_target or 1.0
        self._today = scenario.susceptible * scenario.transmission.people
        self._terminal = TerminalCondition(
            replace(
                problem, operator=Operator.of(contacts, scenario.levers_at(calendar.starts[-1]))
            ),
            self._target,
            self._today,
            # What a small area is left over its R, `retreat` removes at next to no cost.
            np.minimum(_weights(scenario.transmission.people) / _SMALL_AREA, 1.0),
        )
        self._rate_limit = RateLimit(terms.max_change, terms.max_change)
        self._bands = 0 if problem.spread is None else int(problem.band.max()) + 1
        self._lay_out()

    def _lay_out(self) -> None:
        problem, region, periods = self._problem, self._epidemic.scenario.region, len(self._days)
        shares = problem.operator.shares
        residents = _weights(self._epidemic.scenario.transmission.people)
        levers = (
            _weights(problem.value)
            + _weights(shares.T @ np.tile(region.present, shares.shape[0] // len(region)))
        ) / 2
        cells = np.outer(self._durations, levers)
        steep = (problem.costs.is_steep) & (problem.value > 0)
        floor = np.minimum(np.maximum(problem.lower, _DEEPEST * steep), problem.upper)
        bands, last = np.ones(periods * self._bands), self._durations[-1]
        self.lower = _joined(np.tile(floor, periods), -_MOST_TILT + 0 * residents, 0.0, -bands)
        self.upper = _joined(
            np.tile(problem.upper, periods), _MOST_TILT + 0 * residents, _LONGEST_TAIL, bands
        )
        self.scale = np.sqrt(
            _joined(cells, (last + self._tail_share) * residents, 0.01, last * bands)
        )
        self._variables = np.cumsum([cells.size, len(residents), 1])
        caps = np.full((len(self._caps), self._watched), 20.0 / self._watched)
        if self._terms.max_deaths:  # only their last day can bind
            caps[-1] = np.append(np.full(self._watched - 1, 1e-6), 0.5)
        blocks = (
            caps,
            np.array([0.1]),
            2.0 * (last + self._tail_share) * residents / self._terminal.importance**2,
            np.broadcast_to(3 * cells[1:], self._rate_limit.excess(cells).shape),
            np.broadcast_to(3 * cells, (2 * bool(self._bands), *cells.shape)),
        )
        self.stiffness = _joined(*blocks)
        self._constraints = np.cumsum([block.size for block in blocks[:-1]])

    def start(self, activity: Floats) -> Floats:
        """The point that stands for a schedule."""
        rows = np.broadcast_to(activity, (len(self._days), len(self._levers)))
        bands = [rows[:, self._problem.band == band].min(axis=1) for band in range(self._bands)]
        tilt = np.zeros(self._shape[-1])
        point = np.clip(_joined(rows, tilt, 0.0, np.transpose(bands)), self.lower, self.upper)
        self.evaluate(point)
        point[self._variables[1]] = max(np.log(self._counted[-1, self._terms.calendar.days]), 0.0)
        return point

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        activity, tilt, tail, floors = self._parts(point)
        problem, calendar = self._problem, self._terms.calendar
        levels = np.empty((len(activity), len(self._operators[0][0].fixed)))
        for operator, periods in self._operators:
            levels[periods] = (operator.shares @ activity[periods].T).T + operator.fixed
        self._sweep.run(levels)
        totals = self._daily(lambda nodes: nodes.sum(axis=2))
        self._counted = np.maximum(self._counts @ totals[:, 1:-1].T, 0.0) + _TRACE
        priced = self._per_infection * totals[-1, -1]
        if self._severe or self._priced:
            infections = self._daily(lambda nodes: nodes[:, -1])
            for k, delayed in self._severe.items():
                self._counted[k] += delayed(infections)
            priced += self._priced(infections)[-1] if self._priced else 0.0
        self._activity, self._costs = activity, problem.costs.each(activity).sum(1)
        self._charged = self._durations.copy()
        self._charged[-1] += tail * self._tail_share
        above = activity - floors[:, problem.band] if self._bands else np.empty(0)
        return float(self._charged @ self._costs + priced), _joined(
            np.log(self._counted[:-1, 1:]),
            np.log(self._counted[-1, calendar.days]) - tail,
            self._terminal.excess(activity[-1], tilt, self._at_risk()),
            self._rate_limit.excess(activity),
            [-above, above - (problem.spread or 0.0)],
        )

    def gradient(self, prices: Floats) -> Floats:
        caps, tail, ending, pace, bands = np.split(prices, self._constraints)
        problem, calendar = self._problem, self._terms.calendar
        to_last, to_tilt, to_susceptible = self._terminal.gradients(ending)
        by_count = np.zeros_like(self._counted)
        by_count[:-1, 1:] = caps.reshape(len(self._caps), self._watched)
        by_count[-1, calendar.days] = tail[0]
        by_stage = (by_count / self._counted).T @ self._counts
        pulls = [one.pull(by_count[k] / self._counted[k]) for k, one in self._severe.items()]
        if self._priced:
            pulls.append(np.outer(self._priced.matrix[-1], self._priced.rates))
        both = self._sweep.state_seeds, self._sweep.slope_seeds
        for flat, to_nodes, at_last in zip(both, self._to_nodes, self._last_start, strict=True):
            seeds, near = flat.reshape(self._shape), np.flatnonzero(at_last)
            seeds[:, 1:-1] = (to_nodes @ by_stage)[:, :, None]
            seeds[:, -1] = to_nodes @ sum(pulls) if pulls else 0.0
            if self._epidemic.scenario.disease.immunity:
                seeds[near, 0] = np.outer(at_last[near], to_susceptible)
        both[0].reshape(self._shape)[-1, -1] += self._per_infection

        by_place, to_activity = self._sweep.gradient(), np.empty_like(self._activity)
        for operator, periods in self._operators:
            to_activity[periods] = (operator.gather @ by_place[periods].T).T
        to_activity += (
            self._charged[:, None] * problem.value * _slope(problem.costs.curve, self._activity)
        )
        to_activity[-1] += to_last
        self._rate_limit.add_gradient(pace, to_activity)
        to_floors = np.zeros((len(self._days), self._bands))
        if self._bands:
            below, above = bands.reshape(2, *to_activity.shape)
            to_activity += above - below
            np.add.at(to_floors.T, problem.band, (below - above).T)
        to_tail = self._costs[-1] * self._tail_share - tail[0]
        return _joined(to_activity, to_tilt, to_tail, to_floors)

    def activity(self, point: Floats) -> Floats:
        problem, rows = self._problem, self._parts(point)[0]
        for limit in (problem.lower, problem.upper):
            rows = np.where(np.abs(rows - limit) < _SNAP, limit, rows)
        # Each of the two repairs keeps what the other has achieved.
        return self._rate_limit.kept(np.array([problem.within_bands(row) for row in rows]))

    def true_excess(self, point: Floats) -> Floats:
        schedule = Schedule(self._days, self.activity(point))
        (path,) = run(self._epidemic, [schedule], self._watched)
        return _joined([np.log(counted(cap, path)[1:] / cap.most + _TRACE) for cap in self._caps])

    def retreat(self, activity: Floats, share: float) -> tuple[Floats, ScheduleOutcome] | None:
        floors = self._parts(self.lower)[0]
        safer = activity + share * (floors - activity)
        final = final_problem(self._epidemic, self._terms, Schedule(self._days, safer))
        if final.r_exceeds(safer[-1], self._target):
            within = replace(final, lower=floors[-1], upper=safer[-1])
            if (last := cheapest(within, self._target, _REPAIR_GAP)) is None:
                return None
            safer[-1] = last.activity
            safer = self._rate_limit.kept(safer)
        found = outcome(self._epidemic, self._terms, Schedule(self._days, safer))
        return (safer, found) if meets_goal(found, self._epidemic) else None

    def _parts(self, point: Floats) -> tuple[Floats, Floats, float, Floats]:
        activity, tilt, tail, floors = np.split(point, self._variables)
        periods = len(self._days)
        return activity.reshape(periods, -1), tilt, tail[0], floors.reshape(periods, self._bands)

    def _daily(self, part: Callable[[Floats], Floats]) -> Floats:
        """A linear part of the state on each day, from nodes × compartments × groups."""
        pairs = zip(self._by_day, (self._sweep.states, self._sweep.slopes), strict=True)
        return np.asarray(sum(weights @ part(one.reshape(self._shape)) for weights, one in pairs))

    def _at_risk(self) -> Floats:
        """The susceptible as the last period begins. Without immunity, R ignores them."""
        if not self._epidemic.scenario.disease.immunity:
            return self._today
        pairs = zip(self._last_start, (self._sweep.states, self._sweep.slopes), strict=True)
        return np.asarray(sum(weights @ one[:, : self._shape[-1]] for weights, one in pairs))


def _slope(cost: Cost, activity: Floats) -> Floats:
    """The derivative of the cost of one unit of value."""
    if cost.curve == "linear":
        return -np.ones_like(activity)
    level = np.maximum(activity, _DEEPEST / 2)
    factor = level**-cost.power
    return np.where(factor < cost.most, -cost.power * factor / level, 0.0)


def _weights(sizes: Floats) -> Floats:
    """Shares of the whole, evened out in part: the smallest areas otherwise settle very slowly."""
    return (1 - _EVEN_SHARE) * ratio(sizes, np.array(sizes.sum())) + _EVEN_SHARE / len(sizes)


def _joined(*blocks: Floats | float | Sequence[Floats]) -> Floats:
    return np.concatenate([np.ravel(block) for block in blocks])
