"""The optimal lockdown of a network as a smooth programme.

Variables: each period's activities. Constraints: each person's x′ at each node; any cap on
deaths; then the rate limit.
"""

import math

import numpy as np
from scipy import sparse

from epiplan.model.arrays import Floats, Ints
from epiplan.model.network.scenario import NetworkScenario
from epiplan.model.schedule import Schedule
from epiplan.planning.control.rate_limit import RateLimit
from epiplan.planning.network.equations import network_sweep, steps_a_day
from epiplan.planning.network.outcome import LockdownOutcome, outcome
from epiplan.planning.network.trim import trimmed
from epiplan.simulation.network.course import course, growth

_DEEPEST = 1e-4  # the first hour of work is infinitely valuable
_SAMPLES_A_STEP = 4
_MOST_EXPOSED = 2
_NOBODY = 1e-12
_CLOSE = 1e-6  # the tolerance of a correction to the search; the recheck keeps its own


class NetworkProgramme:
    """`lever_of` gives the lever that each person follows."""

    def __init__(self, scenario: NetworkScenario, lever_of: Ints, long_steps: bool = False) -> None:
        self._scenario, self._lever_of = scenario, lever_of
        network, production, n = scenario.network, scenario.production, len(lever_of)
        self.steps_a_day = steps_a_day(scenario, long_steps)
        self._sweep, self._grid = network_sweep(scenario, self.steps_a_day)
        self._gather = sparse.csr_array((np.ones(n), (lever_of, np.arange(n))))
        self._rate_limit = RateLimit(
            scenario.max_change, 0.0 if scenario.reopening else scenario.max_change
        )

        # The trapezoid rule, period by period: periods × nodes.
        steps, nodes = self._grid.lengths, len(self._grid.days)
        weights = production.discount(self._grid.days) * (steps + np.roll(steps, 1))
        weights /= weights.sum()
        self._integral = sparse.csr_array((weights, (self._grid.periods, np.arange(nodes))))
        self._weights, self._durations = weights[:, None], self._integral.sum(axis=1)[:, None]
        normal = production.normal(network)
        self._made, self._paid = network.productivity / normal.sum(), network.wage / normal.sum()
        self._illness_costs = production.sick_productivity < 1 or not production.replace_dead

        importance = (normal / normal.sum() + 1 / n) / 2
        cells = self._durations * (self._gather @ importance)
        self._floors = np.tile(scenario.floors(lever_of), (len(cells), 1))
        lower, upper = np.maximum(self._floors, _DEEPEST), np.ones(cells.shape)
        if scenario.reopening:
            lower[0] = upper[0] = self._floors[0]
        self.lower, self.upper, self.scale = lower.ravel(), upper.ravel(), np.sqrt(cells).ravel()
        # Infections that are there from the start make x′ large against a small cap.
        turnover = scenario.disease.start(network).mean() / scenario.disease.days
        firmness = (1 + turnover / scenario.max_incidence) ** -2 / nodes
        # Of the people who share a lever, only the few most exposed hold it down.
        firmness *= np.maximum(np.bincount(lever_of)[lever_of] / _MOST_EXPOSED, 1.0)
        self.stiffness = np.concatenate(
            [
                np.tile(firmness * importance, nodes),
                np.full(int(scenario.max_deaths is not None), 0.5),
                np.broadcast_to(30 * cells[1:], self._rate_limit.excess(cells).shape).ravel(),
            ]
        )
        self._excess, self._capped = np.empty_like(self.stiffness), nodes * n
        self._paced = self._capped + (scenario.max_deaths is not None)

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        """The array of constraints is large, so the next call writes over it."""
        levels, n = point.reshape(self._floors.shape), len(self._lever_of)
        self._activity = activity = levels[:, self._lever_of]
        self._sweep.run(activity)
        capped = self._excess[: self._capped].reshape(-1, n)
        np.multiply(self._sweep.slopes[:, :n], 1 / self._scenario.max_incidence, out=capped)
        capped -= 1
        self._deaths = float(self._scenario.fatality @ self._sweep.states[-1, n:]) + _NOBODY
        self._excess[self._capped : self._paced] = self._over_cap(self._deaths)
        self._excess[self._paced :] = self._rate_limit.excess(levels).ravel()

        power = 1 - self._scenario.production.capital_share
        self._output, self._wages = self._made * self._durations, self._paid * self._durations
        if self._illness_costs:
            fit = np.multiply(*self._healthy_and_alive())
            self._output = self._made * (self._integral @ fit**power)
            self._wages = self._paid * (self._integral @ fit)
        surplus = self._output * activity**power - self._wages * activity
        return 1 - float(surplus.sum()) + self._scenario.price_of_death * self._deaths, self._excess

    def gradient(self, prices: Floats) -> Floats:
        n, power = len(self._lever_of), 1 - self._scenario.production.capital_share
        capped, seeds = prices[: self._capped].reshape(-1, n), self._sweep.slope_seeds[:, :n]
        np.multiply(capped, 1 / self._scenario.max_incidence, out=seeds)
        if self._illness_costs:
            self._seed_illness()
        by_ever = self._sweep.state_seeds[-1, n:]
        by_ever *= self._illness_costs  # which has just written them afresh
        on_cap = prices[self._capped : self._paced].sum() / self._deaths
        by_ever += (self._scenario.price_of_death + on_cap) * self._scenario.fatality
        last_hour = power * self._output * np.maximum(self._activity, _DEEPEST / 2) ** (power - 1)
        gradient = (self._gather @ (self._sweep.gradient() - last_hour + self._wages).T).T
        self._rate_limit.add_gradient(prices[self._paced :], gradient)
        return np.asarray(gradient.ravel())

    def activity(self, point: Floats) -> Floats:
        return self._rate_limit.kept(point.reshape(self._floors.shape))

    def true_excess(self, point: Floats) -> Floats:
        """Each node answers for the worst of the moments that are nearest to it."""
        scenario, grid = self._scenario, self._grid
        schedule = self._for_people(self.activity(point))
        network, disease = scenario.network, scenario.disease
        worst = np.full((len(grid.days), len(network)), -np.inf)
        samples = _SAMPLES_A_STEP * math.ceil(self.steps_a_day)
        for stretch in course(network, disease, schedule, scenario.days, samples, None, _CLOSE):
            period = np.searchsorted(schedule.days, stretch.days[0], side="right") - 1
            nodes, rise = grid.nearest(period, stretch.days), growth(network, disease, stretch)
            for node in np.unique(nodes):
                np.maximum(worst[node], rise[nodes == node].max(axis=0), out=worst[node])
        deaths = self._over_cap(float(scenario.fatality @ stretch.ever[-1]) + _NOBODY)
        return np.append(worst.ravel() / scenario.max_incidence - 1, deaths)

    def _over_cap(self, deaths: float) -> list[float]:
        most = self._scenario.max_deaths
        return [] if most is None else [float(np.log(deaths / most))]

    def retreat(self, activity: Floats, share: float) -> tuple[Floats, LockdownOutcome] | None:
        safer = self._rate_limit.kept(activity + share * (self._floors - activity))
        found = outcome(self._scenario, self._for_people(safer))
        if found.max_incidence > self._scenario.max_incidence:
            safer = self._rate_limit.kept(trimmed(self._scenario, safer, self._lever_of))
            found = outcome(self._scenario, self._for_people(safer))
        return (safer, found) if found.holds(self._scenario) else None

    def _for_people(self, levels: Floats) -> Schedule:
        return Schedule(self._scenario.calendar.starts, levels[:, self._lever_of])

    @property
    def _losses(self) -> tuple[float, Floats | float]:
        """The labour that is lost for each unit of x, and for each unit of c − x."""
        production, fatality = self._scenario.production, self._scenario.fatality
        return 1 - production.sick_productivity, 0.0 if production.replace_dead else fatality

    def _healthy_and_alive(self) -> tuple[Floats, Floats]:
        (infected, ever), (sick, dead) = np.split(self._sweep.states, 2, axis=1), self._losses
        healthy, alive = 1 - sick * infected, 1 - dead * (ever - infected)
        return np.maximum(healthy, _DEEPEST), np.maximum(alive, _DEEPEST)

    def _seed_illness(self) -> None:
        (healthy, alive), (sick, dead) = self._healthy_and_alive(), self._losses
        periods, power = self._grid.periods, 1 - self._scenario.production.capital_share
        made = (self._made * self._activity**power)[periods] * (healthy * alive) ** (power - 1)
        worth = self._weights * (power * made - (self._paid * self._activity)[periods])
        by_infected, by_ever = np.split(self._sweep.state_seeds, 2, axis=1)
        by_ever[:] = worth * dead * healthy
        by_infected[:] = worth * sick * alive - by_ever
