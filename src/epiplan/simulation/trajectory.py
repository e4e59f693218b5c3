"""What every engine returns: people in each compartment, day by day, over one run or many."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from epiplan.model.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 200_000
INTERVAL = (0.025, 0.975)


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """An epidemic from day 0 on, in people.

    `columns` are `susceptible`, the `stages`, `removed`, `new_infections` (since the day before;
    0 on day 0), then whatever else the engine counts. `totals` sums them over everyone.
    `by_day` yields each day's ids × columns, as the mean over runs. It is a function so that a
    large region can compute its days again instead of holding them all.
    """

    ids: tuple[str, ...]
    stages: tuple[str, ...]
    columns: tuple[str, ...]
    totals: Floats  # runs × days × columns
    by_day: Callable[[], Iterator[Floats]]
    population: float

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

    def __repr__(self) -> str:
        return (
            f"Trajectory({self.days} days, {len(self.totals)} run(s), "
            f"{self.infections:,.0f} infections, peak {self.peak:,.0f})"
        )

    def curve(self, column: str = "infected") -> "pd.DataFrame":
        """`day,mean,low,high`: one column's total, with the range of the middle 95% of runs."""
        import pandas as pd

        runs = self.total(column)
        low, high = np.quantile(runs, INTERVAL, axis=0)
        days = np.arange(self.days + 1)
        return pd.DataFrame({"day": days, "mean": runs.mean(axis=0), "low": low, "high": high})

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
