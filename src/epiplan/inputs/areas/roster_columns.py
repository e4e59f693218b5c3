"""Which columns of the areas table hold the id, the name and the population."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from epiplan.errors import listing
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.settings import AreasSettings
from epiplan.inputs.ids.ages import nested_bands, outer_bands
from epiplan.inputs.ids.columns import (
    ID,
    NAME,
    PLACE,
    Candidate,
    census_parts,
    is_counter,
    looks_like_id,
    names_a_place,
    single_columns,
    split_columns,
)
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.editions import combined
from epiplan.inputs.ids.join import match
from epiplan.inputs.tables.advice import choose
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.settings import Crosswalk, Ref
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import fold, is_total
from epiplan.model.arrays import Bools

MOST_AREAS = 1_000_000


def find_columns(
    table: Table[AreasSettings], travelled: Sequence[Labels]
) -> tuple[Ref, Ref | None, Ref]:
    """The id, the name and the population. `travelled` are the flows' columns of places."""
    table.allow(["id", "name", "population", "value", "longitude", "latitude"])
    id_ = table.given("id") or _find_id(table, travelled)
    return id_, table.given("name") or _find_name(table), population_column(table)


def _find_id(table: Table[AreasSettings], travelled: Sequence[Labels]) -> Ref:
    if exact := [name for name in table.free() if ID.fit(name) == 3]:
        return table.use("id", exact[:1])
    singles = [c for c in single_columns(table) if roles.POPULATION.fit(c[0]) < 2]
    coded = [*filter(None, [census_parts(table)]), *(c for c in singles if looks_like_id(c[0]))]

    def distinct(columns: Candidate) -> int:
        return len(table.labels(list(columns)).values)

    likely = max(coded, key=distinct, default=None)
    options = list(dict.fromkeys([*coded, *singles[:12], *split_columns(table)]))
    is_own = not (
        table.settings.prefix or isinstance(table.settings.rename, Path | list | Crosswalk)
    )
    if is_own and len(options) > 1 and len(table) <= MOST_AREAS:
        best, hits = _best_travelled(table, options, travelled)
        # Flows may go by name, and small numbers may match by chance. Then codes are the ids.
        is_name = best not in coded and bool(table.holding("text", best[:1]))
        is_chance = not names_a_place(best[0]) and hits <= distinct(best) / 2
        is_outdone = likely and (is_chance or (is_name and distinct(likely) >= distinct(best)))
        if hits > 1 and not is_outdone:
            return table.use("id", best)
    if not singles:
        raise table.lacks("id")
    first = table.labels(singles[0][0]).values
    is_code = len(first) == len(table) and all(re.fullmatch(r"\w*\d\w*", v) for v in first[:100])
    is_code = is_code and not is_counter(singles[0][0])
    named = max((c for c in singles if names_a_place(c[0])), key=distinct, default=None)
    return table.use("id", likely or (singles[0] if is_code or not named else named))


def _best_travelled(
    table: Table[AreasSettings], options: list[Candidate], travelled: Sequence[Labels]
) -> tuple[Candidate, int]:
    """The column with most values that the flows know, and how many."""
    hits: dict[Candidate, int] = {}
    for columns in options:
        own = Directory(table.labels(list(columns)).values)
        hits[columns] = int(has_trips(own, travelled).sum())
        if hits[columns] > 0.9 * len(table) and looks_like_id(columns[0]):
            break
    best = max(hits, key=lambda columns: (hits[columns], names_a_place(columns[0])))
    return best, hits[best]


def has_trips(areas: Directory, travelled: Sequence[Labels]) -> Bools:
    found = np.zeros(len(areas), dtype=bool)
    for labels in travelled:
        if not found.all():
            found |= match(labels, areas).reached
    if not found.any() and (areas.width or 0) > 3:
        for labels in travelled:
            found |= match(labels, areas, level="finer").reached
    return found


def _find_name(table: Table[AreasSettings]) -> Ref | None:
    """The column of text that tells most areas apart. A wrong guess changes no figure."""
    texts = [n for n in table.free("text") if not looks_like_id(n) and "geometry" not in fold(n)]
    named = [n for n in texts if NAME.fit(n) or PLACE.fit(n)]
    ids = table.labels(table.log.columns["id"])
    areas = len(ids.values)
    counts = {
        n: len(table.labels(n).values)
        for n in (named + texts[:20])
        if combined(ids.codes, table.labels(n).codes).max() < 1.5 * areas  # not an age band
    }
    # A column that mostly repeats holds kinds or regions, if other words tell the areas apart.
    wordy = [n for n in counts if not re.search(r"\d", "".join(table.labels(n).values[:20]))]
    most = max(
        [counts[n] for n in wordy] + [areas * (not re.search(r"\d", "".join(ids.values[:20])))]
    )
    counts = {
        n: count for n, count in counts.items() if count > most * (0.5 if count > 20 else 0.75)
    }
    clear = [n for n, count in counts.items() if NAME.fit(n) or count > areas / 2]
    best = max(clear, key=lambda n: (NAME.fit(n) == 3, n in named, counts[n]), default=None)
    return None if best is None else table.use("name", [best])


def population_column(table: Table[Any]) -> Ref:
    if (ref := table.find(roles.POPULATION)) is not None:
        return ref
    numbers = table.free("number")
    if len(total := [name for name in numbers if is_total(name) and len(name.split()) == 1]) == 1:
        return table.use("population", total)
    sexes = [n for role in (roles.MEN, roles.WOMEN) for n in numbers if role.fit(n) > 1]
    bands = [name for name in numbers if re.fullmatch(roles.AGE_BAND, fold(name))]
    is_years = any(re.search(r"\d{4}", name) for name in bands)
    are_bands = len(bands) > 2 and table.has_header and not is_years
    parts = sexes if len(sexes) == 2 else bands if are_bands else []
    if nested := nested_bands(parts):
        fault = f"{table.name}: the ages in column '{nested[0]}' include '{nested[1]}'."
        fault += " List the columns to add."
        raise choose(table, fault, "columns", "population", outer_bands(parts))
    if parts:
        table.note("columns-summed", f"the population is the sum of {listing(parts, 3)}.")
        return table.use("population", parts)
    others = (roles.LONGITUDE, roles.LATITUDE, roles.VALUE, roles.CASES, ID)
    left = [n for n in numbers if roles.AMOUNT.fit(n) > 1 or not any(r.fit(n) for r in others)]
    left = list(filter(roles.POPULATION.allows, left))
    if not (left := roles.AMOUNT.best(left) or left):
        raise table.lacks("population")
    ref = table.one_of("population", left)
    if len(left) == 1:
        table.note(
            "column-guessed",
            f"column '{ref}' was taken for the population, as the only one that could be.",
        )
    return ref
