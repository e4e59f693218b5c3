"""Google's Community Mobility Reports: their categories, and their stacked places."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing
from epiplan.inputs.areas.settings import InForceSettings
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.settings import Crosswalk
from epiplan.inputs.tables.table import UNKNOWN_PLACES, Table
from epiplan.inputs.tables.words import fold, is_missing
from epiplan.model.arrays import Bools, Sparse

_SUFFIX = " percent change from baseline"
_REGIONS = ["sub_region_1", "sub_region_2"]
_COLUMNS = ["country_region_code", *_REGIONS, "metro_area", "iso_3166_2_code", "census_fips_code"]
_TITLE = re.compile(
    r"^(?:(?:London|Royal|Metropolitan) )?(?:Borough|City|District|Province) of "
    r"| (?:District|Borough|City|Council|Principal Area|County Borough)$"
)
_LEAST_COVER = 0.2  # of the residents: fewer matches are chance, as of ZIP codes with FIPS codes


class Locality(NamedTuple):
    country: str
    region: str
    district: str
    metro: str
    iso: str
    fips: str

    @property
    def name(self) -> str:
        return self.metro or self.district or self.region


def categories(table: Table[InForceSettings]) -> list[str]:
    """The columns of the chosen categories. None, if the table is not Google's."""
    found = {fold(n).removesuffix(_SUFFIX): n for n in table.names if fold(n).endswith(_SUFFIX)}
    chosen = table.settings.categories
    if not found or "activity" in table.settings.columns:
        if chosen is not None:
            raise InputError(
                "in_force.categories is for Google's mobility reports, without columns.activity. "
                f"Remove it, and name the columns of {table.name} in columns.activity."
            )
        return []
    found.pop("residential", None)  # time at home rises as activity falls
    names = []
    for word in chosen or ["workplaces"]:
        if len(fits := [n for key, n in found.items() if key.startswith(fold(word))]) != 1:
            known = listing([key.replace(" ", "_") for key in found], 6)
            raise InputError(
                f"{table.name} has no category '{word}' that measures activity. Choose "
                f"in_force.categories from {known}."
            )
        names += fits
    table.log.keys["categories"] = chosen or ["workplaces"]
    table.fact(f"Google's mobility report, by the mean of {listing(names, 6)}.")
    return list(dict.fromkeys(names))


def _columns(table: Table[InForceSettings] | Table[Crosswalk]) -> dict[str, str]:
    names = {fold(name): name for name in table.names}
    return {key: names[fold(key)] for key in _COLUMNS if fold(key) in names}


def has_places(table: Table[InForceSettings]) -> bool:
    is_told = "id" in table.settings.columns or table.settings.prefix
    return not is_told and _columns(table).keys() >= set(_REGIONS)


def with_lookup(table: Table[InForceSettings]) -> Table[InForceSettings]:
    """A crosswalk that has Google's two columns of regions is joined on both."""
    given = table.settings.rename
    first, *rest = given if given and isinstance(given, list) else [given]
    step = Crosswalk(file=first) if isinstance(first, Path) else first
    if not has_places(table) or not isinstance(step, Crosswalk) or "old" in step.columns:
        return table
    own = _columns(read_table(step, "in_force.rename"))
    if not own.keys() >= set(_REGIONS):
        return table
    step = step.changed(columns={**step.columns, "old": [own[k] for k in _REGIONS]})
    return replace(table, settings=table.settings.changed(rename=[step, *rest]))


def places(table: Table[InForceSettings], joiner: Joiner) -> tuple[Labels, list[Sparse]]:
    """Each row's place, and two layers: the areas' own places, and the regions that they lie in."""
    columns = _columns(table)
    labels = Labels.repeating("", len(table))
    for key in _COLUMNS:
        part = table.labels(columns[key]) if key in columns else Labels.repeating("", len(table))
        spelling = {fold(text): " ".join(text.split()) for text in part.values}
        spelling = {text: spelling[fold(text)] * (not is_missing(text)) for text in part.values}
        labels = labels.paired(part.map(spelling.__getitem__), "{}\0{}".format)
    found = [Locality(*text.split("\0")[1:]) for text in labels.values]
    areas, countries = joiner.areas, Labels.of([place.country for place in found])
    people = areas.sizes
    trials = (_own(found, countries.codes == k, joiner) for k in range(len(countries.values)))
    own = max(trials, key=lambda layer: people @ (layer.sum(axis=0) > 0))
    if people @ (own.sum(axis=0) > 0) < _LEAST_COVER * people.sum():
        if len(found) > 1:
            raise InputError(
                f"{table.name}: few or none of its places are among the areas "
                f"({listing(map(areas.label, range(len(areas))), 3)}). Map them with `rename`, or "
                'keep one place for all, with where = { sub_region_1 = "NAME", sub_region_2 = "" }.'
            )
        table.fact(f"Its one place, {found[0].name or found[0].country}, stands for every area.")
        own = sparse.csr_array(np.ones((1, len(areas))))
    layers = [own, _parents(found, own, areas)]
    is_used = ((own + layers[1]).sum(axis=1) > 0)[labels.codes]
    table.fact(f"Joined {(own.sum(axis=0) > 0).sum():,} of {len(areas):,} areas.")
    table.count(UNKNOWN_PLACES, ~is_used)
    table.account(is_used)
    if joiner.steps and joiner.steps[0].is_inline:
        joiner.check_renames(joiner.match(Labels.of([t for p in found for t in _spellings(p)])))
    return labels, layers


