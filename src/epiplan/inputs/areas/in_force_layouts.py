"""An `[in_force]` table, long or wide either way, brought to one form."""

import json
import tomllib
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing, plural
from epiplan.inputs.areas import google, roles
from epiplan.inputs.areas.dated import Days, cell_places, date_column, date_headers, header_days
from epiplan.inputs.areas.in_force_scale import ACTIVITY, LEVEL, read_shares
from epiplan.inputs.areas.settings import InForceSettings
from epiplan.inputs.ids.columns import ID, PLACE, positions
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.join import Join, report
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.ids.repeats import repeat_error
from epiplan.inputs.tables.dates import day_numbers
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.selection import without_undated_totals
from epiplan.inputs.tables.table import FILE_DATE, Table
from epiplan.inputs.tables.words import fold
from epiplan.model.areas.levers import WHOLE_REGION
from epiplan.model.areas.limits import Limits
from epiplan.model.areas.sectors import Sectors
from epiplan.model.arrays import Floats, Ints, Sparse

Source = Table[InForceSettings]
WEEK = 7
_LAST_DAY = 10_000  # a larger number is a spreadsheet's date


@dataclass(frozen=True, eq=False)
class Levels:
    """Shares of normal for the table's own places, which `layers` lead to the areas."""

    dates: tuple[date, ...]  # none, if the one period has always held
    grid: Floats  # periods × places × sectors, with NaN where there is no figure
    layers: list[Sparse]  # places × areas, the narrowest places first
    own_layers: int  # the later ones only stand in
    is_measured: bool  # mobility, and not orders


def read_levels(
    table: Source, areas: Directory, limits: Limits, sectors: Sectors | None, of_schools: bool
) -> Levels:
    table.allow(["id", "date", "day", "sector", "activity"])
    categories = google.categories(table)
    table = google.with_lookup(table)
    if day := table.settings.columns.get("date") or next(iter(table.free("date")), None):
        table = without_undated_totals(table, day)
    joiner = Joiner(table, areas, coarser=True)
    days, names, is_wide = _layout(table, joiner, categories)
    kinds = (
        np.zeros(len(table), dtype=np.intp) if is_wide or of_schools else _sectors(table, sectors)
    )
    if is_wide and "sector" in table.settings.columns:
        raise InputError("in_force.columns.sector needs a row for each date, area and sector.")
    if google.has_places(table):
        places, layers = google.places(table, joiner)
        own, shape = 1, (-1, 1)
    else:
        by_column = is_wide and days is not None and days.shape[1] == 1
        places, layers = _places(table, joiner, limits, names, by_column, is_wide)
        own, shape = len(layers) - 1, (1, -1) if by_column else (-1, 1)
    # Other places' cells are not read: their faults and their scale do not matter here.
    is_used = np.asarray(sum(layer.sum(axis=1) for layer in layers) > 0)
    codes = places.codes.reshape(shape)
    rows = np.broadcast_to(is_used[codes].any(axis=1), len(table))
    used = table.take(rows)
    if shape[0] == 1:
        names, codes = np.array(names)[is_used[codes[0]]].tolist(), codes[is_used[codes]][None]
    shares = read_shares(used, names, "" if is_wide else names[0])
    if not is_wide and len(names) > 1:
        shares = shares.mean(axis=1, keepdims=True)  # one blank category would shift the mean
    first = np.unique(days) if days is not None else np.zeros(1)
    period = np.zeros((1, 1), np.intp) if days is None else np.searchsorted(first, days)
    index = [period, (np.cumsum(is_used) - 1)[codes], kinds[:, None]]
    index = [part[rows] if len(part) == len(table) else part for part in index]
    width = len(sectors.names) if sectors and "sector" in table.log.columns else 1
    grid = _grid(used, names, shares, index, (len(first), int(is_used.sum()), width))
    filled = ~np.isnan(grid).all(axis=(1, 2))
    if not filled.any():
        raise InputError(f"{table.name} has no figure for any of the areas. Fill in its cells.")
    dates = () if days is None else tuple(first[filled].tolist())
    if dates:
        table.fact(f"{plural(len(dates), 'date')}, from {dates[0]} to {dates[-1]}.")
    is_measured = bool(categories) or _is_measured(table, dates, grid[filled])
    if dates and not (is_measured or is_wide) and (blank := np.isnan(shares[:, 0])).any():
        raise InputError(
            f"{used.place(int(blank.argmax()), names[0])}: the level is missing. Give it, or "
            "remove the row."
        )
    layers = [layer[np.flatnonzero(is_used)] for layer in layers]
    return Levels(dates, grid[filled], layers, own, is_measured)


