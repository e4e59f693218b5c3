"""Find the column whose values match the areas, and join it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epiplan.errors import InputError, listing, suggestion
from epiplan.inputs.ids.columns import (
    DESTINATION,
    Candidate,
    looks_like_id,
    names_a_place,
    single_columns,
    split_columns,
)
from epiplan.inputs.ids.crosswalk import load_renamings
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.editions import combined, varies
from epiplan.inputs.ids.join import Join, Level, match, require_clear
from epiplan.inputs.tables.advice import choose
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.settings import ID_KEYS, Ref
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import is_missing, quoted

_SAMPLE = 20_000
_CLEAR = 0.5  # of the best fit: a column that does less is not considered


@dataclass(frozen=True, eq=False)
class Option:
    columns: Candidate
    join: Join
    fit: float

    @property
    def is_text(self) -> bool:
        return not any(value[:1].isdigit() for value in self.join.labels.values[:20])


class Joiner:
    """Joins a table's columns to the areas, through its `prefix` and `rename`.

    `roles` are the keys of `columns` that hold ids. With `coarser`, a row may stand for all the
    areas whose ids start with its own.
    """

    def __init__(
        self,
        table: Table[Any],
        areas: Directory,
        roles: Sequence[str] = ("id",),
        *,
        coarser: bool = False,
    ) -> None:
        self.table, self.areas = table, areas
        self.steps = load_renamings(table, areas, roles)
        table.log.unused -= ID_KEYS
        self.levels: list[Level] = ["same", "finer", "coarser"][: 2 + coarser]  # type: ignore[assignment]
        if table.settings.prefix:
            self.levels = ["same"]

    def match(self, labels: Labels, level: Level = "same") -> Join:
        return match(labels, self.areas, self.steps, self.table.settings.prefix, level)

    def join(self, labels: Labels, column: Ref | None = None) -> Join:
        """The join of any labels, such as a matrix's header. It is refused if nothing matches."""
        join = first = self.match(labels)
        for level in self.levels[1:]:
            if not join.reached.any() and _are_codes(labels):
                join = self.match(labels, level)
        join = join if join.reached.any() else first
        require_clear(self.table, join, column)
        self._describe(join)
        return join

    def column(self, ref: Ref) -> Join:
        """A column's join. A row without an id goes by its name, if the table has names."""
        labels = self.table.labels(ref)
        is_named = bool(self.steps) and "" in self.steps[0].olds.ids
        if "" in labels.values and not is_named and (names := self._names_beside(ref)) is not None:
            labels = labels.paired(names, lambda id_, name: id_ or name)
        return self.join(labels, ref)

    def find(self, role: str = "id", *, at_work: bool = False) -> Join:
        """The join of the one column of ids. With `at_work`, a workplace beats a home."""
        if (ref := self.table.given(role)) is None:
            if not (options := self.options()):
                raise self.no_match(role)
            if not any(map(_is_labelled, options)):
                self._doubt(options[0])
            if at_work:
                options = [o for o in options if DESTINATION.fit(o.columns[0])] or options
            ref = self.table.use(role, self.agreed(options, role).columns)
        return self.column(ref).in_one_spelling()

    def options(self, least: float = _CLEAR) -> list[Option]:
        """The columns that match the areas at `least` so well as the best, which comes first."""
        found: list[Option] = []
        few = self.table.sample(_SAMPLE) if len(self.table) > 10 * _SAMPLE else self.table
        has_numbers = any(one.has_numbers for one in (self.areas, *(s.olds for s in self.steps)))
        for candidates, level in self._attempts():
            for columns in candidates:
                if level == "same" and not has_numbers and few.is_numeric(columns):
                    continue  # a column of counts has many values, and none can match
                labels = few.labels(list(columns))
                if level == "same" or _are_codes(labels):
                    found += _option(columns, self.match(labels, level), self.table.has_header)
            if any(option.fit > 0.5 and not option.join.ambiguous for option in found):
                break
        found.sort(key=lambda option: -option.fit)
        return [option for option in found if option.fit >= least * found[0].fit]

    def agreed(self, options: Sequence[Option], role: str) -> Option:
        """The best of columns that say the same. If they differ, stop and name them."""
        groups: list[list[Option]] = []
        for option in options:
            if group := next(
                (group for group in groups if agree(group[0].join, option.join)), None
            ):
                group.append(option)
            else:
                groups.append([option])
        # Counts and row numbers can look like ids by chance. Names backed by codes cannot.
        groups = [c for c in groups if len(c) > 1 and any(o.is_text for o in c)] or groups
        groups = [c for c in groups if any(map(_is_labelled, c))] or groups
        if len(groups) > 1:
            names = quoted([" + ".join(group[0].columns) for group in groups], " or ")
            fault = f"the {role} could be column {names}, which match the areas differently."
            raise choose(self.table, f"{self.table.name}: {fault}", "columns", role, None)
        # Codes are surer than names, and a row without a code still goes by its name.
        most = max(option.join.reached.sum() for option in groups[0])
        return max(
            groups[0],
            key=lambda o: (
                not o.join.ambiguous,
                o.join.reached.sum() >= 0.8 * most and looks_like_id(o.columns[0]),
                o.fit,
            ),
        )

    def no_match(self, role: str) -> InputError:
        table = self.table
        for (name,) in single_columns(table):
            if names_a_place(name):
                require_clear(table, self.match(table.labels(name)), name)
        names = table.parts[0].cells.column_names  # also those that were ruled out beforehand
        return InputError(
            f"{table.name}: no column for the {role} holds the areas' ids "
            f"({listing(self.areas.ids, 3)}) or names. Its columns: {listing(names, 20)}. "
            f"Name one in {table.section}.columns, or map the ids with `rename` or `prefix`."
        )

    def check_renames(self, *joins: Join) -> None:
        """Point out a pair of `rename` that did nothing, or that leads nowhere."""
        if not self.steps or not self.steps[0].is_inline or self.table.settings.prefix:
            return
        values = [value for join in joins for value in join.labels.values]
        olds = self.steps[0].olds
        used = set(olds.locate(values, loosely=False).tolist())
        for k, old in enumerate(olds.ids):
            if k not in used:
                self.table.note(
                    "rename-unused",
                    f"`rename` has '{old}', but no row does.{suggestion(old, values[:5000])}",
                )
            elif len(self.steps) == 1:
                news = [new for new, _ in self.steps[0].targets(k) if new]
                lost = [n for n, at in zip(news, self.areas.locate(news), strict=True) if at < 0]
                if lost and any(join.level == "same" for join in joins):
                    self.table.note(
                        "rename-leads-nowhere",
                        f"`rename` leads to {listing(lost)}, not among the areas.",
                        loud=True,
                    )

    def _doubt(self, option: Option) -> None:
        """Small counts match small ids by chance, while the real ids match none."""
        table, own = self.table.take(np.arange(min(len(self.table), _SAMPLE))), list(option.columns)
        days = np.zeros(len(table), dtype=np.intp)
        for name in table.holding("date", table.names):
            days = combined(days, table.labels(name).codes)
        texts = table.free("text")
        for name in [n for n in table.free() if n not in own and (n in texts or looks_like_id(n))]:
            labels = table.labels(name)
            keys, is_place = labels.codes.astype(np.intp), names_a_place(name)
            is_key = combined(days, keys).max() + 1 >= 0.9 * len(table)
            if not (is_key or is_place) or self.match(labels).reached.any():
                continue
            taken = table.labels([*own])
            if varies(taken.codes, labels) and varies(keys, taken):
                require_clear(table, self.match(labels), name)
            if is_key and max(map(len, self.areas.ids)) < 4 and table.has_header:
                table.note(
                    "column-guessed",
                    f"column {quoted(own)} was taken for the id, though it may be a count. If the "
                    f"ids are in '{name}', name that in `columns`, and map them with `rename`.",
                    loud=True,
                )

    def _attempts(self) -> Iterator[tuple[list[Candidate], Level]]:
        singles = single_columns(self.table)
        yield singles, "same"
        split = split_columns(self.table)
        yield split, "same"
        for level in self.levels[1:]:
            yield [c for c in (*singles, *split) if names_a_place(c[0])], level

    def _names_beside(self, ref: Ref) -> Labels | None:
        own = self.table.resolve(ref)
        if len(self.table.log.columns.keys() & {"origin", "destination"}):
            return None
        texts = self.table.holding("text", [n for n in self.table.names if n not in own])
        named = [self.table.labels(name) for name in texts if names_a_place(name)]
        return max(named, key=lambda labels: len(labels.values), default=None)

    def _describe(self, join: Join) -> None:
        if join.level == "finer":
            self.table.note(
                "ids-cut", "its ids are parts of the areas, so they were cut to the areas' length."
            )
        shared = np.flatnonzero(np.diff(join.weights.indptr) > 1).tolist()
        if shared and not any(step.has_shares for step in self.steps):
            labels = listing((f"'{join.labels.values[k]}'" for k in shared), 3)
            self.table.note(
                "shared-by-population",
                f"rows that cover several areas were shared by population: {labels}.",
            )


