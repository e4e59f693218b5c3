"""From reported figures to cumulative series: daily or not, gaps, and rows that disagree."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from epiplan.errors import InputError, plural
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.case_batches import Batches, in_batches
from epiplan.inputs.areas.case_layouts import Reports
from epiplan.inputs.areas.settings import CasesSettings
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.table import USED, Table
from epiplan.model.arrays import Bools, Floats, Ints, Sparse, ratio

MOST_CELLS = 300_000_000


@dataclass(frozen=True, eq=False)
class Series:
    """Cumulative counts, labels × dates, with NaN for gaps. `low` differs where rows disagree."""

    dates: tuple[date, ...]
    high: Floats
    low: Floats
    weights: Sparse  # labels × areas
    conflicts: Ints  # pairs of entries that disagree
    written: Bools  # where the table has a count

    def until(self, day: date) -> "Series":
        end = bisect_right(self.dates, day)
        high, low, written = self.high[:, :end], self.low[:, :end], self.written[:, :end]
        return replace(self, dates=self.dates[:end], high=high, low=low, written=written)

    def batches(self, today: date, highest: bool = True) -> Batches:
        days = np.array([day.toordinal() for day in self.dates])
        return in_batches(self.filled(highest), self.written, days, today.toordinal())

    def filled(self, highest: bool = True) -> Floats:
        """0 before the first report, a straight line across a gap, and flat after the last."""
        counts = (self.high if highest else self.low).copy()
        days = np.array([day.toordinal() for day in self.dates])
        for row in np.flatnonzero(np.isnan(counts).any(axis=1)).tolist():
            known = ~np.isnan(counts[row])
            counts[row] = (
                np.interp(days, days[known], counts[row, known], left=0) if known.any() else 0
            )
        return counts

    def by_area(self, highest: bool = True) -> Floats:
        return np.asarray(self.weights.T @ self.filled(highest))


def kind_of_counts(table: Table[CasesSettings], reports: Reports) -> str:
    """From the scenario, else from the column's name, else from how often the counts fall."""
    if reports.is_listed:
        return "rows"
    used = np.flatnonzero(reports.join.matched & (reports.counts >= 0))
    if not used.size:
        raise InputError(
            f"{table.name} has no counts for the areas. Check {table.section}.columns."
        )
    grid = _grid(reports, used, _dates(reports, used))[0]
    known = ~np.isnan(grid)
    rows = np.nonzero(known)[0]
    changes = np.diff(grid[known])[np.diff(rows) == 0]
    often = float(ratio((changes < 0).sum(), np.array((changes != 0).sum())))
    deep = float(ratio(-changes[changes < 0].sum(), np.array(np.abs(changes).sum())))
    looks_daily = often > 0.25 and deep > 0.1
    if given := table.settings.counts:
        if given == "cumulative" and looks_daily:
            table.note(
                "counts-doubtful",
                f"the counts fall in {often:.0%} of their changes. Are they daily?",
                loud=True,
            )
        if given == "daily" and not often and (changes > 0).sum() > 50:
            table.note("counts-doubtful", "the counts never fall. Are they cumulative?", loud=True)
        return given
    says_cumulative = mentions(reports.heading, roles.CUMULATIVE_WORDS)
    if says_cumulative and not looks_daily:
        return "cumulative"
    if mentions(reports.heading, roles.DAILY_WORDS) and not says_cumulative:
        return "daily"
    key = f"{table.section}.counts"
    is_repeated = len(used) > known.any(axis=1).sum()
    if reports.table is not None and is_repeated and (reports.counts[used] == 1).all():
        raise InputError(
            f"{table.name}: '{reports.heading}' is 1 in every row, so each row could be a new "
            f'case, or the same case again. Set {key} to "rows" or "cumulative".'
        )
    is_doubtful = (changes < 0).sum() < 3 if looks_daily else often > 0.1 and deep > 0.05
    if is_doubtful:
        raise InputError(
            f"{table.name}: the counts fall in {often:.0%} of their changes, so they could be "
            f'daily, or cumulative with corrections. Set {key} to "daily" or "cumulative".'
        )
    kind, how = (
        ("daily", "often") if looks_daily else ("cumulative", "seldom" if often else "never")
    )
    is_steady = bool(changes.size and not changes.any() and grid[known].any())
    may_be_growth = len(grid) == 1 and how == "seldom"  # daily counts seldom fall early in a wave
    table.note(
        "counts-guessed",
        f"the counts {how} fall, so they were read as {kind}. Else set {key}.",
        loud=is_steady or may_be_growth,
    )
    return kind


