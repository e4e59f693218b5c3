"""What a reader should know about the cases: gaps, corrections, batches and conflicts."""

from datetime import date, timedelta

import numpy as np

from epiplan.errors import listing, plural
from epiplan.inputs.areas.amounts import require_few_unmatched
from epiplan.inputs.areas.case_batches import Batches
from epiplan.inputs.areas.case_layouts import Reports
from epiplan.inputs.areas.case_series import Series
from epiplan.inputs.areas.settings import CasesSettings
from epiplan.inputs.ids.join import MOST_OUTSIDE, report
from epiplan.inputs.tables.table import Table
from epiplan.model.areas.state import State


def report_cases(
    table: Table[CasesSettings], reports: Reports, series: Series, as_of: date, kind: str
) -> None:
    join, known = reports.join, series.until(as_of)
    today = known.filled()[:, -1]
    span = f"{plural(len(series.dates), 'date')}, from {series.dates[0]} to {series.dates[-1]}"
    form = "A row for each case," if reports.is_listed else f"{kind.capitalize()} counts"
    table.fact(f"{form} on {span}. The figures below are as of {as_of}.")
    real = report(table, join, today, "cases", used=0)  # to_series has counted those
    nearby = real * [value not in reports.other_levels for value in join.labels.values]
    require_few_unmatched(table, join, nearby, "cases")
    if (rows := reports.undated[0]) > 0:
        lost = reports.undated[1]
        share = lost / max(lost + series.by_area()[:, -1].sum(), 1.0)
        table.note(
            "undated-dropped",
            f"dropped {plural(rows, 'row')} without a date "
            f"({plural(round(lost), 'case')}, {share:.1%}).",
            loud=bool(share > MOST_OUTSIDE),
        )
    if known.dates[-1] < as_of:
        table.note(
            "last-report-stands",
            f"nothing was reported on {as_of}, so the report of {known.dates[-1]} stands.",
        )
    counts = known.high[join.known > 0]
    if kind == "cumulative":
        if late := int((np.isnan(counts[:, -1]) & ~np.isnan(counts).all(axis=1)).sum()):
            have = plural(late, "id has", "ids have")
            table.note(
                "last-report-stands",
                f"{have} no count on {known.dates[-1]}, so the last one before stands.",
            )
        if falls := int((np.diff(known.filled()[join.known > 0], axis=1) < 0).sum()):
            table.note(
                "counts-corrected",
                f"{plural(falls, 'fall')} in the counts, taken to correct earlier days.",
            )
    totals = series.by_area().sum(axis=0)[len(known.dates) - 1 :]
    if len(totals) > 1 and totals[1] < 0.98 * totals[0]:
        table.note(
            "total-falls",
            f"the total falls from {totals[0]:,.0f} on {known.dates[-1]} to {totals[1]:,.0f} in "
            "the next report. One of them is wrong: consider another cases.as_of.",
            loud=True,
        )


def report_batches(
    table: Table[CasesSettings], reports: Reports, dates: tuple[date, ...], batches: Batches
) -> None:
    def named(lasts: dict[int, int]) -> list[str]:
        ids, known = reports.join.labels.values, reports.join.known
        return [f"'{ids[k]}' (last on {dates[last]})" for k, last in lasts.items() if known[k]]

    if ids := named(batches.changed):
        table.note(
            "batches-spread",
            f"{plural(len(ids), 'id reports', 'ids report')} less often than the table's dates: "
            f"{listing(ids)}. Each report was spread over the days since the one before, and the "
            "last stands for today. To take the counts as they are, set cases.batches = false.",
        )
    if ids := named(batches.stopped):
        table.note(
            "cases-stop",
            f"the cases stop abruptly in {listing(ids)}. If reports are missing, the plan is too "
            "lax there: add them, or choose an earlier cases.as_of.",
            loud=True,
        )


def settle_conflicts(
    table: Table[CasesSettings],
    reports: Reports,
    series: Series,
    as_of: date,
    highest: State | None,
    lowest: State | None,
) -> None:
    """Rows that disagree matter only if the choice between them changes the state."""
    is_used = highest is not None and not all(
        np.array_equal(getattr(highest, k), getattr(lowest, k)) for k in ("infected", "removed")
    )
    days = reports.days[series.conflicts[:, 0]]
    past = np.flatnonzero(days <= np.datetime64(as_of + timedelta(table.settings.look_ahead)))
    first, second = series.conflicts[past[days[past].argmax()] if past.size else 0].tolist()
    text = (
        f"{reports.place(second)}: '{reports.join.labels[second]}' has two counts on "
        f"{reports.days[first]}, {reports.counts[second]:,g} here and {reports.counts[first]:,g} "
        f"in {reports.place(first).split(', column')[0]}."
    )
    if is_used:
        raise reports.conflict(text, first, second)
    others = len(series.conflicts) - 1
    more = f" The same goes for {plural(others, 'more such pair')}." * (others > 0)
    table.log.notes.add(
        "counts-conflict", f"{text}{more} The plan does not depend on which is right."
    )
