"""The days on which a schedule may change, and the schedule as a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from epiplan.errors import InputError
from epiplan.model.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd

PERIOD_DAYS = 7
_MOST_WEEKS = 260


@dataclass(frozen=True)
class Calendar:
    """A horizon of `weeks`, cut into periods of `period_days`. The last one may be shorter."""

    weeks: int
    period_days: int = PERIOD_DAYS

    def __post_init__(self) -> None:
        for key, most in (("weeks", _MOST_WEEKS), ("period_days", 7 * _MOST_WEEKS)):
            number = getattr(self, key)
            is_whole = isinstance(number, Integral) and not isinstance(number, bool)
            if not (is_whole and 1 <= int(number) <= most):
                raise InputError(
                    f"schedule.{key} is {number!r}. Give a whole number from 1 to {most:,}."
                )

    @property
    def days(self) -> int:
        return 7 * self.weeks

    @property
    def starts(self) -> range:
        return range(0, self.days, self.period_days)


def schedule_frame(schedule: Schedule, ids: Sequence[str]) -> "pd.DataFrame":
    """`day,id,activity`, as in schedule.csv."""
    import pandas as pd

    return pd.DataFrame(
        {
            "day": np.repeat(schedule.days, len(ids)),
            "id": np.tile(np.array(ids, dtype=object), len(schedule.days)),
            "activity": schedule.activity.ravel(),
        }
    )