def to_series(
    table: Table[CasesSettings] | None, reports: Reports, kind: str, dates: Sequence[date] = ()
) -> Series:
    """`table` takes the notes and faults. Without one they are passed over."""
    matched, empty = reports.join.matched, np.isnan(reports.counts)
    dates = dates or _dates(reports, np.flatnonzero(matched & ~empty))
    used = np.flatnonzero(~empty & np.isin(reports.days, np.array(dates, dtype="datetime64[D]")))
    high, low, pairs = _grid(reports, used, dates)
    _add_unmatched(reports, pairs[~matched[pairs[:, 0]]], high, dates)
    pairs = pairs[matched[pairs[:, 0]]]
    is_same = reports.counts[pairs[:, 0]] == reports.counts[pairs[:, 1]]
    if kind == "daily":  # two reports of one case each are two cases, or one told twice
        distinct = pairs[is_same & reports.differ(pairs), 0]
        is_same &= ~np.isin(pairs[:, 0], distinct)
        day = np.searchsorted(np.array(dates, dtype="datetime64[D]"), reports.days[distinct])
        high[reports.join.labels.codes[distinct], day] += reports.counts[distinct]
    written = ~np.isnan(high)
    if table is not None:
        _check_entries(table, reports, kind, pairs[is_same])
        cells = matched[used] if reports.summed else written[reports.join.known > 0]
        table.count(USED, cells)
        table.count("repeats", len(pairs))
        table.count("no count", matched & empty)
    if kind != "cumulative":
        high, low = (np.nancumsum(grid, axis=1) for grid in (high, low))
    high, low = np.maximum(high, 0), np.maximum(low, 0)
    return Series(tuple(dates), high, low, reports.join.weights, pairs[~is_same], written)


def _add_unmatched(reports: Reports, pairs: Ints, grid: Floats, dates: Sequence[date]) -> None:
    """Rows that share an unknown id, such as each province's unassigned, add up unless copies."""
    counts, days = reports.counts, np.array(dates, dtype="datetime64[D]")
    firsts = np.setdiff1d(pairs[:, 0], pairs[:, 1])
    others = pairs[(counts[pairs[:, 0]] != counts[pairs[:, 1]]) | reports.differ(pairs), 1]
    # The grid has the highest of each, so the minimum puts the first in its place.
    for rows, merge in ((firsts, np.minimum), (others, np.add)):
        cells = (reports.join.labels.codes[rows], np.searchsorted(days, reports.days[rows]))
        merge.at(grid, cells, counts[rows])


def _check_entries(
    table: Table[CasesSettings], reports: Reports, kind: str, both_ways: Ints
) -> None:
    matched, notes = reports.join.matched, table.log.notes
    if (negative := np.flatnonzero(matched & (reports.counts < 0))).size:
        text = f"{reports.place(negative[0])}: {reports.counts[negative[0]]:g} is negative."
        if kind == "cumulative":
            raise InputError(f'{text} Give a count of at least 0, or set counts = "daily".')
        notes.add(
            "counts-corrected",
            f"{text} Such counts ({negative.size:,}) are taken to correct earlier days.",
        )
    if (empty := np.flatnonzero(matched & np.isnan(reports.counts))).size:
        read_as = "no new cases" if kind == "daily" else "a gap between reports"
        cells = plural(empty.size, "such cell was", "such cells were")
        notes.add(
            "counts-missing",
            f"{reports.place(empty[0])}: the count is missing. {cells} read as {read_as}.",
        )
    if both_ways.size:
        rows = plural(len(both_ways), "such row was", "such rows were")
        notes.add(
            "rows-repeat",
            f"{reports.place(both_ways[0, 1])} repeats an earlier row. {rows} left out.",
        )


def _dates(reports: Reports, used: Ints) -> list[date]:
    dates: list[date] = np.unique(reports.days[used]).tolist()
    if reports.is_listed:  # a day without a row had no case
        dates = np.arange(reports.days.min(), reports.days.max() + 1).tolist()
    size = max(len(reports.join.labels.values), len(reports.join.areas))
    if size * len(dates) > MOST_CELLS:
        raise InputError(
            f"The cases have {size:,} areas × {len(dates):,} dates, and the limit is "
            f"{MOST_CELLS:,} counts. Keep fewer dates with cases.where."
        )
    return dates


def _grid(reports: Reports, used: Ints, dates: Sequence[date]) -> tuple[Floats, Floats, Ints]:
    """The highest and the lowest count of each label and date, and the pairs that conflict."""
    day = np.searchsorted(np.array(dates, dtype="datetime64[D]"), reports.days[used])
    cells = reports.join.labels.codes[used].astype(np.intp) * len(dates) + day
    order = np.argsort(cells, kind="stable")
    cells, used = cells[order], used[order]
    is_new = np.diff(cells, prepend=-1) > 0
    starts, again = np.flatnonzero(is_new), np.flatnonzero(~is_new)
    grids = []
    for merge in (np.add, np.add) if reports.summed else (np.maximum, np.minimum):
        grid = np.full((len(reports.join.labels.values), len(dates)), np.nan)
        if len(used):
            grid.flat[cells[starts]] = merge.reduceat(reports.counts[used], starts)
        grids.append(grid)
    pairs = np.column_stack([used[again - 1], used[again]])
    return grids[0], grids[1], pairs[:0] if reports.summed else pairs
