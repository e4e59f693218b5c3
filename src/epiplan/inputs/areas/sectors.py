"""`[sectors]`: the jobs, and the figures of each sector."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epiplan.errors import InputError, listing, suggestion
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.amounts import empty_cell
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.areas.sector_jobs import read_jobs
from epiplan.inputs.areas.sector_presets import KEYS, UNIT, Preset
from epiplan.inputs.areas.settings import SectorsSettings
from epiplan.inputs.economy.settings import EconomySettings
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.repeats import require_once
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.settings import FileSettings
from epiplan.inputs.tables.table import Table
from epiplan.model.areas.region import Region
from epiplan.model.areas.sectors import Sectors
from epiplan.model.arrays import Floats
from epiplan.model.note import Note

# Each figure's column, its default and its highest value.
_FIGURES = (
    (Role("contacts", "contact contacts_per_job", "number"), 1.0, np.inf),
    (Role("customers", "customer customers_per_job", "number"), np.nan, np.inf),
    (Role("value", "value_per_job wage output_per_job", "number"), 1.0, np.inf),
    (Role("from_home", "work_from_home wfh remote telework", "number"), 0.0, 1.0),
    (Role("min_activity", "floor minimum", "number"), 0.0, 1.0),
)
SAME_SECTORS_NOTE = Note(
    "sectors-alike",
    "All sectors have the same contacts and value per job, so the plan has no reason to prefer "
    "one. Give sectors.contacts, sectors.value or sectors.from_home.",
)


@dataclass(frozen=True, eq=False)
class SectorInputs:
    names: list[str]
    jobs: Floats  # areas × sectors
    figures: dict[str, Any]
    settings: SectorsSettings
    readings: list[Reading]

    @property
    def value(self) -> Floats:
        """Each area's value."""
        return np.asarray(self.jobs @ self.figures["value"])

    @property
    def unit(self) -> str:
        return self.settings.unit or ("jobs" if (self.figures["value"] == 1).all() else "value")

    def build(self, region: Region) -> Sectors:
        by_area, unit = self.settings.by_area, self.unit
        return Sectors.from_arrays(
            region, self.jobs, self.names, by_area=by_area, unit=unit, **self.figures
        )


def read_sectors(
    settings: SectorsSettings, economy: EconomySettings | None, roster: Roster
) -> SectorInputs:
    if settings.file is None:
        names, jobs = _from_areas(settings, roster)
        filled, readings = settings, []
    else:
        table = read_table(settings, "sectors")
        names, jobs = read_jobs(table, roster)
        filled, readings = table.filled(), [table.reading()]
    figures = {role.name: np.full(len(names), default) for role, default, _ in _FIGURES}
    shown = list(names)
    if preset := settings.preset and Preset.matched(settings.preset, names):
        figures, shown = figures | {key: preset.figure(key) for key in KEYS}, preset.shown()
    if settings.figures is not None:
        listed = _read_figures(settings.figures, names, shown, figures, bool(preset))
        filled = filled.changed(figures=listed.filled())
        readings.append(listed.reading())
    known = Directory(names, [shown])
    for key, numbers in figures.items():
        _set_inline(getattr(settings, key), f"sectors.{key}", known, numbers)
    if preset:
        readings.append(preset.reading({key: figures[key] for key in KEYS}))
        if (figures["value"] == preset.figure("value")).any():
            filled = filled.changed(unit=settings.unit or UNIT)
    if (unsaid := np.isnan(figures["customers"])).all():
        del figures["customers"]
    else:
        figures["customers"][unsaid] = figures["contacts"][unsaid]
    if economy is not None:
        from epiplan.inputs.economy.load import load_multipliers

        multipliers, reading = load_multipliers(economy, names)
        figures["value"] = figures["value"] * multipliers
        readings.append(reading)
    if len(names) > 1 and not any(np.ptp(numbers) for numbers in figures.values()):
        readings.append(Reading("sectors", (), (), (SAME_SECTORS_NOTE,)))
    return SectorInputs(shown, jobs, figures, filled, readings)


def _from_areas(settings: SectorsSettings, roster: Roster) -> tuple[list[str], Floats]:
    if settings.columns.keys() - {"id"} != {"jobs"}:
        raise InputError(
            "[sectors] needs a `file` of jobs by area and sector, or the areas table's columns: "
            'columns = { jobs = ["retail", "offices"] }.'
        )
    names = roster.table.resolve(settings.columns["jobs"])
    grid = roster.table.matrix(names, missing=empty_cell(settings), counts=True)
    roster.table.fact(f"{grid.sum():,.0f} jobs in {len(names)} sectors: {listing(names, 8)}.")
    return names, roster.total(grid)


def _read_figures(
    settings: FileSettings,
    names: list[str],
    shown: list[str],
    figures: dict[str, Any],
    partly: bool,
) -> Table[FileSettings]:
    """Fill in `figures`, and `shown` if the table has better names. `partly` allows gaps."""
    table = read_table(settings, "sectors.figures")
    table.allow(["sector", "name", *figures])
    refs = [(role.name, table.find(role), default, most) for role, default, most in _FIGURES]
    if all(ref is None for _, ref, _, _ in refs):
        raise InputError(f"{table.name} needs a column of {listing(figures)}. Add one.")
    sector = table.find(roles.SECTOR) or table.use("sector", table.free()[:1] or table.names[:1])
    labels = table.labels(sector)
    require_once(table, labels)
    places = Directory(names).locate(labels.values, loosely=False)[labels.codes]
    unlisted = [name for k, name in enumerate(names) if k not in places]
    if unlisted and (not partly or (places < 0).any()):  # a stray row may be a misspelt one
        hint = suggestion(unlisted[0], labels.values)
        raise InputError(
            f"{table.name} has no row for the sectors {listing(unlisted)}.{hint} Add them."
        )
    used = table.without(places < 0, "other sectors")
    used.account()
    places = places[places >= 0]
    for key, ref, default, most in refs:
        if ref is not None:
            empty = np.nan if partly else None if default else 0.0
            given = used.numbers(ref, high=most, missing=empty)
            figures[key][places] = np.where(np.isnan(given), figures[key][places], given)
    if (name := table.find(Role("name", "label title"))) is not None:
        for place, text in zip(places.tolist(), used.texts(name), strict=True):
            shown[place] = text or shown[place]
    return table


def _set_inline(
    given: float | dict[str, float] | None, key: str, known: Directory, numbers: Floats
) -> None:
    if not isinstance(given, dict):
        numbers[:] = numbers if given is None else given
        return
    for name, place in zip(given, known.locate(list(given), loosely=False).tolist(), strict=True):
        if place < 0:
            hint = suggestion(name, [*known.ids, *known.names[0]])
            raise InputError(
                f"{key}: there is no sector '{name}'.{hint} The sectors: {listing(known.ids, 20)}."
            )
        numbers[place] = given[name]