def agree(one: Join, other: Join) -> bool:
    """Whether two columns put the same rows in the same areas, but for a stray few."""
    a, b = one.targets[one.labels.codes], other.targets[other.labels.codes]
    both = (a < len(one.areas)) & (b < len(one.areas))
    return bool((a != b)[both].sum() <= 0.05 * both.sum())


def _option(columns: Candidate, join: Join, has_header: bool) -> list[Option]:
    """A column fits by the share of the areas that it reaches, and of its rows that match."""
    option = Option(columns, join, 0.0)
    reach = (join.reached.sum() + len(join.ambiguous)) / len(join.areas)
    filled = ~join.labels.where(is_missing) | join.matched
    hits = join.matched.sum() / max(filled.sum(), 1)
    if not reach or (hits < 0.5 and has_header and not _is_labelled(option) and reach < 0.9):
        return []
    # A national file holds many other places, so its misses count for less than a count's do.
    fit = reach * (hits**0.25 if _is_labelled(option) else hits)
    return [Option(columns, join, float(fit))]


def _is_labelled(option: Option) -> bool:
    name = option.columns[0]
    return option.is_text or looks_like_id(name) or names_a_place(name)


def _are_codes(labels: Labels) -> bool:
    values = labels.values[:200]
    return (
        sum(any(map(str.isdigit, value)) and " " not in value for value in values) > len(values) / 2
    )
