"""The reports that the area equations expect, for rows of parameters."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from datetime import date, timedelta

import numpy as np

from epiplan.model.areas.in_force import InForce
from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Floats, ratio
from epiplan.simulation.areas.epidemic import Epidemic
from epiplan.simulation.areas.equations import Equations, Period
from epiplan.simulation.areas.integrator import integrate
from epiplan.studies.calibration.delay import delayed
from epiplan.studies.calibration.reports import ReportSeries

INITIAL, RATE, DELAY = "initial_infections", "reporting_rate", "delay_days"
FIRST_DAYS = 7
_R0_RANGE = (0.02, 30.0)
_ROUNDS = 4


class AreaModel:
    """The epidemic starts one delay before the reports, already growing at its own rate.

    `given` holds the reporting rate, the delay and its spread; `also_fit` names those to be fitted.
    `earlier` is each area's reports before the first count, and `pattern` its share of the
    reports in the week after that.
    """

    def __init__(
        self,
        epidemic: Epidemic,
        reports: ReportSeries,
        changes: Sequence[date],
        given: Mapping[str, float],
        also_fit: Sequence[str],
        earlier: Floats,
        pattern: Floats,
    ) -> None:
        self._region, self._disease = epidemic.scenario.region, epidemic.scenario.disease
        self._equations, self._reports, self._given = Equations.of(epidemic), reports, given
        scenario, shares = epidemic.scenario, np.ones((len(pattern), 1))
        if scenario.ages is not None:
            touched = earlier / given[RATE]
            shares = scenario.ages.shared(touched, scenario.ages.incidence())
        self._earlier = (earlier[:, None] * shares).ravel()
        self._seeded = (pattern[:, None] * shares).ravel()
        self._unprotected = scenario.unprotected
        self._lead = round(given[DELAY])
        self.start = reports.origin - timedelta(self._lead)
        self._period_days = [0, *((day - self.start).days - 1 for day in changes)]
        self._levels = _levels_by_day(epidemic.scenario, self.start)
        model = self._equations.transmission
        self._exposure = model.force(self._levels.get(0), model.people[None])[0]
        self.names = ("r0", *(f"r0_from_{day}" for day in changes), INITIAL, *also_fit)
        self._trace_back(self._seeded)

    @property
    def bounds(self) -> Floats:
        ranges = {
            INITIAL: (1e-3, self._region.population.sum() / 2),
            RATE: (1e-5, 1.0),
            DELAY: (0.25, 60.0),
        }
        return np.log([ranges.get(name, _R0_RANGE) for name in self.names]).T

    def guesses(self) -> list[Floats]:
        """One from the slopes of the counts' logarithm in each period, and a plain one."""
        reports, disease = self._reports, self._disease
        days = reports.days[1:] - (reports.spans - 1) / 2
        edges = [*self._period_days, np.inf]
        spent = np.clip(days[:, None], edges[:-1], edges[1:]) - edges[:-1]
        design = np.column_stack([np.ones(len(days)), spent])
        level, *growth = np.linalg.lstsq(design, np.log(reports.counts / reports.spans + 0.5))[0]
        r0 = [disease.r_for_growth(g) for g in np.clip(growth, -disease.slowest_rate / 2, 0.5)]
        if self._levels:
            r0 = list(np.divide(r0, max(float(self._exposure @ self._seeded), 0.05)))
        infected = np.exp(level) / self._given[RATE] * disease.days_in_stage.sum()
        others = [max(self._given[name], 1e-5) for name in self.names[len(r0) + 1 :]]
        return [np.log([*one, infected, *others]) for one in (r0, [2.0] * len(r0))]

    def carried_on(self, reports: ReportSeries) -> "AreaModel":
        """The same model over a longer series, of which it uses only the dates."""
        longer = copy(self)
        longer._reports = reports
        return longer

    def __call__(self, logarithms: Floats) -> Floats:
        values = self._values(logarithms)
        people, growth = self._first_day(values)
        tables = self._infections(people, logarithms, self._lead + self._reports.days[-1])
        infections = np.concatenate([table.sum(axis=2) for table in tables]).T
        seen = np.array([*map(delayed, infections, values[DELAY], values["spread"], growth)])
        return self._reports.collect(values[RATE][:, None] * seen[:, self._lead :])

    def _trace_back(self, shares: Floats) -> None:
        """Move the first infections until they bring the first week's shares of the new ones."""
        guess = self.guesses()[0].clip(*self.bounds)[None]
        for _ in range(_ROUNDS):
            people, _ = self._first_day(self._values(guess))
            new = np.concatenate([*self._infections(people, guess, FIRST_DAYS)]).sum(axis=(0, 1))
            moved = self._seeded * ratio(shares * new.sum(), new).clip(0.5, 2.0)
            self._seeded = moved / moved.sum()

    def _values(self, logarithms: Floats) -> dict[str, Floats]:
        values = {name: np.full(len(logarithms), value) for name, value in self._given.items()}
        return values | dict(zip(self.names, np.exp(logarithms).T, strict=True))

    def _infections(self, people: Floats, logarithms: Floats, days: int) -> Iterator[Floats]:
        """A few days at a time, as days × rows × areas."""
        r0 = np.exp(logarithms)
        periods, levels = [], None
        for day in sorted({*self._period_days, *self._levels}):
            levels = self._levels.get(day, levels)
            periods.append(Period(day, levels, r0[:, [bisect_right(self._period_days, day) - 1]]))
        return (table[:, -1] for table in integrate(self._equations, people, periods, days))

    def _first_day(self, values: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """The people, as compartments × rows × areas, and each row's growth rate."""
        disease, population = self._disease, self._equations.population
        infected = np.minimum(np.outer(values[INITIAL], self._seeded), population)
        if disease.immunity:
            touched = np.clip(np.outer(1 / values[RATE], self._earlier), infected, population)
            susceptible = self._unprotected * (population - touched)
        else:
            susceptible = np.maximum(self._unprotected * population - infected, 0.0)
        at_risk = ratio(susceptible * self._exposure, population)
        r = values["r0"] * (at_risk @ self._seeded)
        if len((model := self._equations.transmission).bands) > 1:  # which are not infected alike
            force = model.force(self._levels.get(0), self._seeded[None])[0]
            r = values["r0"] * (susceptible @ force)
        infection = np.outer(disease.entry, disease.infectiousness) / disease.infectious_days
        rates = np.linalg.eigvals(r[:, None, None] * infection - disease.progression)
        growth = np.maximum(rates.real.max(axis=1), -0.9 * disease.slowest_rate)
        shifted = disease.progression + growth[:, None, None] * np.eye(len(disease.stages))
        mix = np.linalg.solve(shifted, disease.entry)
        stages = (mix / mix.sum(axis=1, keepdims=True)).T[:, :, None] * infected
        return np.concatenate([susceptible[None], stages]), growth


def _levels_by_day(scenario: Scenario, start: date) -> dict[int, Floats]:
    """The places' levels from each day on which they change. Day 0 is the end of `start`."""
    if scenario.in_force is None and not scenario.measures:
        return {}
    in_force, zero = scenario.in_force or InForce.from_arrays(scenario.region, 1.0), scenario.as_of
    shifts = [t for span in scenario.measure_days() for t in span if t < np.inf and zero]
    changes = (*in_force.dates, *(in_force.schools.dates if in_force.schools else ()))
    changes += tuple((zero or start) + timedelta(t + 1) for t in shifts)
    days = [start + timedelta(1), *(day for day in changes if day > start)]
    return {(day - start).days - 1: scenario.levels_on(day)[None] for day in days}
