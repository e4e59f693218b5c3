"""Where a table has its dates: in a column, or in its header."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiplan.inputs.areas import roles
from epiplan.inputs.tables import convert
from epiplan.inputs.tables.dates import is_date, to_dates
from epiplan.inputs.tables.roles import Role, mentions
from epiplan.inputs.tables.settings import FileSettings, Ref
from epiplan.inputs.tables.table import FILE_DATE, Table

Days = NDArray[np.datetime64]


def date_column(table: Table[FileSettings]) -> Ref | None:
    if (ref := table.given("date")) is not None:
        return ref
    free = [name for name in table.free() if name != FILE_DATE]
    named, dates = [name for name in free if roles.DATE.fit(name) > 1], table.holding("date", free)
    parts = [n for part in ("year", "month", "day") for n in table.free() if Role(part).fit(n) == 3]
    if len(parts) == 3 and not dates:
        return table.use("date", parts)
    if best := roles.DATE.best(dates) or dates or roles.DATE.best(named):
        return table.one_of("date", best)
    loose = table.holding("number", [name for name in free if mentions(name, "date")])
    if loose or FILE_DATE in table.names:
        return table.one_of("date", loose or [FILE_DATE])
    return None


def date_headers(table: Table[Any]) -> dict[str, str]:
    """The columns that are named by a date, each with the text of that date."""
    form = table.settings.date_format
    return {n: n for n in table.names if is_date(n) or (form and to_dates([n], form)[0])}


def header_days(table: Table[Any], dates: Mapping[str, str]) -> Days:
    names = list(dates)
    return convert.days(table, [*dates.values()], lambda k: f"{table.name}, column '{names[k]}'")


def cell_places(table: Table[Any], names: Sequence[str]) -> Callable[[int], str]:
    """Where a cell of these columns stands, if they are counted row by row."""
    return lambda k: table.place(k // len(names), names[k % len(names)])
