"""A whole region's cases or deaths by date: `[calibration.reports]`, or `[cases]` alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.case_layouts import Reports
from epiplan.inputs.areas.case_series import Series, kind_of_counts, to_series
from epiplan.inputs.areas.dated import Days, cell_places, date_headers, header_days
from epiplan.inputs.document import Document
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.join import match
from epiplan.inputs.ids.repeats import refuse_repeats
from epiplan.inputs.reading import Reading
from epiplan.inputs.sections.calibration import ReportsSettings
from epiplan.inputs.tables.advice import with_tried_advice
from epiplan.inputs.tables.dates import day_numbers
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.selection import without_undated_totals
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import Table
from epiplan.model.arrays import Floats

_SECTION = "calibration.reports"
_PARTS = 'Keep one series with `where`, or set repeats = "sum" if the rows are parts of the region.'


@dataclass(frozen=True, eq=False)
class Totals:
    dates: tuple[date, ...]
    cumulative: Floats
    settings: ReportsSettings  # with what was found filled in
    reading: Reading


def read_totals(settings: ReportsSettings, observed: str) -> Totals:
    """From a row for each date, or a column for each date."""

    @with_tried_advice
    def load(advised: Document) -> Totals:
        changes = advised.keys.get("calibration", {}).get("reports", {})
        table = read_table(settings.changed(**changes), _SECTION)
        series, kind = read_series(table, observed)
        return Totals(series.dates, series.by_area()[0], table.filled(counts=kind), table.reading())

    return load(Document({}, Path()))


def read_series(table: Table[Any], observed: str, advice: str = "") -> tuple[Series, str]:
    """From a row or a column for each date, or a row for each case. `advice` is for parts."""
    table.allow(["date", "count"])
    dated = date_headers(table) or day_numbers(table.names)
    is_wide = bool(dated) and table.has_header and not table.settings.columns
    parts = _PARTS + advice
    reports = _wide(table, dated, parts) if is_wide else _long(table, observed, parts)
    kind = kind_of_counts(table, reports)
    series = to_series(table, reports, kind)
    table.account(0)  # to_series has counted the used ones
    table.fact(f"{kind.capitalize()} {observed} from {series.dates[0]} to {series.dates[-1]}.")
    return series, kind


def _wide(table: Table[Any], dates: dict[str, str], parts: str) -> Reports:
    dated = list(dates)
    if len(table) > 1 and not table.settings.repeats:
        raise InputError(f"{table.name} has {len(table):,} rows of counts. {parts}")
    days = np.tile(header_days(table, dates), len(table))
    counts = table.matrix(dated, -math.inf, missing=math.nan, counts=True).ravel()
    table.count_cells(len(dated))
    return _of_one_region(days, counts, cell_places(table, dated), "")


def _long(table: Table[Any], observed: str, parts: str) -> Reports:
    dates = table.free("date")
    day = table.given("date") or (
        table.one_of("date", dates) if len(dates) == 1 else table.require(roles.DATE)
    )
    table = without_undated_totals(table, day)
    if table.settings.counts == "rows":
        listed = _of_one_region(table.dates(day), np.ones(len(table)), table.place, "")
        return replace(listed, is_listed=True)
    count = table.given("count") or _count_column(table, observed)
    days, counts = table.dates(day), table.numbers(count, -math.inf, missing=math.nan, counts=True)
    if not table.settings.repeats:
        refuse_repeats(table, (days - days.min()).astype(np.intp), "has the date of", parts)
    return _of_one_region(days, counts, lambda k: table.place(k, count), table.resolve(count)[0])


def _count_column(table: Table[Any], observed: str) -> Ref:
    """The column named for what is observed, else the only numbers that are not the other kind."""
    wanted, other = (roles.CASES, roles.DEATHS)[:: 1 if observed == "cases" else -1]
    named = [name for name in table.free() if wanted.fit(name)]
    style = roles.DAILY_WORDS if table.settings.counts == "daily" else roles.CUMULATIVE_WORDS
    found = wanted.best([name for name in named if mentions(name, style)] or named)
    found = found or [name for name in table.free("number") if not other.fit(name)]
    if not found:
        otherwise = ", or change calibration.observed" * (table.section == _SECTION)
        raise InputError(
            f"{table.name} has no column of {observed}. Name it in "
            f"{table.section}.columns.count{otherwise}."
        )
    return table.one_of("count", found)


def _of_one_region(
    days: Days, counts: Floats, place: Callable[[int], str], heading: str
) -> Reports:
    join = match(Labels.repeating("all", len(days)), Directory(["all"]))
    return Reports(join, days, counts, place, heading, summed=True)
