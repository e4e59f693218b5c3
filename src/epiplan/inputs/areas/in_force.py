"""`[in_force]`: the activity that held and holds, by day, area and sector."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from epiplan.errors import InputError, plural
from epiplan.inputs.areas.cases import Cases
from epiplan.inputs.areas.in_force_layouts import WEEK, Levels, Source, is_regular, read_levels
from epiplan.inputs.areas.in_force_scale import MOST
from epiplan.inputs.areas.per_area import PerAreaReader
from epiplan.inputs.areas.settings import InForceSettings
from epiplan.inputs.ids.join import MOST_OUTSIDE
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.words import fold
from epiplan.model.areas.in_force import InForce
from epiplan.model.areas.limits import Limits
from epiplan.model.areas.region import Region
from epiplan.model.areas.sectors import Sectors
from epiplan.model.arrays import Bools, Floats
from epiplan.model.mixing import SCHOOL

_LONG, _NEAR_ZERO = 14, 0.05


@dataclass(frozen=True, eq=False)
class Context:
    """What is read before the levels in force."""

    reader: PerAreaReader
    region: Region
    as_of: date | None
    limits: Limits
    cases: Cases | None


def read_in_force(
    settings: InForceSettings, sectors: Sectors | None, known: Context
) -> tuple[InForce, InForceSettings, list[Reading]]:
    schools, reader, region, as_of = None, known.reader, known.region, known.as_of
    if settings.activity is not None:
        levels = reader.numbers(settings.activity, "in_force.activity", 1.0, MOST)
        found = InForce.from_arrays(region, levels)
        readings = [Reading("in_force", (), (_today(found, region, sectors, as_of),))]
    else:
        table = read_table(_with_file(settings, sectors), "in_force")
        at_school = _school_rows(table)
        found = _from_table(table.without(at_school, "schools"), sectors, known)
        readings, filled = [table.reading()], table.filled()
        if at_school.any() and settings.schools is None:
            table = read_table(_with_file(settings, sectors), "in_force")
            table.fact("The rows for schools, read by themselves.")
            schools = _from_table(table.without(~at_school, "not schools"), None, known, True)
            readings.append(table.reading())
        settings = filled
    if settings.schools is not None:
        levels = reader.numbers(settings.schools, "in_force.schools", 1.0, MOST)
        schools = InForce.from_arrays(region, levels)
        fact = _today(schools, region, None, as_of).replace("Activity", "Schools")
        readings.append(Reading("in_force", (), (fact,)))
    return replace(found, schools=schools), settings, readings


def _school_rows(table: Source) -> Bools:
    """An earlier plan's `setting` says which of its rows are schools."""
    for name in table.free():
        if fold(name) == "setting":
            return table.labels(name).where(lambda text: fold(text) in (SCHOOL, "schools"))
    return np.zeros(len(table), dtype=bool)


def _from_table(
    table: Source, sectors: Sectors | None, known: Context, of_schools: bool = False
) -> InForce:
    reader, region, as_of, limits = known.reader, known.region, known.as_of, known.limits
    if not len(table):
        raise InputError(f"{table.name} has levels for schools only. Add rows for work.")
    levels = read_levels(table, reader.roster.directory, limits, sectors, of_schools)
    is_measured = levels.is_measured
    grid, has_own = _by_area(levels)
    if limits.neighbours is not None:  # a plan has no row for them
        fixed = np.broadcast_to(np.asarray(limits.neighbours), len(region))
        unlisted = np.isnan(grid).all(axis=(0, 2)) & ~np.isnan(fixed) & (not is_measured)
        grid[:, unlisted], has_own = fixed[unlisted, None], has_own | unlisted
    _report_absent(table, reader, grid, has_own, is_measured)
    if is_measured:
        grid = np.where(np.isnan(grid), _mean(grid, region.population[:, None], 1)[:, None], grid)
    dates = levels.dates
    if _is_smoothed(table, dates, is_measured):
        grid = _smoothed(dates, grid, as_of)
    if (grid > MOST).any():
        table.note("activity-capped", f"activity above {MOST:g} times normal was cut to that.")
    grid = np.minimum(_held(grid), MOST)
    found = InForce.from_arrays(region, list(grid) if dates else grid[0], dates)
    table.fact(_today(found, region, sectors, as_of))
    _caution(table, found, known, is_measured)
    return found


def _with_file(settings: InForceSettings, sectors: Sectors | None) -> InForceSettings:
    """A result folder stands for the table in it that suits this scenario."""
    folder, names = settings.file, ["schedule.csv", "plan_by_area.csv", "plan.csv"]
    if not isinstance(folder, Path) or not folder.is_dir() or any(folder.rglob("*.parquet")):
        return settings
    head = (folder / "plan.csv").read_bytes()[:99] if (folder / "plan.csv").is_file() else b""
    if sectors is not None or (b"setting" in head and b"sector" not in head):
        names.insert(1, "plan.csv")
    if not (files := [folder / name for name in names if (folder / name).is_file()]):
        raise InputError(f"{folder} holds no plan.csv or schedule.csv. Name in_force.file itself.")
    return settings.changed(file=files[0])


def _by_area(levels: Levels) -> tuple[Floats, Bools]:
    """Dates × areas × sectors, each from the narrowest places that have a figure on that date."""
    periods, places, kinds = levels.grid.shape
    flat = levels.grid.transpose(1, 0, 2).reshape(places, -1)
    grid = np.full((levels.layers[0].shape[1], flat.shape[1]), np.nan)
    figures, known = np.nan_to_num(flat), 1.0 * ~np.isnan(flat)
    for layer in levels.layers:
        with np.errstate(invalid="ignore"):
            grid = np.where(np.isnan(grid), (layer.T @ figures) / (layer.T @ known), grid)
    has_own = sum(layer.T @ known.sum(axis=1) for layer in levels.layers[: levels.own_layers]) > 0
    return grid.reshape(-1, periods, kinds).transpose(1, 0, 2), np.asarray(has_own)


