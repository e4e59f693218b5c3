"""A cases table, long or wide either way, brought to one form."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from epiplan.errors import InputError, plural
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.case_levels import rows_to_count
from epiplan.inputs.areas.case_rows import check_line_list, is_line_list, is_personal
from epiplan.inputs.areas.dated import Days, cell_places, date_column, date_headers, header_days
from epiplan.inputs.areas.settings import CasesSettings
from epiplan.inputs.ids.editions import combined
from epiplan.inputs.ids.join import Join
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.ids.repeats import repeat_error
from epiplan.inputs.tables import convert
from epiplan.inputs.tables.advice import ChoiceError
from epiplan.inputs.tables.dates import date_in_name, day_numbers
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.roles import Role, mentions
from epiplan.inputs.tables.selection import without_undated_totals
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import FILE_DATE, Table
from epiplan.inputs.tables.words import is_missing
from epiplan.model.arrays import Bools, Floats, Ints

_UNKNOWN = (
    "unknown missing undated pending not_reported not_available unbekannt inconnu inconnue "
    "desconocido desconocida desconhecido ignorado sconosciuto onbekend okant ukjent ukendt nc 不明"
)


@dataclass(frozen=True, eq=False)
class Reports:
    """An entry for each figure in the table."""

    join: Join
    days: Days
    counts: Floats  # NaN where the cell is empty
    place: Callable[[int], str]
    heading: str = ""  # the name of the column of counts, which may say what they are
    summed: bool = False  # entries of one id and day add up, and do not conflict
    deaths: "Reports | None" = None
    other_levels: frozenset[str] = frozenset()  # ids of regions, or of places far away
    table: Table[CasesSettings] | None = None  # if each entry is one of its rows
    is_listed: bool = False  # each entry is one case
    undated: tuple[int, float] = (0, 0.0)  # the areas' rows that have no date, and their counts

    def conflict(self, fault: str, first: int, second: int) -> InputError:
        if self.table is None:
            return InputError(f"{fault} Keep one of them.")
        keys = combined(self.join.labels.codes, (self.days - self.days.min()).astype(np.int64))
        return repeat_error(self.table, keys, (first, second), fault, self.counts)

    def differ(self, pairs: Ints) -> Bools:
        """For pairs of entries with the same id, day and count: whether any column differs."""
        apart = np.zeros(len(pairs), dtype=bool)
        if self.table is not None and len(pairs):
            for name in set(self.table.free()) - {FILE_DATE}:
                apart |= np.ptp(self.table.labels(name).codes[pairs], axis=1) > 0
        return apart


def read_reports(table: Table[CasesSettings], joiner: Joiner) -> Reports:
    table.allow(["id", "date", "count", "deaths"])
    columns = table.settings.columns
    may_be_wide = table.has_header and table.settings.counts != "rows"
    if may_be_wide and not {"date", "count"} & columns.keys():
        if dated := date_headers(table):
            return _column_per_date(table, joiner, dated)
        if labelled := _labelled_dates(table.names):
            return _column_per_date(table, joiner, *labelled)
        serials = day_numbers(table.names)
        # Postcodes look the same, but they head a table that has a column of dates.
        if serials and not (
            joiner.match(Labels.of(list(serials))).matched.any() and date_column(table)
        ):
            name, text = next(iter(serials.items()))
            table.note(
                "dates-from-serials",
                f"its headers were read as a spreadsheet's days: {name} is {text}.",
            )
            return _column_per_date(table, joiner, serials)
    if (day := date_column(table)) is not None:
        table = joiner.table = without_undated_totals(table, day)
    if day is not None and not {"id", "count"} & columns.keys() and may_be_wide:
        header = joiner.match(Labels.of(table.free()))
        if header.matched.sum() > min(len(header.labels), len(joiner.areas)) / 2:
            return _column_per_area(table, joiner, day)
    return _long(table, joiner, day)


def _labelled_dates(names: list[str]) -> tuple[dict[str, str], str] | None:
    """Headers such as cases_2020-04-18, each with its date, and the label that they share."""
    series: dict[str, dict[str, str]] = {}
    for name in names:
        if day := date_in_name(name):
            series.setdefault(name.replace(day, " "), {})[name] = day
    labels = [label for label, dated in series.items() if len(dated) > 1]
    labels = roles.CASES.best(labels) or list(filter(roles.CASES.allows, labels))
    return (series[labels[0]], labels[0]) if len(labels) == 1 else None


def _dated_rows(table: Table[CasesSettings], day: Ref | None, *, is_listed: bool = False) -> Bools:
    """The rows whose date is known. Days that are written once for several rows are refused."""
    if day is None:
        return np.ones(len(table), dtype=bool)
    labels = table.labels(table.resolve(day)[0])
    dated = ~labels.where(lambda text: is_missing(text) or mentions(text, _UNKNOWN))
    if not dated.any() or (not is_listed and labels.where("".__eq__).mean() >= 0.5):
        raise InputError(
            f"{table.place(int(dated.argmin()), day)}: the date is missing, in "
            f"{plural(int((~dated).sum()), 'row')} of {len(table):,}. Give each row its date."
        )
    table.count("no date", ~dated)
    return dated


def _column_per_date(
    table: Table[CasesSettings], joiner: Joiner, dates: dict[str, str], heading: str = ""
) -> Reports:
    """`dates` has the text of the date in each column's name."""
    dated, days, join = list(dates), header_days(table, dates), joiner.find()
    grid = table.matrix(dated, -math.inf, missing=math.nan, counts=True)
    keep, summed, others = rows_to_count(table, join, join.labels.codes, np.nansum(grid, axis=1))
    table, join, counts = table.take(keep), join.take(keep), grid[keep].ravel()
    table.fact(f"A column for each of {len(dated):,} dates.")
    table.count_cells(len(dated))
    cells = Labels(np.repeat(join.labels.codes, len(dated)), join.labels.values)
    join, days = replace(join, labels=cells), np.tile(days, len(table))
    return Reports(join, days, counts, cell_places(table, dated), heading, summed, None, others)


