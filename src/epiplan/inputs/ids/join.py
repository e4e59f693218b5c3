"""A column's ids, matched to the areas: which rows belong where, and what is left over."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing, plural
from epiplan.inputs.ids.directory import AMBIGUOUS, Directory, code_of, codes_of, cut, parts_of
from epiplan.inputs.ids.renaming import Renaming
from epiplan.inputs.tables.advice import inline
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.sums import unmatched_totals
from epiplan.inputs.tables.table import TOTALS, UNKNOWN_PLACES, Table
from epiplan.inputs.tables.words import is_total, quoted
from epiplan.model.arrays import Bools, Floats, Ints, Sparse, ratio

# The table's ids are the areas' own, those of parts of areas, or those of groups of areas.
Level = Literal["same", "finer", "coarser"]
MOST_OUTSIDE = 0.05
_ITEMS = ("rows", "shapes")
_ROUNDED = re.compile(r"\d[.,]\d{1,5}[eE]\+\d\d")


@dataclass(frozen=True, eq=False)
class Join:
    labels: Labels
    weights: Sparse  # each label's shares of the areas; what is missing from 1 is unknown
    areas: Directory
    ambiguous: Sequence[str] = ()
    level: Level = "same"

    @cached_property
    def known(self) -> Floats:
        """For each label, the share that reaches the areas."""
        return np.asarray(np.minimum(np.round(self.weights.sum(axis=1), 12), 1.0))

    @cached_property
    def reached(self) -> Bools:
        """For each area, whether any label leads to it."""
        return np.bincount(self.weights.indices, minlength=len(self.areas)) > 0

    @property
    def matched(self) -> Bools:
        """For each row, whether any of it reaches the areas."""
        return np.asarray((self.known > 0)[self.labels.codes])

    @cached_property
    def targets(self) -> Ints:
        """For each label, one area that it leads to, or the number of areas if there is none."""
        starts = self.weights.indptr
        first = np.append(self.weights.indices, 0)[starts[:-1]]
        return np.where(np.diff(starts) > 0, first, len(self.areas))

    @property
    def splits(self) -> bool:
        return bool((self.weights.data != 1).any())

    def totals(self, numbers: Floats) -> Floats:
        """Each area's sum of the rows' numbers."""
        return np.asarray(self.weights.T @ self.labels.sums(numbers))

    def take(self, keep: Bools) -> "Join":
        """The join of some of the rows."""
        if keep.all():
            return self
        used = np.bincount(self.labels.codes[keep], minlength=len(self.known)) > 0
        weights = self.weights[np.flatnonzero(used)]
        return Join(self.labels.take(keep), weights, self.areas, self.ambiguous, self.level)

    def in_one_spelling(self) -> "Join":
        """01001 and 1001, or Forli and Forlì, are the same id twice, not two that add up."""
        own = replace(self.areas, former={}) if self.areas.former else self.areas
        is_direct = (own.locate(self.labels.values) == self.targets).tolist()
        each = zip(codes_of(self.labels.values), is_direct, self.targets.tolist(), strict=True)
        keys = [(None if direct else code, target) for code, direct, target in each]
        first: dict[tuple[str | None, int], int] = {}
        same = np.array([first.setdefault(key, k) for k, key in enumerate(keys)], dtype=np.intp)
        kept, codes = np.unique(same, return_inverse=True)
        labels = Labels(codes[self.labels.codes], [self.labels.values[k] for k in kept.tolist()])
        return replace(self, labels=labels, weights=self.weights[kept])

    def unknown_ids(self, amounts: Floats, among: Bools | bool = True) -> str:
        """The labels that carry most of what is dropped, given an amount for each label."""
        lost = np.flatnonzero((self.known < 1) & among)
        order = lost[np.argsort(-(amounts * (1 - self.known))[lost], kind="stable")]
        return listing(f"'{self.labels.values[k][:40]}'" for k in order.tolist())

    def absent(self) -> str:
        """The areas without a row, the largest first."""
        return self.areas.largest_first(~self.reached)

    @property
    def absent_share(self) -> float:
        """The share of the residents whose area has no row."""
        sizes = self.areas.sizes
        return float(sizes[~self.reached].sum() / max(sizes.sum(), 1e-9))

    @property
    def named_totals(self) -> Bools:
        """For each label, whether it reaches no area and is called a total."""
        named = self.known == 0
        named[named] = [is_total(self.labels.values[k]) for k in np.flatnonzero(named).tolist()]
        return np.asarray(named)

    def sums_of_others(self, amounts: Floats) -> Bools:
        """Which unknown labels are totals, given an amount for each label."""
        # While an area has no row, an unknown id that nearly sums the rest may be that area.
        exactly = self.absent_share > MOST_OUTSIDE
        return unmatched_totals(amounts, self.known == 0, self.named_totals, exactly=exactly)

    def hints(self) -> str:
        """Sentences on why labels may have failed to match. Nothing is assumed from them."""
        unknown = [self.labels.values[k] for k in np.flatnonzero(self.known == 0)[:200].tolist()]
        if rounded := [value for value in unknown if _ROUNDED.fullmatch(value)]:
            return (
                f" A spreadsheet has rounded long ids to the likes of {rounded[0]}. "
                "Download the file again."
            )
        among = np.flatnonzero(~self.reached if not self.reached.all() else self.reached).tolist()
        if not self.reached.all() and (wards := self.areas.parents(unknown, among)):
            return f" If these are parts of the areas, add rename = {inline(wards)}."
        limit = 12 if self.reached.all() else 40
        near = [(value, self.areas.near(value, among)) for value in unknown[:limit]]
        pairs = [
            f"{inline(value)} = {inline(self.areas.ids[k])}" for value, k in near if k is not None
        ]
        names = listing((self.areas.label(k) for _, k in near if k is not None), 8)
        if not pairs:
            return ""
        return f" Did you mean {names}? If so, add rename = {{ {', '.join(pairs[:8])} }}."


def match(
    labels: Labels,
    areas: Directory,
    steps: Sequence[Renaming] = (),
    prefix: int | None = None,
    level: Level = "same",
) -> Join:
    """Cut the labels to a prefix, rename them step by step, and find the areas."""
    values, ambiguous = labels.values, list[str]()
    first = steps[0].olds if steps and not steps[0].is_inline else areas
    if length := prefix or (first.width if level == "finer" else None):
        values = _without_parents(values, cut(values, length, first))
    return Join(labels, _weights(values, areas, steps, level, ambiguous), areas, ambiguous, level)


def _without_parents(values: Sequence[str], short: list[str]) -> list[str]:
    """A tract among its own blocks is their total. Cutting must not make it one more of them."""
    lengths = sorted(set(map(len, values)))
    if len(lengths) < 2 or len(lengths) > 8:
        return short
    parents = {v[:n] for v in values for n in lengths if n < len(v) and v[n] != "."}
    return ["" if value in parents else id_ for value, id_ in zip(values, short, strict=True)]


def _weights(
    values: Sequence[str],
    areas: Directory,
    steps: Sequence[Renaming],
    level: Level,
    ambiguous: list[str],
) -> Sparse:
    if not steps:
        return _located(values, areas, level, ambiguous)
    renamed = steps[0].apply(values)
    news = Labels.of([new for targets in renamed for new, _ in targets])
    onward = _weights(news.values, areas, steps[1:], level, ambiguous)
    rows = np.repeat(np.arange(len(values)), [len(targets) for targets in renamed])
    shares = np.array([share for targets in renamed for _, share in targets], dtype=np.float64)
    by_size = np.isnan(shares)
    sizes = ((onward > 0) @ areas.sizes)[news.codes]
    shares[by_size] = _shares(rows[by_size], sizes[by_size])
    step = sparse.csr_array((shares, (rows, news.codes)), shape=(len(values), len(news.values)))
    weights = sparse.csr_array(step @ onward)
    weights.eliminate_zeros()
    return weights


def _shares(rows: Ints, sizes: Floats) -> Floats:
    """Each entry's share of its row's size; equal shares where nobody lives."""
    whole = np.asarray(np.bincount(rows, sizes), dtype=np.float64)[rows]
    return np.where(whole > 0, ratio(sizes, whole), 1 / np.bincount(rows)[rows])


def _located(values: Sequence[str], areas: Directory, level: Level, ambiguous: list[str]) -> Sparse:
    found = areas.locate(values)
    ambiguous += [values[k] for k in np.flatnonzero(found == AMBIGUOUS).tolist()]
    rows = np.flatnonzero(found >= 0)
    columns = found[rows]
    unknown = np.flatnonzero(found < 0).tolist()
    covers = _coarser(values, areas) if level == "coarser" else {}
    for k in unknown:
        if parts := parts_of(values[k]):
            places = areas.locate(parts, loosely=False)
            covers[k] = np.unique(places[places >= 0]).tolist()
    if covers := {k: places for k, places in covers.items() if places and found[k] < 0}:
        rows = np.append(rows, np.repeat(list(covers), [len(p) for p in covers.values()]))
        columns = np.concatenate([columns, *covers.values()])
    shares = _shares(rows, areas.sizes[columns])
    return sparse.csr_array((shares, (rows, columns)), shape=(len(values), len(areas)))


def _coarser(values: Sequence[str], areas: Directory) -> dict[int, list[int]]:
    """The areas whose ids start with each value, such as a county's tracts."""
    plain = [re.sub(r"\.0+$", "", value) for value in values]
    widest, best = max(map(len, plain), default=0), dict[int, list[int]]()
    for length in (widest, widest + 1):
        if areas.width is None or not 2 <= length < areas.width:
            continue
        members: dict[str, list[int]] = {}
        for k, area in enumerate(areas.ids):
            members.setdefault(code_of(area.zfill(areas.width)[:length]), []).append(k)
        covers = {
            k: members[c] for k, value in enumerate(plain) if (c := code_of(value)) in members
        }
        best = max(best, covers, key=len)
    return best


