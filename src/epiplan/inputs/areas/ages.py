"""`[ages]`: people by area and band, from a wide or a long table."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing
from epiplan.inputs.areas.age_contacts import read_contacts
from epiplan.inputs.areas.amounts import report_kept
from epiplan.inputs.areas.per_area import PerAreaReader
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.areas.roster_columns import population_column
from epiplan.inputs.areas.settings import SchoolsSettings
from epiplan.inputs.ids.ages import AGE, bands_among, sex_and_span
from epiplan.inputs.ids.columns import looks_like_id, names_a_place
from epiplan.inputs.ids.join import Join
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.ids.repeats import count_once, editions_first
from epiplan.inputs.reading import Reading
from epiplan.inputs.sections.ages import AgesSettings
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.settings import Ref, TableSettings
from epiplan.inputs.tables.table import TOTALS, Table
from epiplan.inputs.tables.words import is_total, quoted
from epiplan.model.age_bands import span
from epiplan.model.areas.ages import Ages
from epiplan.model.areas.contact_matrices import PUBLISHED
from epiplan.model.areas.region import Region
from epiplan.model.areas.schools import Schools
from epiplan.model.arrays import Floats, ratio

Source = Table[AgesSettings]


def read_ages(
    settings: AgesSettings, roster: Roster, region: Region
) -> tuple[Ages, AgesSettings, list[Reading]]:
    table = read_table(
        settings if settings.file is not None else _in_areas(settings, roster), "ages"
    )
    bands, people = _people(table, roster)
    totals = people.sum(axis=-1, keepdims=True)
    if people.ndim == 2 and any(np.allclose(totals[totals > 0], one, 0.02) for one in (1, 100)):
        table.note("ages-as-shares", "each area's figures were read as shares of its residents.")
        people = ratio(people, totals) * region.population[:, None]
    found = read_contacts(settings)
    figures = settings.model_dump(include={"susceptibility", "infectiousness", "immune"})
    try:
        given = {"contact_bands": found.bands, "weights": found.weights, **figures}
        ages = Ages.from_arrays(region, people, found.matrices, bands, **given)
    except InputError as error:
        raise InputError(found.with_files(str(error))) from None
    notes = tuple(note.reworded(found.with_files(note)) for note in ages.notes)
    filled = table.filled()
    if settings.file is None:  # so that it goes on following [areas]
        table.log.notes[:] = [n for n in table.log.notes if n not in roster.table.log.notes]
        own = {role: ref for role, ref in filled.columns.items() if role != "id"}
        filled = settings.changed(columns=own | settings.columns)
    filled = filled.changed(**found.keys(bands))
    return replace(ages, notes=notes), filled, [table.reading(), found.reading(ages)]


def read_schools(settings: SchoolsSettings | None, reader: PerAreaReader) -> Schools | None:
    if settings is None or settings.activity is None:
        return None if settings is None else Schools(settings.value)
    return Schools(settings.value, reader.numbers(settings.activity, "schools.activity", 1.0, 1.0))


def _in_areas(settings: AgesSettings, roster: Roster) -> AgesSettings:
    areas = roster.table.filled()
    keys = {key: getattr(areas, key) for key in TableSettings.model_fields}
    keys["columns"] = {"id": areas.columns["id"], **settings.columns}
    return settings.changed(**keys)


def _people(table: Source, roster: Roster) -> tuple[list[str], Floats]:
    """The bands, and the people as areas × bands, or by band for the whole region."""
    table.allow(["id", "age", "population"])
    given = table.settings.columns
    names = table.resolve(given["population"]) if "population" in given else table.free()
    is_wide = table.has_header and sum(bool(sex_and_span(name)) for name in names) > 1
    if is_wide and "age" not in given:
        of = _bands(table, names)
        ref, ages = table.use("population", list(of)), None
    else:
        age = _age_column(table)
        of = _bands(table, _values(table, age))
        is_used = table.labels(age).where(of.__contains__)
        is_sum = table.labels(age).where(lambda text: is_total(text) or sex_and_span(text))
        table = table.without(~is_used & ~is_sum, "no age")
        table = table.without(~table.labels(age).where(of.__contains__), TOTALS)
        ref, ages = table.given("population") or population_column(table), table.labels(age)
    bands = sorted(set(of.values()), key=lambda band: span(band).start)
    join, is_whole = _join(table, roster)
    rows, kept = table.take(join.matched), join.take(join.matched)
    ages = None if ages is None else ages.take(join.matched)
    keys = kept.labels if ages is None else kept.labels.paired(ages, "{}, age {}".format)
    with editions_first(rows, keys):
        grid = rows.matrix(table.resolve(ref), counts=True)
    grid = grid if ages is None else grid.sum(axis=1, keepdims=True)  # such as men and women
    keep = count_once(rows, keys, grid.sum(axis=1), summed=False)
    report_kept(table, join, ref, grid.sum(axis=1), keep, "people")
    band_of = np.array([bands.index(of[label]) for label in (ages.values if ages else of)])
    place = band_of[None] if ages is None else band_of[ages.codes, None]
    people = np.zeros((len(kept.labels.values), len(bands)))
    np.add.at(people, (kept.labels.codes[:, None], place), grid * keep[:, None])
    if not people.any():
        raise InputError(f"{table.name} counts nobody in the areas. Check ages.columns.")
    if ages is not None:
        _report_gaps(table, kept.labels.take(keep), place[keep, 0], bands)
    table.fact(f"{len(bands)} bands of people: {listing(bands[:-1], 5)}, and {bands[-1]}.")
    return bands, people[0] if is_whole else kept.weights.T @ people


def _age_column(table: Source) -> Ref:
    if (ref := table.given("age")) is not None:
        return ref
    free = table.free()
    labelled = [n for n in table.free("text") if any(map(sex_and_span, _values(table, n)[:9]))]
    found = AGE.best(labelled) or AGE.best(free) or (free[:1] if len(free) == 2 else labelled)
    if found and sum(map(bool, map(sex_and_span, _values(table, found[0])))) > 1:
        return table.use("age", found[:1])
    raise InputError(
        f'{table.name} has no ages. Give ages.file, with columns such as "0-19", "20-64" and '
        f'"65+", or name a column of ages in ages.columns.age. Its columns: {listing(free, 20)}.'
    )


def _values(table: Source, ref: Ref) -> list[str]:
    return table.labels(ref).values


def _bands(table: Source, labels: list[str]) -> dict[str, str]:
    read = {label: found for label in labels if (found := sex_and_span(label))}
    spans = sorted(span for _, span in read.values())
    numbered = table.settings.contact_bands or PUBLISHED.get(len(spans), ())
    is_counted = len(set(spans)) == len(numbered) and all(a == b <= len(spans) for a, b in spans)
    if is_counted and 1 < len(spans) < 50:
        table.fact("Its bands are numbered, so they are those of the contact matrices.")
        return dict(zip(sorted(read, key=read.__getitem__), numbered, strict=True))
    of = bands_among(labels, table.name)
    for band in set(of.values()):
        own = [read[label] for label in of if of[label] == band]
        if len({sex for sex, _ in own} - {""}) == 1:
            raise InputError(f"{table.name} has ages {band} for one sex only. Add the other.")
        if len(set(own)) < len(own) and "age" not in table.log.columns:
            twice = quoted([label for label in of if of[label] == band])
            raise InputError(f"{table.name}: {twice} are the same ages. Keep one of them.")
    first, last = max(read[label][1] for label in of)
    if first < last < 99:
        text = f"its last band ends at {last:.0f}, and was taken to hold all older people too."
        table.note("ages-end-early", text, loud=True)
    if unused := [label for label in labels if label not in of and any(map(str.isdigit, label))]:
        table.fact(f"Not counted, being no bands or overlapping others: {quoted(unused)}.")
    return of


def _join(table: Source, roster: Roster) -> tuple[Join, bool]:
    joiner = Joiner(table, roster.directory, coarser=True)
    places = [name for name in table.free() if looks_like_id(name) or names_a_place(name)]
    is_by_area = "id" in table.settings.columns or table.settings.rename or table.settings.prefix
    if is_by_area or any(len(_values(table, name)) > 1 for name in places) or joiner.options():
        joiner.check_renames(join := joiner.find())
        return join, False
    table.fact("No column names the areas, so all have the same ages.")
    shares: Any = sparse.csr_array(roster.population[None] / roster.population.sum())
    everywhere = Labels.repeating("the region", len(table))
    return Join(everywhere, shares, roster.directory), True


def _report_gaps(table: Source, ids: Labels, band: Any, bands: list[str]) -> None:
    """Publishers leave out rows of nobody, but so does a file that was cut short."""
    has = np.zeros((len(ids.values), len(bands)), dtype=bool)
    has[ids.codes, band] = True
    if len(gaps := np.argwhere(~has)):
        text = f"no row for '{ids.values[gaps[0, 0]]}' at age {bands[gaps[0, 1]]}"
        is_young = any(span(bands[k]).start < 85 for k in gaps[:, 1].tolist())
        table.note(
            "ages-absent", f"{text}. Nobody is counted in {len(gaps):,} such.", loud=is_young
        )
