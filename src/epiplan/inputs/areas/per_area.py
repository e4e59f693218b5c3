"""Settings that may differ by area: a number, a column, numbers by id, or a table of their own."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.areas.settings import PerAreaSetting
from epiplan.inputs.ids.directory import AMBIGUOUS
from epiplan.inputs.ids.join import Join, report
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.ids.repeats import require_once
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.settings import Ref, TableSettings
from epiplan.inputs.tables.table import Table
from epiplan.model.arrays import Floats, ratio


@dataclass(frozen=True, eq=False)
class PerAreaReader:
    roster: Roster
    readings: list[Reading] = field(default_factory=list)  # of the tables that settings name

    def numbers(
        self, setting: PerAreaSetting, key: str, default: float | None, most: float = math.inf
    ) -> Floats | float:
        """`default` is for the areas that are left out. None makes that an error."""
        # An empty limit is no limit, but an empty measurement is a fault.
        empty = default if key.startswith("limits.") else None
        if isinstance(setting, float | int):
            return float(setting)
        if isinstance(setting, str):
            own = self.roster.table
            own.fact(f"{key} is column '{own.resolve(setting)[0]}'.")
            return self.roster.mean(own.numbers(setting, high=most, missing=empty))
        found = np.full(len(self.roster.ids), math.nan if default is None else default)
        if isinstance(setting, dict):
            # Wildcards go first, so that an area's own entry wins.
            for name in sorted(setting, key=lambda name: not _is_pattern(name)):
                found[self.areas([name], key)] = setting[name]
            return found
        table, join, ref = self.joined(setting, key, "number")
        numbers = table.numbers(ref, high=most, missing=empty)
        means = ratio(join.totals(numbers), join.totals(np.ones(len(table))))
        return np.where(join.reached, means, found)

    def joined(
        self, settings: TableSettings, key: str, kind: str
    ) -> tuple[Table[TableSettings], Join, Ref]:
        """A table of one figure for each area. Its column's role is the key's last word."""
        table, role = read_table(settings, key), key.rpartition(".")[2]
        table.allow(["id", role])
        ref = table.find(Role(role, "value share"))
        join = Joiner(table, self.roster.directory, coarser=True).find()
        ref = ref or table.require(
            Role(role, kind="number" if kind == "number" else "any"), or_only=True
        )
        report(table, join, join.labels.sums(), "rows")
        if not join.reached.all():
            table.note("default-used", f"no row for {join.absent()}, so the default holds there.")
        table, join = table.take(join.matched), join.take(join.matched)
        require_once(table, join.labels)
        self.readings.append(table.reading())
        return table, join, ref

    def areas(self, names: Iterable[str | int], key: str) -> list[int]:
        """The areas with these ids or names. `*` and `?` are wildcards."""
        directory, texts = self.roster.directory, [str(name) for name in names]
        found: list[int] = []
        for text, place in zip(texts, directory.locate(texts).tolist(), strict=True):
            if place == AMBIGUOUS:
                raise InputError(f"{key}: several areas are called '{text}'. Give the id.")
            places = [place] if place >= 0 else []
            if not places and _is_pattern(text):
                places = [k for k, area in enumerate(directory.ids) if fnmatchcase(area, text)]
            if not places:
                near = directory.near(text, range(len(directory)))
                hint = "" if near is None else f" Did you mean {directory.label(near)}?"
                raise InputError(f"{key}: there is no area '{text}'.{hint} Give an id or a name.")
            found += places
        return found


def _is_pattern(text: str) -> bool:
    return "*" in text or "?" in text