def is_regular(dates: tuple[date, ...], most_days_apart: int) -> bool:
    steps = np.diff([day.toordinal() for day in dates])
    return len(dates) >= WEEK and bool(np.median(steps) <= most_days_apart)


def _is_measured(table: Source, dates: tuple[date, ...], grid: Floats) -> bool:
    """Orders are few and stand for a while. A measurement is made, and differs, every time."""
    if table.settings.levels is not None or "day" in table.log.columns:
        return False
    if str(table.log.keys["scale"]).endswith("change"):
        return not dates or (is_regular(dates, WEEK) and bool(np.isnan(grid).mean() < 0.5))
    return is_regular(dates, 1) and bool((np.abs(np.diff(grid, axis=0)) > 0).mean() > 0.5)


def _layout(
    table: Source, joiner: Joiner, categories: list[str]
) -> tuple[Days | None, list[str], bool]:
    """The dates as a row or a column, the columns of figures, and whether the table is wide."""
    given = table.settings.columns.keys()
    may_be_wide = table.has_header and not categories and "activity" not in given
    if may_be_wide and not {"date", "day"} & given:
        serials = {} if table.holding("date", table.names) else day_numbers(table.names)
        if dated := date_headers(table) or serials:
            _refuse_start(table)
            table.fact("A column for each date.")
            return header_days(table, dated)[None], list(dated), True
    column = _days(table)
    free = [name for name in table.free() if name != FILE_DATE]
    if may_be_wide and column is not None and "id" not in given and not ACTIVITY.best(free):
        known = joiner.match(Labels.of(free)).matched
        if known.sum() > min(len(free), len(joiner.areas)) / 2 or known.sum() > 2:
            table.fact("A column for each area.")
            return column[:, None], free, True
    return None if column is None else column[:, None], categories or _figures(table), False


def _figures(table: Source) -> list[str]:
    first, second = (ACTIVITY, LEVEL)[:: 1 if table.settings.levels is None else -1]
    ref = table.find(first) or table.find(second)
    names = table.resolve(ref or table.require(replace(ACTIVITY, kind="number"), or_only=True))
    if len(names) > 1:
        table.fact("The activity is the mean of its columns.")
    return names


def _days(table: Source) -> Days | None:
    """Each row's date: its own, or so many days from the start, or the start."""
    start, given = table.settings.start, table.settings.columns
    named = [name for name in table.free("number") if roles.DAY.fit(name) > 1]
    is_dated = "date" in given or set(table.free("date")) - {FILE_DATE} or "year" in table.names
    if "day" in given or (named and not is_dated and table.numbers(named[0]).max() < _LAST_DAY):
        if "date" in given:
            raise InputError("in_force.columns has both `date` and `day`. Keep one.")
        counts = table.whole_days(table.require(roles.DAY), _LAST_DAY)
        table.log.keys["start"] = start = start or _stored_start(table)
        table.fact(f"Day 0 is {start}.")
        return np.datetime64(start, "D") + counts
    if (column := date_column(table)) is None:
        return None if start is None else np.full(len(table), np.datetime64(start, "D"))
    _refuse_start(table)
    if others := [name for name in table.free("date") if name != FILE_DATE]:
        text = f"column '{others[0]}' is not used: a row holds until its area's next row."
        table.note("in-force-date-unused", text, loud=True)
    return table.dates(column)


def _refuse_start(table: Source) -> None:
    if table.settings.start is not None:
        raise InputError(f"{table.name} has dates of its own. Remove in_force.start.")


def _stored_start(table: Source) -> date:
    """The day on which an earlier schedule was made, from the files beside it."""
    for file in table.log.files[:1]:
        with suppress(OSError, ValueError, LookupError, TypeError):
            return date.fromisoformat(
                json.loads(file.with_name("summary.json").read_bytes())["as_of"]
            )
        with suppress(OSError, ValueError, LookupError, TypeError):
            if file.with_name("summary.json").is_file():
                keys = tomllib.loads(file.with_name("scenario.toml").read_text("utf-8"))
                return date.fromisoformat(str((keys.get("state") or keys["cases"])["as_of"]))
    raise InputError(
        f"{table.name} counts days, and no result beside it gives the date of day 0. Add that to "
        "[in_force], such as start = 2020-04-18."
    )


