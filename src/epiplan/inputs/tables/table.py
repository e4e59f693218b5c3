"""A table that has been read, and the record of what was made of it."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from epiplan.errors import InputError, listing, plural, suggestion
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables import alternatives, convert
from epiplan.inputs.tables.advice import choose
from epiplan.inputs.tables.cells import Cells
from epiplan.inputs.tables.roles import Role, mentions
from epiplan.inputs.tables.settings import FileSettings, Ref
from epiplan.inputs.tables.words import quoted
from epiplan.model.arrays import Bools, Floats, Ints

S = TypeVar("S", bound=FileSettings, covariant=True)
FILE_DATE = "date in the file name"
USED, TOTALS, UNKNOWN_PLACES = "used", "totals", "unknown places"


@dataclass(frozen=True, eq=False, repr=False)
class Table(Cells[S]):
    """Cells whose columns get roles and are read as figures, and whose rows are accounted for."""

    # Finding columns

    def allow(self, roles: Collection[str]) -> None:
        """Refuse any key of `columns` but these."""
        for key in self.settings.columns:
            if key not in roles:
                raise InputError(
                    f"Unknown key '{self.section}.columns.{key}'.{suggestion(key, roles)} "
                    f"The keys here are {', '.join(roles)}."
                )

    def given(self, role: str) -> Ref | None:
        """The column that the scenario names for a role."""
        ref = self.settings.columns.get(role)
        return None if ref is None else self.use(role, self.resolve(ref))

    def use(self, role: str, names: Sequence[str]) -> Ref:
        """Record what a role's column is."""
        self.log.columns[role] = names[0] if len(names) == 1 else list(names)
        return self.log.columns[role]

    def free(self, kind: str = "any") -> list[str]:
        """The columns without a role so far that hold numbers, dates, text, or anything."""
        refs = (*self.settings.columns.values(), *self.log.columns.values())
        taken = {name for ref in refs for name in self.resolve(ref)}
        return self.holding(kind, [name for name in self.names if name not in taken])

    def find(self, role: Role) -> Ref | None:
        """A role's column: the one in `columns`, else the one whose name and content fit."""
        if (ref := self.given(role.name)) is not None:
            return ref
        named = [name for name in self.free() if role.fit(name)]
        # A column with the very name is taken whatever it holds, so that its fault gets named.
        best = role.best(n for n in named if role.fit(n) > 1 or self.holding(role.kind, [n]))
        return self.best_of(role, best) if best else None

    def require(self, role: Role, *, or_only: bool = False) -> Ref:
        """As `find`. With `or_only`, the only free column of the role's kind will also do."""
        if (ref := self.find(role)) is not None:
            return ref
        if or_only and (left := list(filter(role.allows, self.free(role.kind)))):
            ref = self.one_of(role.name, left, whole=role.whole)
            if mentions(str(ref), role.avoid):
                self.note(
                    "column-guessed",
                    f"column '{ref}' was taken for the {role.name}, for want of another.",
                )
            return ref
        raise self.lacks(role.name)

    def best_of(self, role: Role, names: Sequence[str]) -> Ref:
        """As `one_of`, but "urban population" gives way to a total of which it is a part."""
        if role.kind == "number" and role.whole and role.fit(names[0]) == 1:
            total = alternatives.total_among(self, list(filter(role.allows, self.free())))
            if total and set(names) <= set(total[1]):
                if len(names) > 1 or alternatives.says_total(total[0]):
                    return self.one_of(role.name, [total[0], *total[1]])
                self.note(
                    "column-is-a-part",
                    f"column '{names[0]}' was taken for the {role.name}, but is only a part of "
                    f"'{total[0]}'. Name the right one in {self.section}.columns.",
                    loud=True,
                )
        return self.one_of(role.name, names)

    def one_of(self, role: str, names: Sequence[str], *, whole: bool = True) -> Ref:
        """Use the only candidate, or the one that sums the others. Else stop and name them.

        Without `whole`, that sum must also be called a total.
        """
        if all(self.cells[name].equals(self.cells[names[0]]) for name in names[1:]):
            return self.use(role, names[:1])
        total, parts = alternatives.total_among(self, names) or ("", [])
        if alternatives.says_total(total) or (whole and len(parts) == len(names) - 1):
            self.note(
                "total-kept",
                f"column '{total}' sums {quoted(parts)}, so it was taken for the {role}.",
            )
            return self.use(role, [total])
        fault = f"{self.name}: the {role} could be column {quoted(names, ' or ', 12)}."
        raise choose(self, fault, "columns", role, alternatives.likeliest(self, names))

    def lacks(self, role: str) -> InputError:
        example = '"NAME"' if self.has_header else "POSITION"
        error = InputError(
            f"{self.name}: no column was recognised as the {role}. Name it with columns = "
            f"{{ {role} = {example} }} in [{self.section}]. Its columns: {listing(self.names, 20)}."
        )
        error.menu = f"{self.section}.columns", role, list(self.names)
        return error

    # Reading columns

    def numbers(
        self,
        ref: Ref,
        low: float = 0.0,
        high: float = math.inf,
        *,
        missing: float | None = None,
        counts: bool = False,
    ) -> Floats:
        """Finite numbers from `low` to `high`. Several columns are summed.

        An empty cell is an error unless `missing` gives its value, which may be NaN. `counts`
        says that the column holds people or trips, which helps to read 1.234.
        """
        grid = self.matrix(self.resolve(ref), low, high, missing=missing, counts=counts)
        return grid[:, 0] if grid.shape[1] == 1 else np.asarray(grid.sum(axis=1))

    def matrix(
        self,
        names: Sequence[str],
        low: float = 0.0,
        high: float = math.inf,
        *,
        missing: float | None = None,
        counts: bool = False,
    ) -> Floats:
        """As `numbers`, but rows × columns."""
        return convert.numbers(self, names, (low, high), missing, counts)

    def whole_days(self, ref: Ref, last: int) -> Ints:
        """Days that are counted from 0."""
        days = self.numbers(ref, high=last)
        if (days % 1).any():
            raise InputError(f"{self.place(int((days % 1).argmax()), ref)}: give a whole day.")
        return days.astype(np.intp)

    def dates(self, ref: Ref) -> NDArray[np.datetime64]:
        """Days. A time of day is dropped. Three columns are the year, the month and the day."""
        first, *others = (self.labels(name) for name in self.resolve(ref))
        for other in others:
            first = first.paired(other, "{}-{}".format)
        texts = first.values
        days = convert.days(self, texts, lambda k: self.place(first.index(texts[k]), ref))
        return np.asarray(days[first.codes])

    def shapes(self) -> Any:
        """Each row's outline in degrees, if the table is a shapes file; else None."""
        loaders = [part.shapes for part in self.parts if part.shapes]
        if len(loaders) < len(self.parts):
            return None
        outlines = np.concatenate([load() for load in loaders])
        return outlines if self.rows is None else outlines[self.rows]

    # What was understood

    def count(self, fate: str, rows: Bools | int) -> None:
        """Record what became of some rows: USED, TOTALS, or else why they were dropped."""
        self.log.fates[fate] += int(np.sum(rows))

    def count_cells(self, width: int) -> None:
        """From here on the fates are those of cells, so many to a row."""
        self.log.width = width
        for fate in self.log.fates:
            self.log.fates[fate] *= width

    def without(self, rows: Bools, fate: str) -> Self:
        """The other rows. These are counted as TOTALS, or under the reason why they go."""
        self.count(fate, rows)
        return self.take(~rows)

    def without_totals(self, rows: Bools, note: str = "its row of totals was dropped.") -> Self:
        """The other rows. In the note, {} stands for such words as "2 total rows"."""
        if rows.any():
            self.note("total-dropped", note.format(plural(int(rows.sum()), "total row")))
        return self.without(rows, TOTALS)

    def account(self, used: Bools | int | None = None) -> None:
        """Count the used rows, by default all of these, and state the balance. Warn if it fails."""
        self.count(USED, len(self) if used is None else used)
        fates, width = self.log.fates.copy(), self.log.width
        read = sum(part.cells.num_rows for part in self.parts)
        skipped = sum((Counter(part.skipped) for part in self.parts), Counter[str]())
        skipped["not selected"] = read - skipped.total() - self.log.selected
        for what, count in skipped.items():
            fates[TOTALS if what == "subtotal" else what] += count * width
        unit = "Rows" if width == 1 else "Cells"
        if lost := abs(read * width - fates.total()):
            text = f"{lost:,} of its {unit.lower()} are not accounted for."
            self.note("rows-unaccounted", text, loud=True)
        self.fact(balance(unit, read * width, fates))

    def reading(self) -> Reading:
        """Ask once the table has been used: a key that has done nothing by then never will."""
        log = self.log
        for key in sorted(log.unused):
            text = f"{self.section}.{key} does not apply to this table. Remove it."
            self.note("key-unused", text, loud=True)
        roles = [f"{role} = {quoted(self.resolve(r), ' + ')}" for role, r in self._roles()]
        facts = [*log.facts[:1], *([f"Columns: {', '.join(roles)}."] * bool(roles)), *log.facts[1:]]
        files, notes = (tuple(dict.fromkeys(items)) for items in (log.files, log.notes))
        return Reading(self.section, files, tuple(dict.fromkeys(facts)), notes)  # type: ignore[arg-type]

    def _roles(self) -> list[tuple[str, Ref]]:
        """In the order of the table's columns, whatever the order in which they were found."""
        names = self.names
        return sorted(
            self.log.columns.items(), key=lambda r: (names.index(self.resolve(r[1])[0]), r[0])
        )

    def filled(self, **found: Any) -> S:
        """The settings with the files, the columns and any other `found` keys written out."""
        return self.settings.changed(**{"columns": dict(self._roles()), **self.log.keys, **found})


def balance(unit: str, read: int, fates: Mapping[str, int]) -> str:
    """Such as "Rows: 9 read = 6 used + 1 total + 2 dropped (no date: 2)", with a full stop."""
    dropped = {why: count for why, count in fates.items() if count and why not in (USED, TOTALS)}
    reasons = ", ".join(f"{why}: {count:,}" for why, count in dropped.items())
    return (
        f"{unit}: {read:,} read {'=' if read == sum(fates.values()) else '!='} "
        f"{fates.get(USED, 0):,} used + {plural(fates.get(TOTALS, 0), 'total')} + "
        f"{sum(dropped.values()):,} dropped" + (f" ({reasons})." if reasons else ".")
    )
