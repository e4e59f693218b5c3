"""Stacked levels and breakdowns in a cases table, so that each case is counted once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epiplan.inputs.areas.settings import CasesSettings
from epiplan.inputs.ids.editions import count_distinct, editions, is_time, warn_of_sum
from epiplan.inputs.ids.join import Join
from epiplan.inputs.ids.repeats import breakdown, has_repeats, without_parts
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.table import Table
from epiplan.model.arrays import Bools, Floats, Ints

_MOST_LEVELS = 100


def rows_to_count(
    table: Table[CasesSettings], join: Join, keys: NDArray[Any], counts: Floats
) -> tuple[Bools, bool, frozenset[str]]:
    """The rows of one level and of no total's parts; whether repeats add up; other levels' ids."""
    keys, matched = keys.astype(np.intp), join.matched
    keep = np.ones(len(table), dtype=bool)
    if has_repeats(keys[matched]):
        keep = without_parts(table, keys, counts)
    if has_repeats(keys[matched & keep]):
        own = _one_level(table, join, keys, keep)
        table.count("other levels", keep & ~own)
        keep &= own
    rows = matched & keep
    summed = table.settings.repeats == "sum"
    for name in editions(table.take(rows), keys[rows]) if summed else ():
        if not is_time(table, name):
            warn_of_sum(table, name, "cases")
    is_repeated = not summed and has_repeats(keys[rows])
    if is_repeated and (parts := breakdown(table.take(rows), keys[rows])):
        table.note("rows-summed", f"each day's rows were summed over {', '.join(parts)}.")
        summed = True
    inside = keep.copy()
    for _, levels in _levels(table, join) if not matched[keep].all() else ():
        inside &= (levels.sums(rows.astype(float)) > 0)[levels.codes]
    others = set(join.labels.values) - set(join.labels.take(inside).values)
    return keep, summed, frozenset(others)


def _levels(table: Table[CasesSettings], join: Join) -> list[tuple[str, Labels]]:
    """The columns of a few words that sort the ids into kinds, such as "region" and "county"."""
    most = min(_MOST_LEVELS, len(join.labels.values) / 2 + 1)
    few = [name for name in table.free("text") if len(table.sample().labels(name).values) < most]
    named = [(name, table.labels(name)) for name in few]
    return [(name, levels) for name, levels in named if 1 < len(levels.values) < most]


def _one_level(table: Table[CasesSettings], join: Join, keys: Ints, keep: Bools) -> Bools:
    """Where levels are stacked and share codes, the only level that has all the areas."""
    rows = join.matched & keep
    ids = join.labels.codes[rows]
    for name, levels in _levels(table, join):
        counts = [count_distinct(ids[levels.codes[rows] == k]) for k in range(len(levels.values))]
        whole = np.flatnonzero(np.array(counts) == count_distinct(ids)).tolist()
        own = levels.codes == (whole or [-1])[0]
        is_level = mentions(name, "type level geography kind tier sumlev livello nivel niveau")
        if len(whole) == 1 and is_level and not has_repeats(keys[rows & own]):
            table.note(
                "level-chosen",
                f"column '{name}' stacks several levels. Only '{levels.values[whole[0]]}' was "
                "kept, so that no case is counted twice.",
            )
            return np.asarray(own)
    return keep