def _column_per_area(table: Table[CasesSettings], joiner: Joiner, day: Ref) -> Reports:
    texts = set(table.free("text")) | set(table.free("date"))
    free = table.free()
    known = joiner.match(Labels.of(free)).matched
    names = [
        name for name, is_area in zip(free, known, strict=True) if is_area or name not in texts
    ]
    dated = _dated_rows(table, day)
    grid = table.matrix(names, -math.inf, missing=math.nan, counts=True)
    lost = grid[~dated][:, joiner.match(Labels.of(names)).matched]
    table, grid = table.take(dated), grid[dated]
    join = joiner.join(Labels(np.tile(np.arange(len(names)), len(table)), names))
    table.fact("A column for each area.")
    table.count_cells(len(names))

    days, place = np.repeat(table.dates(day), len(names)), cell_places(table, names)
    return Reports(join, days, grid.ravel(), place, undated=(len(lost), float(np.nansum(lost))))


def _long(table: Table[CasesSettings], joiner: Joiner, day: Ref | None) -> Reports:
    count, deaths = table.given("count"), table.given("deaths")
    join = _places(table, joiner)
    if table.settings.counts == "rows" or (day and not count and is_line_list(table, join, day)):
        return _line_list(table, join, day, deaths)
    count = count or _count_column(table)
    dated = _dated_rows(table, day)
    lost = table.take(~dated & join.matched).numbers(count, -math.inf, missing=0.0, counts=True)
    table, join = table.take(dated), join.take(dated)
    days = _days(table, day)
    counts = table.numbers(count, -math.inf, missing=math.nan, counts=True)
    keys = combined(join.labels.codes, (days - days.min()).astype(np.int64))
    keep, summed, others = rows_to_count(table, join, keys, np.nan_to_num(counts))
    table, join, days = table.take(keep), join.take(keep), days[keep]

    def reports(ref: Ref, numbers: Floats) -> Reports:
        place, heading = partial(table.place, column=ref), table.resolve(ref)[0]
        return Reports(join, days, numbers, place, heading, summed, None, others, table)

    found = replace(reports(count, counts[keep]), undated=(len(lost), float(lost.sum())))
    try:
        if (ref := deaths or _named_count(table, roles.DEATHS)) is not None:
            dead = table.numbers(ref, -math.inf, missing=math.nan, counts=True)
            return replace(found, deaths=reports(ref, dead))
    except InputError:
        if deaths is not None:  # a plan does not need deaths that nobody asked for
            raise
        table.log.columns.pop("deaths", None)
    return found


