"""Tables that give amounts by area, such as jobs: the checks that they share."""

from contextlib import suppress
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.areas.settings import SectorsSettings, ValueSettings
from epiplan.inputs.ids.join import MOST_OUTSIDE, Join, report
from epiplan.inputs.ids.repeats import count_once, editions_first
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import Table
from epiplan.model.arrays import Bools, Floats


def report_kept(
    table: Table[Any], join: Join, ref: Ref, numbers: Floats, keep: Bools, what: str
) -> Floats:
    """Report a join. Of its matched rows, which hold `numbers`, those of `keep` were added up."""
    amounts, unmatched = np.zeros(len(table)), ~join.matched
    amounts[~unmatched] = numbers * keep
    with suppress(InputError):  # a fault in a row of another place stops nothing
        amounts[unmatched] = table.take(unmatched).numbers(ref, missing=0.0, counts=True)
    return report(table, join, join.labels.sums(amounts), what, int(keep.sum()))


def empty_cell(settings: ValueSettings | SectorsSettings) -> float | None:
    return 0.0 if settings.missing == "zero" else None


def read_amounts(table: Table[Any], join: Join, ref: Ref, what: str, *, counts: bool) -> Floats:
    """Areas × columns, with the rows of each id counted once."""
    rows, kept = table.take(join.matched), join.take(join.matched)
    with editions_first(rows, kept.labels):
        grid = rows.matrix(table.resolve(ref), missing=empty_cell(table.settings), counts=counts)
    keep = count_once(rows, kept.labels, grid.sum(axis=1), summed=table.settings.repeats == "sum")
    report_kept(table, join, ref, grid.sum(axis=1), keep, what)
    return np.column_stack([kept.totals(column * keep) for column in grid.T])


def require_every_area(table: Table[Any], join: Join, what: str) -> None:
    """An area without value shuts at no cost, so a failed join must not pass as a zero."""
    if join.reached.all():
        return
    share = join.absent_share
    is_allowed = table.settings.missing == "zero"
    # Files by block list only the blocks that have jobs.
    is_sparse = join.level == "finer" or table.settings.prefix
    if share > MOST_OUTSIDE and not (is_allowed or is_sparse):
        raise InputError(
            f"{table.name} has no row for {join.absent()}, where {share:.1%} of the residents "
            f'live.{join.hints()} Add them, map ids with `rename`, or set missing = "zero" in '
            f"[{table.section}]."
        )
    table.note(
        "value-missing",
        f"no row for {join.absent()}. An area without {what} may shut at no cost.",
        loud=not is_allowed and share > (MOST_OUTSIDE if is_sparse else 0),
    )


def require_few_unmatched(table: Table[Any], join: Join, real: Floats, what: str) -> None:
    """Areas without rows, beside rows without areas, are the sign of a failed join."""
    if join.reached.all():
        return
    share = float(real @ (1 - join.known)) / max(real.sum(), 1e-9)
    if share > MOST_OUTSIDE and table.settings.outside != "drop":
        largest = join.labels.values[int((real * (1 - join.known)).argmax())]
        raise InputError(
            f"{table.name}: {share:.1%} of the {what} are in unknown places "
            f"({join.unknown_ids(real)}), while there is no row for {join.absent()}.{join.hints()} "
            f'If a row covers several areas, list them: rename = {{ "{largest}" = ["ID", "ID"] }}. '
            f'Or set outside = "drop" in [{table.section}].'
        )
    table.note(
        "value-missing",
        f"no row for {join.absent()} ({join.absent_share:.1%} of the residents), so no {what} are "
        "counted there.",
        loud=join.absent_share > MOST_OUTSIDE,
    )
