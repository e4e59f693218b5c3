"""Columns whose rows repeat the same people, such as years, dates and units. They never add up."""

from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from epiplan.errors import InputError, listing
from epiplan.inputs.tables.advice import inline
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import YEAR
from epiplan.model.arrays import Bools, Floats, Ints

_TIMES = (
    "year date period month week weekday quarter day jahr annee anno ano jaar vuosi rok datum "
    "fecha monat mois mes 年度 年次"
)
_UNITS = "unit measure scenario"
_VERSIONS = f"{_UNITS} variant indicator level job_type"
_MOST_COLUMNS = 300


def combined(keys: Any, others: Any) -> Ints:
    """One key for each pair, numbered from 0 in sorted order."""
    pairs = keys.astype(np.int64) * (int(others.max(initial=0)) + 1) + others
    if len(pairs) and pairs.min() >= 0 and pairs.max() < 4 * len(pairs):  # counting beats sorting
        return np.asarray((np.cumsum(np.bincount(pairs) > 0) - 1)[pairs], dtype=np.intp)
    return np.asarray(np.unique(pairs, return_inverse=True)[1], dtype=np.intp)


def count_distinct(keys: Any) -> int:
    """By sorting, since `np.unique` hashes, which is many times slower for many distinct keys."""
    return int(np.count_nonzero(np.diff(np.sort(keys)))) + bool(len(keys))


def varies(keys: Any, levels: Labels) -> bool:
    """Whether the rows of some key differ in their level."""
    return bool(combined(keys, levels.codes).max(initial=-1) >= count_distinct(keys))


def is_time(table: Table[Any], name: str) -> bool:
    """By what a column holds, such as 2021 or 2021Q3, or else by its name."""
    values = table.sample().labels(name).values
    is_years = all(YEAR.match(value) and not value[4:5].isspace() for value in values)
    is_said = mentions(name, _TIMES) or name.lower() == "time"
    is_few = len(table.labels(name).values) <= len(table) / 2 if is_years or is_said else False
    return is_few or (is_years and is_said) or bool(table.holding("date", [name]))


def editions(table: Table[Any], keys: Ints) -> list[str]:
    """The columns of times, and then of units and the like, that differ within a key."""
    free, sample = table.free()[:_MOST_COLUMNS], table.sample()
    times = [name for name in free if is_time(sample, name) or mentions(name, "date")]
    if "date" in table.log.columns:  # cases by day of report may be split by day of onset
        times = []
    versions = [name for name in free if mentions(name, _VERSIONS) and name not in times]
    found = [name for name in (*times, *versions) if varies(keys, table.labels(name))]
    return sorted(found, key=lambda name: (name in versions, not mentions(name, _TIMES)))


def named_editions(table: Table[Any]) -> list[str]:
    """The columns that are called years or units and hold several, whether or not rows repeat."""
    sample = table.sample(2000)
    named = [name for name in table.free() if mentions(name, f"{_TIMES} {_UNITS}")]
    return [name for name in named if len(sample.labels(name).values) > 1]


def in_time(table: Table[Any], name: str) -> list[int]:
    """The codes of a column's dates or years, from the first until today. Empty if it has none."""
    labels, today = table.labels(name), date.today().isoformat()
    times = [
        f"{year[0]}-00 {text}" if (year := YEAR.search(text)) else "" for text in labels.values
    ]
    with suppress(InputError):
        firsts = np.unique(labels.codes, return_index=True)[1]
        times = table.take(firsts).dates(name).astype(str).tolist()
    return sorted((k for k, time in enumerate(times) if "" < time <= today), key=times.__getitem__)


def latest(table: Table[Any], name: str, amounts: Floats | None = None) -> str | None:
    """The last date or year that is whole: its figures do not fall far short of those before."""
    labels, order = table.labels(name), in_time(table, name)
    sums = labels.sums(None if amounts is None else np.nan_to_num(amounts))[order]
    whole = [
        k for n, k in enumerate(order) if sums[n] >= 0.9 * sums[max(n - 3, 0) : n + 1].max() > 0
    ]
    return labels.values[whole[-1]] if whole else None


def steady_rows(table: Table[Any], name: str, keys: Ints, amounts: Floats) -> Bools | None:
    """Each key's last rows, if it has the same figure on every date, as in a table of cases."""
    labels = table.labels(name)
    rank = np.zeros(len(labels.values), dtype=np.intp)
    if not (table.holding("date", [name]) and (order := in_time(table, name))):
        return None
    rank[order] = np.arange(1, len(order) + 1)
    known, cells = ~np.isnan(amounts), combined(keys, labels.codes)
    sums = np.bincount(cells, np.nan_to_num(amounts))[cells]
    if varies(keys[known], Labels(np.unique(sums[known], return_inverse=True)[1], [])):
        return None
    times, last = rank[labels.codes] + known * len(rank), np.zeros(keys.max() + 1, dtype=np.intp)
    np.maximum.at(last, keys, times)
    return np.asarray(times == last[keys])


def warn_of_sum(table: Table[Any], name: str, what: str) -> None:
    where = {**(table.settings.where or {}), name: latest(table, name) or "VALUE"}
    values = listing(sorted(table.labels(name).values))
    table.note(
        "editions-summed",
        f"the {what} were summed over column '{name}' ({values}). To keep one, set where = "
        f"{inline(where)} in [{table.section}].",
        loud=True,
    )