def _places(table: Table[CasesSettings], joiner: Joiner) -> Join:
    """The join of the ids, for which no count, age or case number is taken."""
    counts = table.holding("number", filter(roles.CASES.fit, table.free()))
    others = {*counts, *filter(is_personal, table.free())}
    refs = (*table.settings.columns.values(), *table.log.columns.values())
    if not any(isinstance(ref, int | list) for ref in refs):  # positions would shift
        joiner.table = replace(table, cells=table.cells.drop_columns(list(others)))
    join, joiner.table = joiner.find(), table
    return join


def _count_column(table: Table[CasesSettings]) -> Ref:
    try:
        ref = _named_count(table, roles.CASES) or table.find(roles.AMOUNT)
        ref = ref or table.require(roles.CASES, or_only=True)
        if is_personal(str(ref)):
            raise table.lacks("count")
        return ref
    except InputError as error:
        if isinstance(error, ChoiceError) and error.setting:
            raise
        raise InputError(f'{error} If each row is one case, set counts = "rows".') from None


def _line_list(
    table: Table[CasesSettings], join: Join, day: Ref | None, deaths: Ref | None
) -> Reports:
    check_line_list(table, join)
    if table.settings.counts in ("daily", "cumulative"):
        raise InputError(
            f"{table.lacks('count')} It seems to have a row for each case. If so, set "
            'counts = "rows".'
        )
    if not table.settings.counts:
        table.note("line-list", "no column holds counts, so each row was read as one case.")
    dated = _dated_rows(table, day, is_listed=True)
    lost = int((~dated & join.matched).sum())
    table, join = table.take(dated), join.take(dated)
    days = _days(table, day)
    found = Reports(join, days, np.ones(len(table)), table.place, summed=True, is_listed=True)
    dead = replace(found, counts=table.numbers(deaths, high=1.0, missing=0.0)) if deaths else None
    return replace(found, deaths=dead, undated=(lost, lost))


def _named_count(table: Table[CasesSettings], role: Role) -> Ref | None:
    """Of a daily and a cumulative column, the cumulative one, unless `counts` says otherwise."""
    named = [
        n
        for n in table.free()
        if role.fit(n) > 1 or (role.fit(n) and not is_personal(n) and table.holding("number", [n]))
    ]
    daily = [name for name in named if mentions(name, roles.DAILY_WORDS)]
    running = [name for name in named if mentions(name, f"{roles.CUMULATIVE_WORDS} total totale")]
    running = running or [name for name in named if name not in daily]
    best = role.best((daily if table.settings.counts == "daily" else running) or named)
    return table.one_of(role.name, best) if best else None


def _days(table: Table[CasesSettings], day: Ref | None) -> Days:
    """Each row's date: its own, or else that in the file's name, or else `as_of`."""
    if day is not None:
        return table.dates(day)
    if text := date_in_name(table.name) if len(table.parts) == 1 else "":
        table.fact(f"The date {text} is from the file's name.")
        return convert.days(table, [text], lambda _: table.name).repeat(len(table))
    if table.settings.as_of is None or len(table.parts) > 1:
        raise InputError(
            f"{table.lacks('date')} For one day's counts, set cases.as_of, or put the date in "
            "each file's name."
        )
    return np.full(len(table), np.datetime64(table.settings.as_of, "D"))