def _bare(name: str) -> str:
    return _TITLE.sub("", name).replace(" & ", " and ")


def _spellings(place: Locality) -> list[str]:
    """The ways in which `rename` may name a place. R writes a blank as NA."""
    pair = "" if place.metro else f"{place.region}, {place.district or 'NA'}"
    return [pair, place.name, place.fips, place.iso]


def _renamed(found: list[Locality], left: list[int], joiner: Joiner) -> tuple[Any, list[int]]:
    """Places × areas for the places that `rename` lists, and the other places."""
    own = sparse.lil_array((len(found), len(joiner.areas)))
    for form in range(4 * bool(joiner.steps)):
        texts = [_spellings(found[k])[form] for k in left]
        is_listed = joiner.steps[0].olds.locate(texts, loosely=False) >= 0
        if listed := np.flatnonzero(is_listed).tolist():
            join = joiner.match(Labels.of([texts[k] for k in listed]))
            own[np.array(left)[listed]] = join.weights[join.labels.codes] > 0
            left = np.array(left)[~is_listed].tolist()
    return own, left


def _own(found: list[Locality], among: Bools, joiner: Joiner) -> Sparse:
    """Places × areas, by `rename`, and then by ever looser matches for the areas that are left."""
    areas = joiner.areas
    own, left = _renamed(found, np.flatnonzero(among).tolist(), joiner)
    taken = set(own.nonzero()[1].tolist())

    def claim(texts: dict[int, str], loosely: bool = False) -> int:
        texts = {k: text for k, text in texts.items() if text and not own.rows[k]}
        claims: dict[int, list[int]] = {}
        for k, area in zip(texts, areas.locate([*texts.values()], loosely=loosely), strict=True):
            if area >= 0 and area not in taken:
                claims.setdefault(int(area), []).append(k)
        regions = [found[k].region for k, *namesakes in claims.values() if not namesakes]
        for area, namesakes in claims.items():
            # Of namesakes, the one in the region where the other areas are.
            votes = (
                [regions.count(found[k].region) for k in namesakes] if len(namesakes) > 1 else [1]
            )
            if votes.count(max(votes)) == 1:
                own[namesakes[votes.index(max(votes))], area] = 1
                taken.add(area)
        return len(claims)

    counties = {k: found[k].fips for k in left if found[k].fips}
    if counties and (areas.width or 0) > 5:  # tracts lie in counties
        join = joiner.match(Labels.of([*counties.values()]), "coarser")
        own[list(counties)] = join.weights[join.labels.codes] > 0
    # Beside codes, names could only mislead: Wyoming is a state, and a county of New York.
    elif claim(counties) <= _LEAST_COVER * len(areas):
        claim({k: found[k].iso for k in left})
        for is_bare, loosely in ((False, False), (True, False), (True, True)):
            for is_district in (True, False):
                names = {k: found[k].name for k in left if bool(found[k].district) == is_district}
                claim({k: _bare(n) if is_bare else n for k, n in names.items()}, loosely)
    return sparse.csr_array(own)


def _parents(found: list[Locality], own: Sparse, areas: Directory) -> Sparse:
    """A county without a row is known to lie in its state by the start of its code."""
    regions = {p[:2]: k for k, p in enumerate(found) if p.region and not (p.district or p.metro)}
    parents, states = sparse.lil_array(own.shape), dict[str, int]()
    for k, area in zip(*own.nonzero(), strict=True):
        if found[k].district and (region := regions.get(found[k][:2])) is not None:
            parents[region, area] = 1
            if found[k].fips and areas.ids[area].isdecimal() and areas.width:
                states[areas.ids[area].zfill(max(areas.width, 5))[:2]] = region
    for area in np.flatnonzero(own.sum(axis=0) == 0).tolist() if states else ():
        if (region := states.get(areas.ids[area].zfill(max(areas.width or 0, 5))[:2])) is not None:
            parents[region, area] = 1
    return sparse.csr_array(parents)
