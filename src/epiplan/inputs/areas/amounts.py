"""Tables that give amounts by area, such as jobs: the checks that they share."""

from contextlib import suppress
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.ids.join import MOST_OUTSIDE, Join, report
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import is_total
from epiplan.model.arrays import Floats


def stray_amounts(table: Table[Any], join: Join, ref: Ref) -> Floats:
    """For each label, the sum of its rows that match no area. Their faults stop nothing."""
    amounts = np.zeros(len(table))
    with suppress(InputError):
        amounts[~join.matched] = table.take(~join.matched).numbers(ref, missing=0.0, counts=True)
    return join.labels.sums(amounts)


def report_kept(
    table: Table[Any], join: Join, kept: Join, numbers: Floats, stray: Floats, what: str
) -> Floats:
    """Report a join of which only the rows of `kept` were added up. Returns each label's sum."""
    sums = dict(zip(kept.labels.values, kept.labels.sums(numbers).tolist(), strict=True))
    amounts: Floats = stray + np.array([sums.get(value, 0.0) for value in join.labels.values])
    report(table, join, amounts, what)
    return amounts


def require_every_area(table: Table[Any], join: Join, what: str) -> None:
    """An area without value shuts at no cost, so a failed join must not pass as a zero."""
    if join.reached.all():
        return
    people = join.areas.population
    assert people is not None
    share = people[~join.reached].sum() / max(people.sum(), 1e-9)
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
        f"no row for {join.absent()}. An area without {what} may shut at no cost.",
        loud=bool(share and not (is_allowed or is_sparse)),
    )


def require_few_strays(table: Table[Any], join: Join, amounts: Floats, what: str) -> None:
    """Areas without rows, beside rows without areas, are the sign of a failed join."""
    if join.reached.all():
        return
    real = amounts * [not is_total(value) for value in join.labels.values]
    share = float(real @ (1 - join.known)) / max(real.sum(), 1e-9)
    if share > MOST_OUTSIDE and table.settings.outside != "drop":
        largest = join.labels.values[int((real * (1 - join.known)).argmax())]
        raise InputError(
            f"{table.name}: {share:.1%} of the {what} are in unknown places "
            f"({join.strangers(real)}), while there is no row for {join.absent()}.{join.hints()} "
            f'If a row covers several areas, list them: rename = {{ "{largest}" = ["ID", "ID"] }}. '
            f'Or set outside = "drop" in [{table.section}].'
        )
    table.note(f"no row for {join.absent()}, so no {what} are counted there.")
