"""`[value]`: what each area is worth, counted where the activity happens."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.amounts import read_amounts, require_every_area
from epiplan.inputs.areas.flows import Flows
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.areas.settings import ValueSettings
from epiplan.inputs.ids.columns import ORIGIN
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import Table
from epiplan.model.arrays import Floats
from epiplan.model.note import Note, warning

RESIDENTS_WARNING = warning(
    "value-by-residents",
    "The value is counted where people live, not where they work. Such a plan shuts "
    "business districts and understates its cost. Give jobs or GDP by place of work, or set "
    'source = "arrivals" in [value].',
)
ARRIVALS_NOTE = Note(
    "value-by-arrivals",
    "Each area is valued by the trips that end in it. Value then follows contact closely, and "
    "targeting can gain little. Jobs or GDP by place of work would change that.",
)
_PERHAPS_VALUE = "workers workforce workplace daytime output income"
_ARRIVALS_OFFER = Note(
    "arrivals-advised",
    'If the flows are commuters, source = "arrivals" in [value] counts them as jobs.',
)


@dataclass(frozen=True, eq=False)
class Value:
    amounts: Floats | None  # None for the people present
    settings: ValueSettings
    reading: Reading


def read_value(settings: ValueSettings, roster: Roster, flows: Flows) -> Value:
    if settings.source in ("arrivals", "present"):
        if settings.file is not None or settings.columns:
            raise InputError(
                f'value.source is "{settings.source}". Remove it, or the table\'s keys.'
            )
        return _from_flows(settings, flows)
    if settings.file is None:
        return _from_areas(settings, roster, flows)
    return _from_file(settings, roster)


def _from_flows(settings: ValueSettings, flows: Flows) -> Value:
    if settings.source != "arrivals":
        facts = ("Each area is valued by the people present in it.", _ARRIVALS_OFFER)
        return Value(None, settings.changed(source="present"), Reading("value", (), facts))
    unit = settings.unit or "arrivals"
    fact = f"{flows.arrivals.sum():,.0f} {unit}, counted at the destinations of the flows."
    reading = Reading("value", (), (fact,), (ARRIVALS_NOTE,))
    return Value(flows.arrivals, settings.changed(unit=unit), reading)


def _from_areas(settings: ValueSettings, roster: Roster, flows: Flows) -> Value:
    table = roster.table
    if settings.sheet is not None:
        raise InputError("value.sheet needs value.file. Add it, or move the key to [areas].")
    if unknown := settings.columns.keys() - {"id", "value"}:
        raise InputError(
            f"Unknown key 'value.columns.{min(unknown)}'. The keys here are id, value."
        )
    if "value" in settings.columns:
        ref: Ref | None = table.use("value", table.resolve(settings.columns["value"]))
    else:
        ref = table.find(roles.VALUE)
    if ref is None:
        if settings.source or settings.unit:
            raise InputError(
                f"{table.name} has no column of jobs or GDP. Name one with columns = "
                '{ value = "NAME" } in [value], or give value.file.'
            )
        if near := [name for name in table.free("number") if mentions(name, _PERHAPS_VALUE)]:
            table.note(
                "column-unused",
                f"column '{near[0]}' was not taken for the value. If it is counted where people "
                f'work, set columns = {{ value = "{near[0]}" }} in [value].',
            )
        return _from_flows(settings, flows)
    names = table.resolve(ref)
    amounts = roster.total(table.numbers(ref, counts=_is_jobs(names[0])))
    unit = settings.unit or _unit(names[0])
    fact = f"{amounts.sum():,.0f} {unit}, from column '{' + '.join(names)}' of {table.name}."
    notes = (RESIDENTS_WARNING,) if _is_residents(names[0], amounts, roster) else ()
    found = {"source": "table", "unit": unit, "columns": {"value": ref}}
    return Value(amounts, settings.changed(**found), Reading("value", (), (fact,), notes))


def _from_file(settings: ValueSettings, roster: Roster) -> Value:
    table = read_table(settings, "value")
    table.allow(["id", "value"])
    ref = table.find(roles.VALUE)
    joiner = Joiner(table, roster.directory)
    join = joiner.find(at_work=True)
    joiner.check_renames(join)
    ref = ref or table.use("value", _only_amount(table))
    name = table.resolve(ref)[0]
    unit = settings.unit or _unit(name)
    amounts = read_amounts(table, join, ref, unit, counts=_is_jobs(name)).sum(axis=1)
    require_every_area(table, join, unit)
    is_by_home = ORIGIN.fit(table.resolve(table.log.columns["id"])[0]) > 1
    if is_by_home or _is_residents(name, amounts, roster):
        table.log.notes.append(RESIDENTS_WARNING)
    return Value(amounts, table.filled(source="table", unit=unit), table.reading())


def _only_amount(table: Table[Any]) -> list[str]:
    numbers = list(filter(roles.VALUE.allows, table.free("number")))
    if not (left := [name for name in numbers if roles.AMOUNT.fit(name) > 1] or numbers):
        raise table.lacks("value")
    return table.resolve(table.one_of("value", left))


def _is_jobs(name: str) -> bool:
    return mentions(name, f"{roles.JOBS_WORDS} employed workers")


def _unit(name: str) -> str:
    if _is_jobs(name):
        return "jobs"
    if mentions(name, "gdp pil bip pib bbp"):
        return "GDP"
    return "residents" if roles.POPULATION.fit(name) else "value"


def _is_residents(name: str, amounts: Floats, roster: Roster) -> bool:
    is_named = mentions(name, roles.RESIDENT_WORDS) and not mentions(name, "workplace daytime")
    return is_named or np.array_equal(amounts, roster.population)