def report(
    table: Table[Any], join: Join, amounts: Floats, what: str, used: int | None = None
) -> Floats:
    """Say what joined and what was dropped. `amounts` has the `what` of each label.

    Returns them without the totals. `used` counts the rows that were added up, if not all.
    """
    totals = join.known < 0 if what in _ITEMS else join.sums_of_others(amounts)
    real, dropped = amounts * ~totals, (join.known < 1) & ~totals
    lost, is_sum = float(real @ (1 - join.known)), totals[join.labels.codes]
    areas = f"{join.reached.sum():,} of {len(join.areas):,} areas"
    table.fact(f"Joined {areas}: {real.sum() - lost:,.0f} {what}.")
    table.count(TOTALS, is_sum)
    table.count(UNKNOWN_PLACES, ~join.matched & ~is_sum)
    table.account(join.matched if used is None else used)
    if totals.any():
        ids = plural(int(totals.sum()), "id that is a total", "ids that are totals")
        table.note(
            "total-dropped", f"dropped {ids} of other rows: {join.unknown_ids(amounts, totals)}."
        )
    if dropped.any():
        size = f" ({lost:,.0f} {what}, {lost / real.sum():.1%})" if real.any() else ""
        hints = "" if join.reached.all() else join.hints()
        table.note(
            "unknown-dropped",
            f"dropped {plural(int(dropped.sum()), 'id that is', 'ids that are')} not among the "
            f"areas{size * (what not in _ITEMS)}: {join.unknown_ids(amounts, dropped)}.{hints}",
            loud=bool(hints) or join.absent_share > MOST_OUTSIDE,
        )
    return real


def require_clear(table: Table[Any], join: Join, column: Ref | None = None) -> None:
    """Refuse a join that matched nothing, or in which a name fits several areas."""
    if join.ambiguous:
        raise InputError(
            f"{table.name}: '{join.ambiguous[0]}' cannot be told from another place of that name. "
            f"Join by a column of codes, or add `where` or `rename` to [{table.section}]."
        )
    if not join.reached.any():
        place = "" if column is None else f" in column {quoted(table.resolve(column), ' + ')}"
        raise InputError(
            f"{table.name}: none of its ids ({listing(join.labels.values, 3)}){place} is among the "
            f"areas ({listing(join.areas.ids, 3)}).{join.hints()} Check `columns` in "
            f"[{table.section}], or map the ids with `rename` or `prefix`."
        )