def _sectors(table: Source, sectors: Sectors | None) -> Ints:
    if (ref := table.find(roles.SECTOR)) is None:
        return np.zeros(len(table), dtype=np.intp)
    if sectors is None:
        raise InputError(
            f"{table.name} has a level for each sector, but the scenario has no [sectors]. Add "
            "them, or give the plan_by_area.csv of the same result."
        )
    found = positions(table, ref, sectors.names, "there is no sector", listing(sectors.names))
    if absent := [name for k, name in enumerate(sectors.names) if k not in found]:
        text = f"no row for {listing(absent)}, which is taken to run as normal."
        table.note("in-force-absent", text, loud=True)
    return found


def _places(
    table: Source, joiner: Joiner, limits: Limits, names: list[str], by_column: bool, is_wide: bool
) -> tuple[Labels, list[Sparse]]:
    """The layers: areas, places that cover several, the whole region, and wider codes."""
    size = len(joiner.areas)
    groups = np.array([""] * size if limits.groups is None else limits.groups)
    join = joiner.join(Labels.of(names)) if by_column else _join(table, joiner, set(groups) - {""})
    labels, cover = join.labels, sparse.lil_array(1.0 * (join.weights > 0))
    # A plan by group names nothing else, though a group may share its name with an area.
    by_group = {*labels.values} <= {*groups, *np.array(joiner.areas.ids)[groups == ""]}
    is_whole = np.array([fold(text) == WHOLE_REGION for text in labels.values])
    is_whole &= join.known == 0
    for k, text in enumerate(labels.values):
        if text and text in groups and (by_group or not join.known[k]):
            cover[k], is_whole[k] = groups == text, False
    direct = sparse.csr_array(cover)
    reach = direct.sum(axis=1)[:, None]
    whole = sparse.csr_array(is_whole[:, None] * 1.0) @ sparse.csr_array(np.ones((1, size)))
    pairs = zip(labels.values, reach[:, 0].tolist(), strict=True)
    unmatched = Labels.of([text * (text[-1:].isdecimal() and not count) for text, count in pairs])
    wider = joiner.match(unmatched, "coarser").weights[unmatched.codes] > 0
    layers = [direct * (reach == 1), direct * (reach > 1), whole, 1.0 * wider]
    layers = [sparse.csr_array(layer) for layer in layers]
    if is_wide:
        table.count_cells(len(names))
    each = len(table) if by_column else len(names) if is_wide else 1
    cells = Labels(np.repeat(labels.codes, each), labels.values)
    joined = replace(join, labels=cells, weights=sparse.csr_array(1.0 * (sum(layers) > 0)))
    report(table, joined, cells.sums(), "rows")
    joiner.check_renames(join)
    # Unlike a count, a level is not divided among the areas that it covers.
    table.log.notes[:] = [note for note in table.log.notes if note.code != "shared-by-population"]
    return labels, layers


def _join(table: Source, joiner: Joiner, groups: set[str]) -> Join:
    free = table.free()
    named = [*ID.best(free), *PLACE.best(free)]
    given = table.given("id")
    for ref in [given] if given else [*named, *(n for n in free if fold(n) in ("group", "name"))]:
        labels = table.labels(ref)
        if any(text in groups or fold(text) == WHOLE_REGION for text in labels.values):
            table.use("id", table.resolve(ref))
            return joiner.match(labels)
    if given or named or table.settings.rename or table.settings.prefix or joiner.options():
        return joiner.find()
    table.fact("No column names the areas, so each row is for the whole region.")
    return joiner.match(Labels.repeating(WHOLE_REGION, len(table)))


def _grid(
    table: Source, names: list[str], shares: Floats, index: list[Ints], shape: tuple[int, int, int]
) -> Floats:
    cells = np.ravel_multi_index(np.broadcast_arrays(*index, shares)[:3], shape).ravel()
    figures, grid = shares.ravel(), np.full(int(np.prod(shape)), np.nan)
    known = np.flatnonzero(~np.isnan(figures))
    grid[cells[known]] = figures[known]
    if (clash := known[grid[cells[known]] != figures[known]]).size:
        pair = int(clash[0]), int(known[cells[known] == cells[clash[0]]][-1])
        first, second = map(cell_places(table, names[: shares.shape[1]]), pair)
        fault = f"{second} gives another level for the same place and time than {first}."
        if shares.shape[1] > 1:
            raise InputError(f"{fault} Keep one of them.")
        raise repeat_error(table, np.unique(cells, return_inverse=True)[1], pair, fault, None)
    if blanks := len(figures) - len(known):
        table.fact(f"{blanks:,} of the {len(figures):,} figures are blank.")
    return grid.reshape(shape)
