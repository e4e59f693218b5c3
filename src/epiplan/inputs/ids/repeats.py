"""Rows that share an id: the parts of a breakdown, its total, or a mistake."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from epiplan.errors import InputError, listing
from epiplan.inputs.ids.ages import nested_bands, outer_bands
from epiplan.inputs.ids.columns import ORIGIN
from epiplan.inputs.ids.editions import (
    combined,
    count_distinct,
    editions,
    latest,
    steady_rows,
    varies,
    warn_of_sum,
)
from epiplan.inputs.tables.advice import choose
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.sums import MOST_KNOWN, adds_up, beyond_chance, step_of, sums_by
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import is_total
from epiplan.model.arrays import Bools, Floats, Ints

_AGES = "age ages agegroup ageband eta alter altersgruppe edad leeftijd idade wiek alder 年齢"
_SEXES = "sex gender sesso geschlecht sexo sexe geslacht kon kjonn 性別 男女"
_SECTORS = "sector industry naics nace sic"
# Columns whose rows add up. Years, units and levels do not.
_PARTS = f"{_AGES} {_SEXES} {_SECTORS} ethnicity race"
_OR_SUM = ' If the rows are parts of a whole, set repeats = "sum".'
_TOTAL_CODES = frozenset({"T", "_T", "TOT", "BTSX", "0+", "00+"})
_MOST_LEVELS, _MOST_CODES = 300, 30


def has_repeats(keys: Ints) -> bool:
    return count_distinct(keys) < len(keys)


def total_level(keys: Ints, levels: Labels, amounts: Floats, column: str = "") -> int | None:
    """The level that sums the others. The more its label says so, the less its figures must."""
    keys = np.unique(keys, return_inverse=True)[1]
    sums, cells = levels.sums(amounts), combined(keys, levels.codes)
    named = [k for k, text in enumerate(levels.values) if _says_total(text)]
    if len(named) == len(sums):
        return None
    figures, step = np.bincount(cells, amounts)[cells], step_of(amounts)
    # "Total" comes before "Total 65 and over".
    for top in dict.fromkeys([*sorted(named, key=lambda k: -sums[k])[:1], int(sums.argmax())]):
        is_own, label, largest = levels.codes == top, levels.values[top], np.zeros(keys.max() + 1)
        np.maximum.at(largest, keys[~is_own], figures[~is_own])
        own, others = (sums_by(keys, amounts * rows) for rows in (is_own, ~is_own))
        has = own > 0
        if not has.any() or (own >= largest - step)[has].mean() < 0.9:
            continue
        everywhere = has.sum() >= 0.9 * (others > 0).sum()
        own, others = own[has], others[has]
        share = others.sum() / own.sum()
        is_covered = MOST_KNOWN <= share <= 1.02
        if top in named:  # T may be a ward, or the sector of households
            is_sure = is_total(label) or mentions(column, f"{_AGES} {_SEXES}") or label[0] == "0"
            if is_sure or (everywhere and share <= 1.02) or 0.98 <= share <= 1.02:
                return top
        elif len(sums) > 2:
            is_code = not label.strip("0-_ ") or set(label) == {"9"}
            times = max(round(share), 1)  # the same people may be split in several ways
            is_sum = adds_up(times * own, others, len(sums), step).mean() >= 0.95
            is_sum = is_sum and 2 * times < len(sums) and _stands_out(sums, top)
            if (
                (is_sum and (is_code or beyond_chance(own, step)))
                or (mentions(column, _SEXES) and 0.98 <= share <= 1.001)
                or (is_code and len(sums) > 4 and is_covered and (own > others - 0.51).all())
            ):
                return top
    return None


def _stands_out(sums: Floats, top: int) -> bool:
    """Three equal parts are not a total and two splits of it."""
    return bool((sums > 0.99 * sums[top]).sum() <= 2)


def _says_total(label: str) -> bool:
    return is_total(label) or label in _TOTAL_CODES or (len(label) > 1 and not label.strip("0-"))


def require_one_level(table: Table[Any], column: Ref, sectors: Sequence[str]) -> None:
    """Refuse a sector beside its own parts, such as 72 and 722, or 31-33 and 311."""
    codes = {code: name for name in sectors if (code := name.rstrip("-/")).isdecimal()}
    for name in sectors:
        if ends := re.fullmatch(r"(\d\d)-(\d\d)", name):
            codes = {f"{k:02}": name for k in range(int(ends[1]), int(ends[2]) + 1)} | codes
    parents = {
        name: codes[code[:size]]
        for code, name in sorted(codes.items())
        for size in range(2, len(code))
        if code[:size] in codes
    }
    for name, parent in parents.items():
        fault = f"{table.name} stacks levels of sectors: {parent} includes {name}. Keep one level."
        widest = [sector for sector in sectors if sector not in parents]
        raise choose(table, fault, "where", table.resolve(column)[0], widest)


def without_parts(table: Table[Any], keys: Ints, amounts: Floats) -> Bools:
    """Where an id has a total, such as all ages, keep it and drop its parts."""
    keep = np.ones(len(table), dtype=bool)
    for name, levels in _varying(table, keys):
        own = levels.take(keep)
        if (found := total_level(keys[keep], own, amounts[keep], name)) is None:
            continue
        label = own.values[found]
        is_sum = levels.where(label.__eq__) & keep
        parts = keep & ~is_sum & np.isin(keys, keys[is_sum])
        if parts.any():
            keep &= ~parts
            table.count("parts of totals", parts)
            table.note(
                "total-kept",
                f"column '{name}' has the total '{label}', so its {parts.sum():,} other rows "
                "were left out, and nobody is counted twice.",
            )
    return keep


def breakdown(table: Table[Any], keys: Ints) -> list[str]:
    """The columns, such as age and sex, that tell all repeated rows apart. Empty if none do."""
    names = [name for name in table.free() if mentions(name, _PARTS) or (ORIGIN.fit(name) > 1)]
    for name in names:
        if mentions(name, _SECTORS):
            require_one_level(table, name, table.labels(name).values)
        elif mentions(name, _AGES) and (bands := nested_bands(table.labels(name).values)):
            fault = f"{table.name}, column '{name}': the ages '{bands[0]}' include '{bands[1]}'."
            fault += " Keep a list of bands that do not overlap."
            raise choose(table, fault, "where", name, outer_bands(table.labels(name).values))
        keys = combined(keys, table.labels(name).codes)
    return [] if has_repeats(keys) else names


def count_once(table: Table[Any], ids: Labels, amounts: Floats, *, summed: bool) -> Bools:
    """The rows to add up, so that each id is counted once. Other repeats are an error.

    A figure that is missing may be NaN.
    """
    keys = ids.codes.astype(np.intp)
    if len(ids.values) == len(ids):
        return np.ones(len(ids), dtype=bool)
    keep = without_parts(table, keys, np.nan_to_num(amounts))
    left = table.take(keep)
    for name in editions(left, keys[keep])[:1]:
        if summed:
            warn_of_sum(left, name, "figures")
        elif (last := steady_rows(left, name, keys[keep], amounts[keep])) is not None:
            table.note(
                "repeats-identical",
                f"each id has the same figure for every '{name}', so its last was taken.",
            )
            table.count("repeats", ~last)
            keep[keep], left = last, left.take(last)
    if summed or not has_repeats(keys[keep]):
        return keep
    if names := breakdown(left, keys[keep]):
        table.note("rows-summed", f"each id's rows were summed over {listing(names)}.")
    else:
        require_once(left, ids.take(keep), amounts[keep])
    return keep


@contextmanager
def editions_first(table: Table[Any], ids: Labels) -> Iterator[None]:
    """While figures are read: a fault in a year that nobody wants must not hide the choice."""
    try:
        yield
    except InputError:
        if editions(table, ids.codes.astype(np.intp)) and not table.settings.repeats:
            require_once(table, ids)
        raise


def refuse_repeats(
    table: Table[Any], keys: Ints, verb: str = "repeats", remedy: str = "Give each once."
) -> None:
    if has_repeats(keys):
        first, second = first_repeat(keys)
        raise InputError(f"{table.place(second)} {verb} {table.place(first)}. {remedy}")


def require_once(table: Table[Any], ids: Labels, amounts: Floats | None = None) -> None:
    """With `amounts`, the rows could also be summed."""
    if len(ids.values) < len(ids):
        first, second = first_repeat(keys := ids.codes.astype(np.intp))
        fault = f"{table.place(second)}: '{ids[second]}' is listed twice"
        fault += f" (also in {table.place(first)})."
        raise repeat_error(table, keys, (first, second), fault, amounts)


def repeat_error(
    table: Table[Any], keys: Ints, rows: tuple[int, int], fault: str, amounts: Floats | None
) -> InputError:
    """How to keep one of two rows. Of years the last is advised; of other levels, none."""
    pair = table.take(np.array(rows))
    apart = [name for name in table.free() if len(pair.labels(name).values) > 1][:_MOST_LEVELS]
    most = min(len(table) / 2, _MOST_LEVELS)
    few = sorted((len(table.labels(name).values), name) for name in apart)
    # A date of founding, say, is no edition: most ids lack most of its values.
    versions = [
        name
        for name in editions(table, keys)
        if combined(keys, table.labels(name).codes).max() + 1
        >= 0.3 * (keys.max() + 1) * len(table.labels(name).values)
    ]
    if amounts is not None and apart and not versions:
        is_copy = len(table) > 4 and not varies(keys, Labels.of(amounts.astype(str).tolist()))
        fault += _OR_SUM * bool(not is_copy or amounts.max() < 100)
    if not (names := versions or [name for count, name in few if count <= most]):
        return InputError(f"{fault} {'Otherwise give' if _OR_SUM in fault else 'Give'} it once.")
    fault += f" Column '{names[0]}' holds {listing(table.labels(names[0]).values, 8)}."
    return choose(
        table, fault, "where", names[0], latest(table, names[0], amounts) if versions else None
    )


def first_repeat(keys: Ints) -> tuple[int, int]:
    """The first row whose key has been seen, after the row where it was."""
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    second = int((firsts[codes] != np.arange(len(keys))).argmax())
    return int(firsts[codes[second]]), second


def _varying(table: Table[Any], keys: Ints) -> Iterator[tuple[str, Labels]]:
    """The free columns of a few labels or codes that differ between the rows of one key."""
    texts, sample, distinct = set(table.free("text")), table.sample(), count_distinct(keys)
    for name in table.free()[:_MOST_LEVELS]:
        is_label = name in texts or mentions(name, _PARTS)
        # Numbers are codes only if every key has each of them once.
        is_code = not is_label and len(sample.labels(name).values) * distinct == len(keys)
        if is_label or (is_code and len(keys) <= _MOST_CODES * distinct):
            levels = table.labels(name)
            if len(levels.values) <= _MOST_LEVELS and varies(keys, levels):
                yield name, levels
