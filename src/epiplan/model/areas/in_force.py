"""The activity that held in the past and holds today."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from epiplan.errors import InputError, plural
from epiplan.model.areas.region import Region
from epiplan.model.arrays import Floats, as_floats, per_area, read_only
from epiplan.model.levers import MOST_ACTIVITY


@dataclass(frozen=True, eq=False, repr=False)
class InForce:
    """The restrictions that held and hold, as activity against normal life.

    Build one with `InForce.from_arrays`.

    Attributes:
        ids: The areas' ids.
        activity: Periods × areas × sectors, or × 1 if all sectors run alike.
        dates: The first day of each period. Before the first, life was normal. Without dates there
            is one period, which has always held.
        window: The first and last day on which the latest cases were infected, if that is known.
        schools: The schools' own levels, unless they followed their areas.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> plan = ep.plan(region, in_force=ep.InForce.from_arrays(region, 0.55))
        >>> round(plan.baselines["in_force"].value_kept, 2)
        0.55
    """

    ids: tuple[str, ...]
    activity: Floats  # periods × areas × sectors, or × 1 if all sectors run alike
    dates: tuple[date, ...] = ()  # the first day of each period
    window: tuple[date, date] | None = None
    schools: "InForce | None" = None  # their own levels, unless they followed their areas

    @classmethod
    def from_arrays(cls, region: Region, activity: Any, dates: Sequence[date] = ()) -> "InForce":
        """Check and freeze the measures in force.

        Args:
            region: The areas.
            activity: One number, one for each area (in order or by id, where areas that are left
                out are open), or an array of areas × sectors. With `dates`, a list of such.
            dates: The day from which each entry of `activity` holds, in rising order.

        Examples:
            >>> import epiplan as ep
            >>> from datetime import date
            >>> region = ep.Region.from_arrays([100, 200], [[3, 1], [1, 3]])
            >>> days = [date(2020, 3, 9), date(2020, 3, 23)]
            >>> ep.InForce.from_arrays(region, [0.8, 0.5], days).on(date(2020, 3, 10)).tolist()
            [[0.8], [0.8]]
        """
        days = tuple(date.fromisoformat(str(day)[:10]) for day in dates)
        periods = list(activity) if days and np.iterable(activity) else [activity]
        if len(periods) != max(len(days), 1) or any(a >= b for a, b in pairwise(days)):
            raise InputError("in_force needs one activity for each date, and the dates in order.")
        cells = np.broadcast_arrays(*(_cells(region, one) for one in periods))
        return cls(region.ids, read_only(np.array(cells)), days)

    def __repr__(self) -> str:
        since = f", {plural(len(self.dates), 'period')} from {self.dates[0]}" if self.dates else ""
        return f"InForce({len(self.ids):,} areas{since})"

    def on(self, day: date | None) -> Floats:
        """Areas × sectors on a day. None stands for the last period."""
        if day is None or not self.dates:
            return np.asarray(self.activity[-1])
        period = bisect_right(self.dates, day)
        return np.asarray(self.activity[period - 1] if period else np.ones_like(self.activity[0]))

    def behind_cases(self, today: date | None) -> Floats:
        """The mean activity while the latest cases were infected."""
        return np.asarray(np.mean([self.on(day) for day in self.days_behind_cases(today)], axis=0))

    def days_behind_cases(self, today: date | None) -> Sequence[date | None]:
        if self.window is None:
            return [today]
        first, last = self.window
        return [first + timedelta(k) for k in range((last - first).days + 1)]


def _cells(region: Region, activity: Any) -> Floats:
    columns = as_floats(activity, "in_force").T if np.ndim(activity) == 2 else [activity]
    key = "in_force.activity (a share of normal, such as 0.55)"
    return np.column_stack(
        [per_area(c, region.ids, key, most=MOST_ACTIVITY, default=1.0) for c in columns]
    )
