"""Rows that share an id: the parts of a breakdown, its total, or a mistake."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from epiplan.errors import InputError, listing
from epiplan.inputs.ids.ages import nested_bands
from epiplan.inputs.ids.columns import ORIGIN
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import is_total
from epiplan.model.arrays import Bools, Floats, Ints

_AGES = "age ages agegroup ageband eta alter altersgruppe edad leeftijd idade wiek alder 年齢"
_SEXES = "sex gender sesso geschlecht sexo sexe geslacht kon kjonn 性別 男女"
_SECTORS = "sector industry naics nace sic"
# Columns whose rows add up. Years, units and levels do not.
_PARTS = f"{_AGES} {_SEXES} {_SECTORS} ethnicity race"
_NO_PARTS = "year date time period unit measure level"
_OR_SUM = ' If the rows are parts of a whole, set repeats = "sum".'
_TOTAL_CODES = frozenset({"T", "_T", "TOT", "BTSX", "0+", "00+"})
_MOST_LEVELS = 300
_MOST_KNOWN = 0.8


def has_repeats(keys: Ints) -> bool:
    return bool(len(np.unique(keys)) < len(keys))


def may_hold_totals(table: Table[Any]) -> bool:
    """Whether a free column could have a level that sums the others."""
    return any(mentions(name, _PARTS) for name in table.free()) or any(
        any(map(is_total, table.labels(name).values)) for name in table.free("text")
    )


def total_levels(keys: Ints, levels: Labels, amounts: Floats | None, column: str = "") -> list[int]:
    """The levels that sum the others: by their label, or else by their figures for every key."""
    named = [k for k, text in enumerate(levels.values) if is_total(text) or text in _TOTAL_CODES]
    if len(named) == len(levels.values):
        return []
    if amounts is None or len(named) == 1:
        return named if len(named) == 1 else []
    sums = levels.sums(amounts)
    top = int(sums.argmax())
    if named:  # "Total" beside "Total 65 and over"
        return [top] if top in named else []
    others = sums.sum() - sums[top]
    if len(levels.values) < 3 or not _MOST_KNOWN * sums[top] <= others <= 1.001 * sums[top]:
        return []
    codes = np.unique(keys, return_inverse=True)[1]
    balance = np.bincount(codes, np.where(levels.codes == top, amounts, -amounts))
    # Made-up figures can add up by chance, so the label must look like a code for "all".
    is_code = not levels.values[top].strip("0-_ ") or set(levels.values[top]) == {"9"}
    if mentions(column, _SEXES):  # "Persons", or 3, and perhaps rounded
        return [top] if others >= 0.98 * sums[top] else []
    if is_code and len(sums) > 4:  # its parts may leave out the unknown and the suppressed
        return [top] if (balance > -0.51).all() else []
    return [top] if (np.abs(balance) < 0.51).all() and (is_code or len(sums) > 4) else []


def require_one_level(table: Table[Any], column: Ref, sectors: Iterable[str]) -> None:
    """Refuse a sector beside its own parts, such as 72 and 722."""
    codes = {code for name in sectors if (code := name.rstrip("-/")).isdecimal()}
    for code in sorted(codes):
        if parents := [code[:size] for size in range(2, len(code)) if code[:size] in codes]:
            raise InputError(
                f"{table.name} stacks levels of sectors: {parents[0]} includes {code}. Keep one "
                f'level, such as where = {{ "{column}" = "??" }} in [{table.section}].'
            )


def without_parts(table: Table[Any], keys: Ints, amounts: Floats | None) -> Bools:
    """Where an id has a total, such as all ages, keep it and drop its parts."""
    keep = np.ones(len(table), dtype=bool)
    for name, levels in _varying(table, keys):
        own = levels.take(keep)
        found = total_levels(keys[keep], own, None if amounts is None else amounts[keep], name)
        if not found:
            continue
        label = own.values[found[0]]
        is_sum = levels.where(label.__eq__) & keep
        parts = keep & ~is_sum & np.isin(keys, keys[is_sum])
        if parts.any():
            keep &= ~parts
            table.note(
                f"column '{name}' has the total '{label}', so its {parts.sum():,} other rows "
                "were left out, and nobody is counted twice."
            )
    return keep


def breakdown(table: Table[Any], keys: Ints) -> list[str]:
    """The columns, such as age and sex, that tell all repeated rows apart. Empty if none do."""
    names = [name for name in table.free() if mentions(name, _PARTS) or (ORIGIN.fit(name) > 1)]
    for name in names:
        if mentions(name, _SECTORS):
            require_one_level(table, name, table.labels(name).values)
        elif mentions(name, _AGES) and (bands := nested_bands(table.labels(name).values)):
            raise InputError(
                f"{table.name}, column '{name}': the ages '{bands[0]}' include '{bands[1]}'. Keep "
                f'bands that do not overlap, with where = {{ "{name}" = ["{bands[0]}", ...] }} in '
                f"[{table.section}]."
            )
        keys = combined(keys, table.labels(name).codes)
    return [] if has_repeats(keys) else names


def count_once(table: Table[Any], ids: Labels, amounts: Floats, *, summed: bool) -> Bools:
    """The rows to add up, so that each id is counted once. Other repeats are an error."""
    keys = ids.codes.astype(np.intp)
    if len(ids.values) == len(ids):
        return np.ones(len(ids), dtype=bool)
    keep = without_parts(table, keys, amounts)
    left = table.take(keep)
    if summed or not has_repeats(keys[keep]):
        return keep
    if names := breakdown(left, keys[keep]):
        table.note(f"each id's rows were summed over {listing(names)}.")
    else:
        require_once(left, ids.take(keep), or_sum=True)
    return keep


def require_once(table: Table[Any], ids: Labels, *, or_sum: bool = False) -> None:
    if len(ids.values) < len(ids):
        first, second = first_repeat(ids.codes.astype(np.intp))
        raise InputError(
            f"{table.place(second)}: '{ids[second]}' is listed twice (also in "
            f"{table.place(first)}). {remedy(table, first, second, or_sum)}"
        )


def remedy(table: Table[Any], first: int, second: int, or_sum: bool = True) -> str:
    """How to keep one of two rows: with `where`, if a column of a few values tells them apart."""
    pair = table.take(np.array([first, second]))
    apart = [name for name in table.free() if len(pair.labels(name).values) > 1][:_MOST_LEVELS]
    few = [n for n in apart if len(table.labels(n).values) <= min(len(table) / 2, _MOST_LEVELS)]
    if not few:
        return "Give it once." + _OR_SUM * or_sum
    name = min(few, key=lambda name: len(table.labels(name).values))
    values = table.labels(name).values
    return (
        f"Column '{name}' holds {listing(values, 8)}: keep one, such as "
        f'where = {{ "{name}" = "{pair.labels(name)[1]}" }} in [{table.section}].'
    ) + _OR_SUM * (or_sum and not mentions(name, _NO_PARTS))


def first_repeat(keys: Ints) -> tuple[int, int]:
    """The first row whose key has been seen, after the row where it was."""
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    second = int((firsts[codes] != np.arange(len(keys))).argmax())
    return int(firsts[codes[second]]), second


def combined(keys: Any, others: Any) -> Ints:
    """One key for each pair."""
    pairs = keys.astype(np.int64) * (int(others.max(initial=0)) + 1) + others
    return np.asarray(np.unique(pairs, return_inverse=True)[1], dtype=np.intp)


def _varying(table: Table[Any], keys: Ints) -> Iterator[tuple[str, Labels]]:
    """The free columns of a few labels that differ between the rows of one key."""
    distinct = len(np.unique(keys))
    texts = set(table.free("text"))
    for name in table.free()[:_MOST_LEVELS]:
        if name in texts or mentions(name, _PARTS):
            levels = table.labels(name)
            if (
                len(levels.values) <= _MOST_LEVELS
                and combined(keys, levels.codes).max() >= distinct
            ):
                yield name, levels