def _mean(grid: Floats, weights: Floats | float, axis: int) -> Floats:
    """Of the figures that are there, and NaN if there is none."""
    with np.errstate(invalid="ignore"):
        total = (~np.isnan(grid) * weights).sum(axis)
        return np.asarray(np.nansum(grid * weights, axis) / total)


def _held(grid: Floats) -> Floats:
    """A figure holds until the next, and life is normal before the first."""
    for k in range(len(grid)):
        grid[k] = np.where(np.isnan(grid[k]), grid[k - 1] if k else 1.0, grid[k])
    return grid


def _is_smoothed(table: Source, dates: tuple[date, ...], is_measured: bool) -> bool:
    given = table.settings.smooth
    if given and not is_regular(dates, 1):
        raise InputError(f"{table.name} has no daily series to smooth. Remove in_force.smooth.")
    table.log.keys["smooth"] = smooth = (
        is_measured and is_regular(dates, 1) if given is None else given
    )
    if smooth:
        table.fact("Each day is the mean of the seven around it, on its own side of as_of.")
    return smooth


def _smoothed(dates: tuple[date, ...], grid: Floats, as_of: date | None) -> Floats:
    """Near an end the window slides inwards, so that it still holds each weekday once."""
    days = np.array([day.toordinal() for day in dates])
    cut = days[-1] if as_of is None else as_of.toordinal()
    smooth = np.empty_like(grid)
    for side in (np.flatnonzero(days <= cut), np.flatnonzero(days > cut)):
        own = days[side]
        for k in side.tolist():
            first = min(max(days[k] - WEEK // 2, own[0]), own[-1] - WEEK + 1)
            smooth[k] = _mean(grid[side[(first <= own) & (own < first + WEEK)]], 1.0, 0)
    return smooth


def _report_absent(
    table: Source, reader: PerAreaReader, grid: Floats, own: Bools, measured: bool
) -> None:
    areas, people = reader.roster.directory, reader.roster.population
    absent = np.asarray(np.isnan(grid).all(axis=(0, 2)))
    rest = "the mean of the rest stands in" if measured else "life is taken as normal there"
    for code, which, remedy in (
        ("in-force-from-parent", ~own & ~absent, "the figures of a wider place stand in"),
        ("in-force-absent", absent, rest),
    ):
        if which.any():
            share = people[which].sum() / people.sum()
            table.note(
                code,
                f"no figure for {plural(int(which.sum()), 'area')} with {share:.1%} of the "
                f"residents, so {remedy}: {areas.largest_first(which)}.",
                loud=bool(share > (MOST_OUTSIDE if which is absent else 0.5)),
            )


def _today(found: InForce, region: Region, sectors: Sectors | None, as_of: date | None) -> str:
    cells = found.on(as_of)
    areas = cells[:, 0]
    if sectors is not None and cells.shape[1] > 1:
        areas = np.nan_to_num(_mean(cells, sectors.contact_shares, 1), nan=1.0)
    day = f"on {as_of or found.dates[-1]}" if found.dates else "today"
    return (
        f"Activity {day}: {np.average(areas, weights=region.population):.1%} of normal, as a mean "
        f"over residents; from {areas.min():.1%} to {areas.max():.1%} by area."
    )


def _caution(table: Source, found: InForce, known: Context, is_measured: bool) -> None:
    def say(code: str, text: str) -> None:
        table.log.notes.add(code, f"{table.name} {text}", "caution")

    if not (dates := found.dates):
        return
    means = np.average(found.activity.mean(axis=2), axis=1, weights=known.region.population)
    if is_measured and means.min() < _NEAR_ZERO:
        say(
            "in-force-near-zero",
            f"falls to {means.min():.0%} of normal on {dates[int(means.argmin())]}. Even a strict "
            "lockdown leaves more work on site, so this may be no share of activity, and an r0 "
            "found from it would be far too high. Use visits to workplaces.",
        )
    if (as_of := known.as_of) is None:
        return
    # An order holds until the next, so only a regular series can be out of date.
    is_series = is_measured or is_regular(dates, WEEK)
    if is_series and (late := (as_of - dates[-1]).days) > _LONG:
        say(
            "in-force-ends-early",
            f"ends on {dates[-1]}, {late} days before {as_of}. Its last level is taken to hold "
            "still. Add the later days.",
        )
    share = _share_before(known.cases, dates[0], as_of)
    if dates[0] > as_of or share > MOST_OUTSIDE:
        when = f"after {as_of}" if dates[0] > as_of else f"well after {share:.0%} of the cases"
        say(
            "in-force-starts-late",
            f"starts on {dates[0]}, {when}. Life is taken as normal before that. If it was not, "
            "add the earlier levels.",
        )


def _share_before(cases: Cases | None, first: date, as_of: date) -> float:
    """Of the cases so far, those that were reported long before the first date."""
    if cases is None:
        return 0.0
    totals = list(zip(cases.dates, cases.cumulative.sum(axis=0).tolist(), strict=True))
    early = max((total for day, total in totals if (first - day).days > _LONG), default=0.0)
    return float(early / max([1.0, *(total for day, total in totals if day <= as_of)]))
