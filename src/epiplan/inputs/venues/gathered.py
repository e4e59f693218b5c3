"""Venue data as read, from plain tables or a vendor's files, before it is prepared."""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.roles import Role, mentions
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import is_missing
from epiplan.model.arrays import Bools, Floats, Ints, Sparse
from epiplan.model.venues.city import Singles

SQUARE_FEET_IN_A_METRE = 10.7639
_WEEK_IN_MINUTES = 7 * 24 * 60
_MINUTES_IN = {"hour hours hrs": 60, "second seconds sec secs": 1 / 60}
_NAME = Role("name", "location_name venue_name title", avoid="category industry brand brands")
_INDUSTRY = Role(
    "industry", "naics_code naics industry_code sector sic nace", avoid="name visits visitors"
)
_CATEGORY = Role("category", "sub_category industry_name kind", avoid="tags top")
_FLOOR_AREA = Role(
    "floor_area",
    "area_square_feet wkt_area_sq_meters square_feet square_metres square_meters sq_ft sqft sqm "
    "m2 floorspace floor_space",
    "number",
    avoid="id code home",
)
# Only if nothing better is there: "area" may as well be where the venue lies.
_ANY_AREA = Role("floor_area", "area size", "number", avoid="id code home")
_STAY = Role("stay", "median_dwell dwell duration minutes", "number", avoid="bucketed")
_RISK = Role("risk", kind="number")
FACTS = tuple(role.name for role in (_NAME, _INDUSTRY, _CATEGORY, _FLOOR_AREA, _STAY, _RISK))


class Stretch(NamedTuple):
    """Hourly counts for some venues, from midnight of a day."""

    day: int  # an ordinal, or counted from 0 if the data has no dates
    venues: Ints
    counts: Singles  # hours × those venues


@dataclass(eq=False)
class Facts:
    """What is known of each venue, by its number. The first table to say something is believed."""

    floor_unit: str | None = None
    name: dict[int, str] = field(default_factory=dict)
    industry: dict[int, str] = field(default_factory=dict)
    category: dict[int, str] = field(default_factory=dict)
    floor_area: dict[int, float] = field(default_factory=dict)
    risk: dict[int, float] = field(default_factory=dict)
    stays: list[tuple[Ints, Floats]] = field(default_factory=list)  # from each table that has them

    def learn(self, table: Table[Any], venues: Ints) -> None:
        """`venues` has the number of each row's venue."""
        for role in (_INDUSTRY, _CATEGORY, _NAME):
            if (ref := table.find(role)) is not None:
                labels = table.labels(ref).map(_as_code if role is _INDUSTRY else str)
                texts = np.array(labels.tolist(), dtype=object)
                _fill(getattr(self, role.name), venues, texts, ~labels.where(is_missing))
        # Only by that very name: a "risk score" may be anything.
        is_named = table.given("risk") or any(_RISK.fit(name) == 3 for name in table.names)
        if is_named and (ref := table.find(_RISK)) is not None:
            risk = table.numbers(ref, missing=np.nan)
            _fill(self.risk, venues, risk, risk >= 0)
        if (ref := table.find(_STAY)) is not None:
            per_unit = next((n for unit, n in _MINUTES_IN.items() if mentions(str(ref), unit)), 1)
            stay = table.numbers(ref, high=_WEEK_IN_MINUTES / per_unit, missing=np.nan) * per_unit
            self.stays.append((venues[stay >= 0], stay[stay >= 0]))
        if (ref := table.find(_FLOOR_AREA) or table.find(_ANY_AREA)) is not None:
            area = table.numbers(ref, missing=np.nan) * self._square_feet_in(table, str(ref))
            _fill(self.floor_area, venues, area, area > 0)

    def stay(self, size: int) -> Floats:
        """The mean of the weeks' medians, and NaN where there is none."""
        total, times = np.zeros(size), np.zeros(size)
        for venues, stay in self.stays:
            total += np.bincount(venues, stay, size)
            times += np.bincount(venues, minlength=size)
        return np.where(times > 0, total / np.maximum(times, 1), np.nan)

    def _square_feet_in(self, table: Table[Any], header: str) -> float:
        metric = mentions(header, "meters metres meter metre sqm m2 sq_m") or "²" in header
        imperial = mentions(header, "feet foot ft sqft")
        if self.floor_unit is None and not (metric or imperial):
            table.note(
                "unit-assumed",
                f"column '{header}' names no unit, and was read as square feet. If that is wrong, "
                'set venues.floor_unit = "square metres".',
            )
        if imperial or metric:
            return 1.0 if imperial else SQUARE_FEET_IN_A_METRE
        return SQUARE_FEET_IN_A_METRE if self.floor_unit == "square metres" else 1.0


def _as_code(text: str) -> str:
    """A spreadsheet may have written 722511 as 722511.0 or 722,511."""
    text = normalize("NFKC", text)
    if re.fullmatch(r"\d(\.\d+)?[eE]\+0?\d", text):
        text = f"{float(text):.0f}"
    return re.sub(r"(?<=^\d{3})\D(?=\d{3}$)", "", text.removesuffix(".0"))


def _fill(known: dict[int, Any], venues: Ints, values: Any, is_given: Bools) -> None:
    for venue, value in zip(venues[is_given].tolist(), values[is_given].tolist(), strict=True):
        known.setdefault(venue, value)


@dataclass(frozen=True, eq=False)
class Gathered:
    ids: list[str]
    facts: Facts
    visitors: Sparse  # areas × venues
    all_visitors: Floats  # for each venue, with those who live elsewhere
    stretches: list[Stretch]
    is_dated: bool
    are_arrivals: bool
    scale: float | None  # the people for each one counted, if the layout says
    readings: list[Reading]
    parents: Ints = field(default_factory=lambda: np.zeros(0, np.intp))  # such as malls


def span(stretches: list[Stretch], start: date | None, end: date | None) -> range:
    """The days to keep, as the stretches count them. Every one must be covered."""
    covered = {day for one in stretches for day in range(one.day, one.day + len(one.counts) // 24)}
    if not covered:
        raise InputError("No visits fall between venues.start and venues.end. Correct them.")
    first = min(covered) if start is None else start.toordinal()
    days = range(first, (max(covered) if end is None else end.toordinal()) + 1)
    if gaps := [day for day in days or [first] if day not in covered or not days]:
        raise InputError(
            f"The visits run from {date.fromordinal(min(covered))} to "
            f"{date.fromordinal(max(covered))}, but do not cover {date.fromordinal(gaps[0])}. Add "
            "that week, or set venues.start and venues.end to days without a gap."
        )
    return days
