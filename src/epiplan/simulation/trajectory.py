"""What every engine returns: people in each compartment, day by day, over one run or many."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from epiplan.errors import plural
from epiplan.model.arrays import Floats
from epiplan.model.severity import Severity

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 200_000
_IDS_AT_ONCE = 2_000
INTERVAL = (0.025, 0.975)


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """The course of an epidemic from day 0 on, in people.

    `infections`, `peak` and `health` sum it up. `curve()` and `to_frame()` give tables, and
    `plot()` the epidemic curve.

    Attributes:
        ids: The areas, or the people or kinds of people.
        stages: The infected compartments.
        columns: `susceptible`, the stages, `removed`, `new_infections` (since the day before, and 0
            on day 0), and then whatever else the model counts, such as `beds` and `deaths`.
        totals: Runs × days × columns, summed over everyone.
        by_day: A function that yields each day's ids × columns, as the mean over runs, so that a
            large region can compute its days again instead of holding them all.
        population: The number of people.
        start: The date of day 0, if it is known.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> run = ep.simulate(region, disease=ep.Disease.preset("sir", r0=2), days=200)
        >>> round(run.infections / run.population, 2), list(run.curve().columns)
        (0.8, ['day', 'mean', 'low', 'high'])
    """

    ids: tuple[str, ...]
    stages: tuple[str, ...]
    columns: tuple[str, ...]
    totals: Floats  # runs × days × columns
    by_day: Callable[[], Iterator[Floats]]
    population: float
    start: date | None = None  # the date of day 0

    def total(self, column: str) -> Floats:
        """One column, runs × days. "infected" is the sum of the stages."""
        names = self.stages if column == "infected" else (column,)
        return np.asarray(self.totals[:, :, [self.columns.index(n) for n in names]].sum(axis=2))

    @property
    def days(self) -> int:
        """The last day."""
        return int(self.totals.shape[1] - 1)

    @property
    def infections(self) -> float:
        """New infections over the whole time, as the mean over runs."""
        return float(self.total("new_infections").sum(axis=1).mean())

    @property
    def peak(self) -> float:
        """The most people infected at once, as the mean over runs."""
        return float(self.total("infected").max(axis=1).mean())

    @property
    def health(self) -> dict[str, float]:
        """Those of `admissions`, `peak_beds` and `deaths` that are counted, as means over runs."""
        ways: dict[str, Callable[..., Floats]] = {
            "admissions": np.sum,
            "beds": np.max,
            "deaths": np.sum,
        }
        return {
            "peak_beds" if name == "beds" else name: float(way(self.total(name), axis=1).mean())
            for name, way in ways.items()
            if name in self.columns and name not in self.stages
        }

    def days_until(self, level: float) -> float | None:
        """When the infected fall below `level` for good, at their last pace if that is later.

        None if they are not falling by the last day.
        """
        infected = self.total("infected").mean(axis=0)
        if self.days == 0 or infected[-1] >= infected[-2] > 0:
            return None
        if infected[-1] <= level:
            return float(np.flatnonzero(infected > level).max(initial=-1) + 1)
        return self.days + math.log(infected[-1] / level) / math.log(infected[-2] / infected[-1])

    def with_severity(
        self,
        severity: Severity | None,
        rates: Floats | None = None,
        past: Floats | None = None,
        severe: Floats | None = None,
        left: Floats | float = 1.0,
    ) -> "Trajectory":
        """With the columns of admissions, beds and deaths, in place of any of the same name.

        `rates` is ids × the shares admitted and dead; by default those of all ages together.
        `past` is the infections before the run, as days up to day 0 × ids; by default those
        infected on day 0 are new. `severe` is runs × days × the sum over ids of new infections
        times `rates`, which spares a pass over the days if the rates differ. `left` is days ×
        ids: a factor on the severity of the new infections, which `severe` already has in it.
        """
        if severity is None:
            return self
        shares = np.broadcast_to(severity.rates() if rates is None else rates, (len(self.ids), 2))
        new = self.columns.index("new_infections")
        kept = [k for k, name in enumerate(self.columns) if name not in severity.columns]
        if past is None:
            stages = [self.columns.index(name) for name in self.stages]
            past = next(self.by_day())[:, stages].sum(axis=1)[None]
        if severe is None and np.ptp(shares, axis=0).any():
            severe = np.array([[day[:, new] @ shares for day in self.by_day()]])
        elif severe is None:
            severe = self.totals[:, :, [new]] * shares[0]

        def added(before: Floats, since: Floats) -> Floats:
            counts = severity.daily(np.concatenate([before, since[:, 1:]], axis=1))
            counts = counts[:, before.shape[1] - 1 :]
            counts[:, 0] *= [name == "beds" for name in severity.columns]
            return counts

        def by_day() -> Iterator[Floats]:
            infections = (np.array([day[:, new] for day in self.by_day()]) * left).T[:, :, None]
            pieces = (slice(k, k + _IDS_AT_ONCE) for k in range(0, len(shares), _IDS_AT_ONCE))
            counts = np.concatenate(
                [
                    added(past.T[k, :, None] * shares[k, None], infections[k] * shares[k, None])
                    for k in pieces
                ]
            )
            for k, day in enumerate(self.by_day()):
                yield np.column_stack([day[:, kept], counts[:, k]])

        counts = added(np.repeat((past @ shares)[None], len(severe), axis=0), severe)
        counts = np.broadcast_to(counts, (len(self.totals), *counts.shape[1:]))
        columns = (*(self.columns[k] for k in kept), *severity.columns)
        totals = np.concatenate([self.totals[:, :, kept], counts], axis=2)
        return replace(self, columns=columns, totals=totals, by_day=by_day)

    def summed(self, ids: tuple[str, ...]) -> "Trajectory":
        """With a row for each of `ids`, whose own rows stand together and are equally many."""
        if len(ids) == len(self.ids):
            return self

        def by_day() -> Iterator[Floats]:
            return (day.reshape(len(ids), -1, day.shape[1]).sum(axis=1) for day in self.by_day())

        return replace(self, ids=ids, by_day=by_day)

    def __repr__(self) -> str:
        return (
            f"Trajectory({self.days} days, {plural(len(self.totals), 'run')}, "
            f"{self.infections:,.0f} infections, peak {self.peak:,.0f})"
        )

    def curve(self, column: str = "infected") -> "pd.DataFrame":
        """`day,mean,low,high`: one column's total, with the range of the middle 95% of runs."""
        import pandas as pd

        runs = self.total(column)
        low, high = np.quantile(runs, INTERVAL, axis=0)
        days = np.arange(self.days + 1)
        return pd.DataFrame({"day": days, "mean": runs.mean(axis=0), "low": low, "high": high})

    def plot(self, column: str = "infected") -> Any:
        """The epidemic curve as an Altair chart. A band holds the middle 95% of several runs.

        Args:
            column: "infected", which is prevalence, or one of `columns`, such as "new_infections"
                or "beds".

        Examples:
            >>> import epiplan as ep
            >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
            >>> ep.simulate(ep.plan(region)).plot("beds").save("beds.html")
        """
        from epiplan.report.notebook import plot_trajectory

        return plot_trajectory(self, column)

    def to_frame(self) -> "pd.DataFrame":
        """The tidy table of trajectory.csv: `day,id`, then the columns."""
        import pandas as pd

        return pd.concat(self.frames(), ignore_index=True)

    def frames(self) -> Iterator["pd.DataFrame"]:
        """The same table in pieces of bounded size."""
        import pandas as pd

        days, first, size = self.by_day(), 0, max(1, _ROWS_AT_ONCE // len(self.ids))
        while piece := [day for _, day in zip(range(size), days, strict=False)]:
            frame = pd.DataFrame(np.concatenate(piece), columns=list(self.columns))
            frame.insert(0, "id", np.tile(np.array(self.ids, dtype=object), len(piece)))
            frame.insert(0, "day", np.repeat(first + np.arange(len(piece)), len(self.ids)))
            first += len(piece)
            yield frame
