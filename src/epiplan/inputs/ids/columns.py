"""The columns that could hold ids, by their names and their look."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from epiplan.errors import InputError, suggestion
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.tables.dates import is_date
from epiplan.inputs.tables.roles import Role, mentions
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import FILE_DATE, Table
from epiplan.inputs.tables.words import fold
from epiplan.model.arrays import Ints

Candidate = tuple[str, ...]  # one column, or several that are joined

ID = Role(
    "id",
    "code codes maincode cd key fips geoid geo geocode zip zipcode zcta modzcta postcode postal "
    "plz ags ars nuts lau insee istat ine ibge cod codice codigo kod kode codgeo kennziffer "
    "schlussel teryt tract cbg lsoa msoa lad ltla iso コード",
    avoid="name nm names nom nome nombre label",
)
NAME = Role(
    "name",
    "nm names ctyname stname label title nom nome nombre naam navn namn nazwa denominazione "
    "bezeichnung libelle libgeo gen 市区町村名 都道府県名",
)
PLACE = Role(
    "area",
    "county district province region state municipality city town place location borough zone "
    "neighbourhood neighborhood ward prefecture admin provincia comune commune departement kreis "
    "gemeinde gemeente municipio kommune kommun node dep",
)
ORIGIN = Role(
    "origin",
    "from source src orig o home residence resident residents h_geocode start origine origen "
    "origem von wohnort herkunft quelle van da fra desde residenza residencia domicile i "
    "lives live departure pickup ur woonregio woongemeente woonplaats 常住地 居住地",
)
DESTINATION = Role(
    "destination",
    "to target dest dst d work workplace w_geocode end destinazione destino nach arbeitsort ziel "
    "naar hacia lavoro trabajo travail j works arrival dropoff pow dclt werkregio "
    "werkgemeente werkplaats 従業地 勤務地",
)
_CENSUS_PARTS = (r"state( ?(fp|fips).*)?", r"county( ?(fp|fips).*)?", r"tract(ce.*)?", r"blkgrp.*")
_ROW_COUNTERS = "objectid object_id fid index row unnamed column rank"
_MOST_COLUMNS, _MOST_PARTS = 80, 4


def looks_like_id(name: str) -> bool:
    return bool(ID.fit(name)) and not is_counter(name)


def is_counter(name: str) -> bool:
    return mentions(name, _ROW_COUNTERS)


def names_a_place(name: str) -> bool:
    return looks_like_id(name) or any(role.fit(name) for role in (NAME, PLACE, ORIGIN, DESTINATION))


def single_columns(table: Table[Any]) -> list[Candidate]:
    """The free columns, except those of fractions. Of very many, the first and the well named."""
    free = [name for name in table.free() if name != FILE_DATE and not is_date(name)]
    few = [name for k, name in enumerate(free) if k < _MOST_COLUMNS or names_a_place(name)]
    sample = table.sample()
    return [
        (name,)
        for name in few
        if names_a_place(name)
        or not any(re.fullmatch(r"[+-]?\d+[.,]\d{3,}", v) for v in sample.labels(name).values)
    ]


def split_columns(table: Table[Any]) -> list[Candidate]:
    """Runs of neighbouring columns of codes, which may be the parts of one id."""
    names = [name for (name,) in single_columns(table)]
    sample = table.sample()
    is_part = [
        (names_a_place(name) or not table.has_header)
        and all(value.isdecimal() and len(value) < 8 for value in sample.labels(name).values)
        for name in names
    ]
    runs = [
        tuple(names[start : start + size])
        for size in range(2, _MOST_PARTS + 1)
        for start in range(min(len(names), 20) - size + 1)
        if all(is_part[start : start + size])
    ]
    return list(dict.fromkeys([*filter(None, [census_parts(table)]), *runs]))


def census_parts(table: Table[Any]) -> Candidate | None:
    """The columns of state, county and perhaps tract, in a United States census file."""
    parts: list[str] = []
    for form in _CENSUS_PARTS:
        named = table.holding("number", [n for n in table.free() if re.fullmatch(form, fold(n))])
        if len(named) != 1:
            break
        parts += named
    is_whole = len(parts) == 2 and max(map(len, table.sample().labels(parts[1]).values)) > 3
    return tuple(parts) if len(parts) > 1 and not is_whole else None


def positions(
    table: Table[Any], ref: Ref, known: Sequence[str], fault: str, wanted: str, cutoff: float = 0.6
) -> Ints:
    """Each row's position among the `known` labels. Any other label is an error."""
    labels = table.labels(ref)
    found = Directory([text.strip() for text in known]).locate(labels.values, loosely=False)
    if (found < 0).any():
        text = labels.values[int(found.argmin())]
        place, hint = table.place(labels.index(text), ref), suggestion(text, known[:5000], cutoff)
        raise InputError(f"{place}: {fault} '{text}'.{hint} Use {wanted}.")
    return np.asarray(found[labels.codes])
