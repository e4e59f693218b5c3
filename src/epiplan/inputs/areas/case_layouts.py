"""A cases table, long or wide either way, brought to one form."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiplan.errors import InputError
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.settings import CasesSettings
from epiplan.inputs.ids.join import Join
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.ids.repeats import breakdown, combined, has_repeats, remedy, without_parts
from epiplan.inputs.tables import convert
from epiplan.inputs.tables.dates import date_in_name, is_date, to_dates
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.roles import Role, mentions
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import FILE_DATE, Table
from epiplan.model.arrays import Bools, Floats, Ints

Days = NDArray[np.datetime64]
_MOST_LEVELS = 100


@dataclass(frozen=True, eq=False)
class Reports:
    """An entry for each figure in the table."""

    join: Join
    days: Days
    counts: Floats  # NaN where the cell is empty
    place: Callable[[int], str]
    heading: str = ""  # the name of the column of counts, which may say what they are
    summed: bool = False  # entries of one id and day are parts, not rivals
    deaths: "Reports | None" = None
    other_levels: frozenset[str] = frozenset()  # ids of regions, or of places far away
    advice: Callable[[int, int], str] = lambda first, second: "Keep one of them."


def read_reports(table: Table[CasesSettings], joiner: Joiner) -> Reports:
    table.allow(["id", "date", "count", "deaths"])
    columns = table.settings.columns
    dated = [name for name in table.names if _is_date_header(name, table)]
    if dated and table.has_header and not {"date", "count"} & columns.keys():
        return _column_per_date(table, joiner, dated)
    day = _date_column(table)
    if day is not None and not {"id", "count"} & columns.keys() and table.has_header:
        header = joiner.match(Labels.of(table.free()))
        if header.matched.sum() > min(len(header.labels), len(joiner.areas)) / 2:
            return _column_per_area(table, joiner, day)
    return _long(table, joiner, day)


def _is_date_header(name: str, table: Table[CasesSettings]) -> bool:
    pattern = table.settings.date_format
    return is_date(name) or bool(pattern and to_dates([name], pattern)[0])


def _date_column(table: Table[CasesSettings]) -> Ref | None:
    if (ref := table.given("date")) is not None:
        return ref
    named = [name for name in table.free() if name != FILE_DATE and roles.DATE.fit(name) > 1]
    dates = [name for name in table.free("date") if name != FILE_DATE]
    parts = [n for part in ("year", "month", "day") for n in table.free() if Role(part).fit(n) == 3]
    if len(parts) == 3 and not dates:
        return table.use("date", parts)
    if best := roles.DATE.best(dates) or dates or roles.DATE.best(named):
        return table.one_of("date", best)
    loose = table.holding(
        "number", [n for n in table.free() if n != FILE_DATE and mentions(n, "date")]
    )
    if loose or FILE_DATE in table.names:
        return table.one_of("date", loose or [FILE_DATE])
    return None


def _column_per_date(table: Table[CasesSettings], joiner: Joiner, dated: list[str]) -> Reports:
    days = convert.days(table, dated, lambda k: f"{table.name}, column '{dated[k]}'")
    join = joiner.find()
    grid = table.matrix(dated, -math.inf, missing=math.nan, counts=True)
    keep, summed, others = _rows_to_count(table, join, join.labels.codes, np.nansum(grid, axis=1))
    table, join, grid = table.take(keep), join.take(keep), grid[keep]
    table.fact(f"A column for each of {len(dated):,} dates.")
    spread = replace(
        join, labels=Labels(np.repeat(join.labels.codes, len(dated)), join.labels.values)
    )

    def place(k: int) -> str:
        return table.place(k // len(dated), dated[k % len(dated)])

    return Reports(spread, np.tile(days, len(table)), grid.ravel(), place, "", summed, None, others)


def _column_per_area(table: Table[CasesSettings], joiner: Joiner, day: Ref) -> Reports:
    texts = set(table.free("text")) | set(table.free("date"))
    free = table.free()
    known = joiner.match(Labels.of(free)).matched
    names = [
        name for name, is_area in zip(free, known, strict=True) if is_area or name not in texts
    ]
    join = joiner.join(Labels(np.tile(np.arange(len(names)), len(table)), names))
    grid = table.matrix(names, -math.inf, missing=math.nan, counts=True)
    table.fact("A column for each area.")

    def place(k: int) -> str:
        return table.place(k // len(names), names[k % len(names)])

    return Reports(join, np.repeat(table.dates(day), len(names)), grid.ravel(), place)


def _long(table: Table[CasesSettings], joiner: Joiner, day: Ref | None) -> Reports:
    count = table.given("count") or _named_count(table, roles.CASES)
    deaths = table.given("deaths")
    join = joiner.find()
    count = count or table.find(roles.AMOUNT) or table.require(roles.CASES, or_only=True)
    days = np.full(len(table), _only_day(table)) if day is None else table.dates(day)
    counts = table.numbers(count, -math.inf, missing=math.nan, counts=True)
    keys = combined(join.labels.codes, (days - days.min()).astype(np.int64))
    keep, summed, others = _rows_to_count(table, join, keys, np.nan_to_num(counts))
    table, join, days = table.take(keep), join.take(keep), days[keep]

    def reports(ref: Ref, numbers: Floats) -> Reports:
        heading = table.resolve(ref)[0]
        return Reports(
            join,
            days,
            numbers,
            lambda k: table.place(k, ref),
            heading,
            summed,
            None,
            others,
            lambda first, second: remedy(table, first, second),
        )

    found = reports(count, counts[keep])
    try:
        if (ref := deaths or _named_count(table, roles.DEATHS)) is not None:
            dead = table.numbers(ref, -math.inf, missing=math.nan, counts=True)
            return replace(found, deaths=reports(ref, dead))
    except InputError:
        if deaths is not None:  # a plan does not need deaths that nobody asked for
            raise
        table.log.columns.pop("deaths", None)
    return found


def _named_count(table: Table[CasesSettings], role: Role) -> Ref | None:
    """Of a daily and a cumulative column, the cumulative one, unless `counts` says otherwise."""
    named = [
        n for n in table.free() if role.fit(n) > 1 or (role.fit(n) and table.holding("number", [n]))
    ]
    daily = [name for name in named if mentions(name, roles.DAILY_WORDS)]
    running = [name for name in named if mentions(name, f"{roles.CUMULATIVE_WORDS} total totale")]
    wanted = (
        daily
        if table.settings.counts == "daily"
        else running or [n for n in named if n not in daily]
    )
    best = role.best(wanted or named)
    return table.one_of(role.name, best) if best else None


def _only_day(table: Table[CasesSettings]) -> np.datetime64:
    if text := date_in_name(table.name) if len(table.parts) == 1 else "":
        table.fact(f"The date {text} is from the file's name.")
        return convert.days(table, [text], lambda _: table.name)[0]  # type: ignore[no-any-return]
    if table.settings.as_of is None or len(table.parts) > 1:
        raise InputError(
            f"{table.lacks('date')} For one day's counts, set cases.as_of, or put the date in "
            "each file's name."
        )
    return np.datetime64(table.settings.as_of, "D")


def _rows_to_count(
    table: Table[CasesSettings], join: Join, keys: NDArray[Any], counts: Floats
) -> tuple[Bools, bool, frozenset[str]]:
    """The rows of one level and of no total's parts; whether repeats add up; other levels' ids."""
    keys, matched = keys.astype(np.intp), join.matched
    keep = np.ones(len(table), dtype=bool)
    if has_repeats(keys[matched]):
        keep = without_parts(table, keys, counts)
    if has_repeats(keys[matched & keep]):
        keep &= _one_level(table, join, keys, keep)
    rows = matched & keep
    summed = table.settings.repeats == "sum"
    if (
        not summed
        and has_repeats(keys[rows])
        and (parts := breakdown(table.take(rows), keys[rows]))
    ):
        table.note(f"each day's rows were summed over {', '.join(parts)}.")
        summed = True
    inside = keep.copy()
    for _, levels in _levels(table, join) if not matched[keep].all() else ():
        inside &= np.isin(levels.codes, np.unique(levels.codes[rows]))
    others = set(join.labels.values) - set(join.labels.take(inside).values)
    return keep, summed, frozenset(others)


def _levels(table: Table[CasesSettings], join: Join) -> list[tuple[str, Labels]]:
    """The columns of a few words that sort the ids into kinds, such as "region" and "county"."""
    most = min(_MOST_LEVELS, len(join.labels.values) / 2 + 1)
    named = [
        (n, table.labels(n))
        for n in table.free("text")
        if len(table.sample().labels(n).values) < most
    ]
    return [(name, levels) for name, levels in named if 1 < len(levels.values) < most]


def _one_level(table: Table[CasesSettings], join: Join, keys: Ints, keep: Bools) -> Bools:
    """Where levels are stacked and share codes, the only level that has all the areas."""
    rows = join.matched & keep
    for name, levels in _levels(table, join):
        ids = [
            len(np.unique(join.labels.codes[rows & (levels.codes == k)]))
            for k in range(len(levels.values))
        ]
        whole = [
            k for k, count in enumerate(ids) if count == len(np.unique(join.labels.codes[rows]))
        ]
        own = levels.codes == (whole or [-1])[0]
        is_level = mentions(name, "type level geography kind tier sumlev livello nivel niveau")
        if len(whole) == 1 and is_level and not has_repeats(keys[rows & own]):
            table.note(
                f"column '{name}' stacks several levels. Only '{levels.values[whole[0]]}' was "
                "kept, so that no case is counted twice."
            )
            return np.asarray(own)
    return keep
