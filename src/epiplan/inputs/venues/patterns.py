"""SafeGraph's and Advan's weekly patterns, with their places and geometry files."""

import math
import re
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.reading import NoteList, Reading
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.selection import without_undated_totals
from epiplan.inputs.tables.settings import ID_KEYS, Ref, TableSettings
from epiplan.inputs.tables.table import UNKNOWN_PLACES, Table
from epiplan.inputs.tables.words import fold, is_missing
from epiplan.inputs.venues.cells import counts_in, each_file, lists_in, merged, to_areas
from epiplan.inputs.venues.gathered import FACTS, Facts, Gathered, Stretch
from epiplan.inputs.venues.settings import VenuesSettings
from epiplan.model.arrays import Ints
from epiplan.model.venues.city import HOURS, Singles

_IDS = ("placekey", "safegraph place id", "id store")
_PARENTS = ("parent placekey", "parent safegraph place id")
_WEEK = Role("week", "date_range_start", avoid="brand end same")
_HOURLY = Role("visits", "visits_by_each_hour", avoid="day normalized")
_HOMES = Role("homes", "visitor_home_cbgs")
_CLOCK = re.compile(r"[T ](\d\d?):(\d\d)[\d:.]* ?(Z|UTC|GMT|([+-]\d\d):?(\d\d)?)?$")
_SPIKE = 1.25  # an hour this far above its neighbours, over all venues, is no real peak
_RECOUNTED = 1.1  # hourly counts this far above the visits count a visit in each of its hours


def read_patterns(settings: VenuesSettings, patterns: TableSettings, areas: Directory) -> Gathered:
    """All the weeks are pooled for where visitors live, even those outside `start` to `end`."""
    weeks = _Weeks(settings, areas, Facts(settings.floor_unit))
    readings = [weeks.read(table) for table in each_file(patterns, "venues.patterns")]
    if not any(counts.size for _, _, counts in weeks.links):
        raise InputError(
            f"No venue in {listing((path.name for one in readings for path in one.files), 2)} lies "
            f"in the areas ({listing(areas.ids, 3)}) and has visitors from them. Give areas by "
            "census code, or map block groups to them with venues.patterns.rename."
        )
    readings = [merged(readings, [f"{len(weeks.ids):,} venues lie in the areas."], weeks.notes())]
    for section, source in (("venues", settings), ("venues.geometry", settings.geometry)):
        if source is not None and source.file is not None:
            tables = each_file(source, section)
            readings.append(merged([weeks.read_places(table) for table in tables], [], []))
    return weeks.gathered(readings)


def _named(table: Table[Any], names: tuple[str, ...]) -> list[str]:
    """The columns with these names in any case, in the order of `names`."""
    return [own for name in names for own in table.names if fold(own) == name]


def _id_rows(table: Table[Any]) -> list[tuple[str, ...]]:
    """Each row's ids. Deliveries went from one id to another, and for a time carried both."""
    given = table.given("id")
    columns: list[Ref] = [given] if given else [*_named(table, _IDS)]
    if not columns:
        raise table.lacks("id")
    rows = zip(*(table.texts(column) for column in columns), strict=True)
    return [tuple(filter(None, row)) for row in rows]


def _clock(start: str) -> tuple[float, float | None]:
    """A week's start in hours of the day, as written and in UTC.

    A week starts at local midnight. So any other time is that instant in another zone, which is
    UTC unless it says otherwise. Midnight without a zone says nothing of UTC.
    """
    if not (found := _CLOCK.search(start)):
        return 0.0, None
    hour, offset = int(found[1]) + int(found[2]) / 60, found[4] or "0"
    ahead = int(offset) + math.copysign(int(found[5] or 0) / 60, float(offset))
    return hour, hour - ahead if hour or found[3] else None


def _days_ahead(start: str) -> int:
    """From the written date to the local one, whose midnight lies within 12 hours of UTC's."""
    hour, in_utc = _clock(start)
    return int((in_utc + 12) // HOURS) if hour and in_utc is not None else 0


def _is_scaled(table: Table[Any]) -> bool:
    """Whether this is Weekly Patterns+, whose counts are people rather than devices."""
    return bool(_named(table, _IDS[2:])) and not _named(table, ("raw visit counts",))


@dataclass(eq=False)
class _Weeks:
    """What the files hold so far."""

    settings: VenuesSettings
    areas: Directory
    facts: Facts
    ids: list[str] = field(default_factory=list)
    numbers: dict[str, int] = field(default_factory=dict)  # by any of a venue's ids
    seen: set[tuple[int, int]] = field(default_factory=set)  # weeks and venues
    parents: set[str] = field(default_factory=set)
    stretches: list[Stretch] = field(default_factory=list)
    links: list[tuple[Any, Any, Any]] = field(default_factory=list)  # the last area is elsewhere
    scaled: set[bool] = field(default_factory=set)
    elsewhere: int = 0
    smoothed: int = 0
    hourly_total: float = 0.0
    visits_total: float = 0.0

    def read(self, table: Table[Any]) -> Reading:
        table.allow(["id", "week", "visits", "homes", *FACTS])
        if _named(table, ("popularity by hour",)):
            raise InputError(
                f"{table.name} is Monthly Patterns, which lacks the hours. Give weekly."
            )
        week, hourly, homes = (table.require(role) for role in (_WEEK, _HOURLY, _HOMES))
        self.scaled.add(_is_scaled(table))
        if len(self.scaled) > 1:
            raise InputError(
                f"{table.name}: Patterns+ counts people, older files devices. Give one."
            )
        table.log.unused -= {*ID_KEYS, "date_format"}  # one file of many may not need them
        own = self._in_region(without_undated_totals(table, week))
        own.account()
        if len(own):
            venues = self._register(own)
            days = own.dates(week) + np.array([_days_ahead(text) for text in own.texts(week)])
            self._learn(own, venues)
            self._read_homes(own, homes, venues)
            for day in np.unique(days):
                self._read_week(
                    own.take(days == day), day.item(), week, hourly, venues[days == day]
                )
        return table.reading()

    def read_places(self, table: Table[Any]) -> Reading:
        table.allow(["id", *FACTS])
        found = np.array([self._number(ids) for ids in _id_rows(table)])
        if (found >= 0).any():
            self._learn(table.take(found >= 0), found[found >= 0])
        table.without(found < 0, "not in the patterns").account()
        return table.reading()

    def _number(self, ids: tuple[str, ...]) -> int:
        return next((self.numbers[one] for one in ids if one in self.numbers), -1)

    def _in_region(self, table: Table[Any]) -> Table[Any]:
        if not (columns := _named(table, ("poi cbg",))):
            return table
        sites = table.labels(columns[0])
        inside = to_areas(table, self.areas, sites).matched | sites.where(is_missing)
        self.elsewhere += int((~inside).sum())
        return table.without(~inside, UNKNOWN_PLACES)

    def _register(self, table: Table[Any]) -> Ints:
        venues = []
        for row, ids in enumerate(_id_rows(table)):
            if not ids:
                raise InputError(f"{table.place(row)} has no venue id. Give it one, or drop it.")
            if (number := self._number(ids)) < 0:
                number = len(self.ids)
                self.ids.append(ids[0])
            self.numbers |= dict.fromkeys(ids, number)
            venues.append(number)
        return np.array(venues, dtype=np.intp)

    def _learn(self, table: Table[Any], venues: Ints) -> None:
        self.facts.learn(table, venues)
        for column in _named(table, _PARENTS):
            self.parents |= set(table.labels(column).values)

    def _read_homes(self, table: Table[Any], ref: Ref, venues: Ints) -> None:
        homes, counts = counts_in(table, ref)
        if len(homes):
            join = to_areas(table, self.areas, homes)
            outside = sparse.csr_array(1 - join.known[:, None])
            pairs = (counts @ sparse.hstack([join.weights, outside])).tocoo()
            self.links.append((pairs.col, venues[pairs.row].astype(np.int32), pairs.data))

    def _read_week(
        self, table: Table[Any], day: date, week: Ref, hourly: Ref, venues: Ints
    ) -> None:
        for row, venue in enumerate(venues.tolist()):
            if (day.toordinal(), venue) in self.seen:
                raise InputError(
                    f"{table.place(row)} repeats venue {self.ids[venue]} for the week of {day}. "
                    "Vendors restate their history: give one release of each week."
                )
            self.seen.add((day.toordinal(), venue))
        start, end = self.settings.start or day, self.settings.end or day
        if (start - day).days >= 7 or end < day:
            return
        counts = lists_in(table, hourly, 7 * HOURS)
        if columns := _named(table, ("raw visit counts", "visit counts")):
            visits = table.numbers(columns[0], missing=0.0, counts=True)
            self.hourly_total += float(counts[visits > 0].sum(dtype=float))
            self.visits_total += float(visits.sum())
        if day.year == 2020 and self.settings.smooth_spikes:
            self._smooth(counts, table.texts(week))
        self.stretches.append(Stretch(day.toordinal(), venues, counts.T))

    def _smooth(self, counts: Singles, starts: list[str]) -> None:
        """Files of 2020 have a false peak at midnight UTC. Give that hour its neighbours' mean."""
        for start in set(starts):
            if (in_utc := _clock(start)[1]) is not None:
                rows = np.flatnonzero(np.array(starts) == start)[:, None]
                hours = np.arange(int(-in_utc % HOURS), 7 * HOURS, HOURS)
                usual = (counts[rows, hours - 1] + counts[rows, (hours + 1) % (7 * HOURS)]) / 2
                if counts[rows, hours].sum() > _SPIKE * usual.sum():
                    counts[rows, hours] = usual
                    self.smoothed += len(rows)

    def notes(self) -> NoteList:
        notes = NoteList()
        if self.elsewhere:
            rows = f"{self.elsewhere:,} rows of patterns"
            notes.add("venues-dropped", f"Left out {rows} for venues that lie outside the areas.")
        if self.smoothed:
            notes.add(
                "peak-smoothed",
                f"In {self.smoothed:,} rows of patterns the false peak at midnight UTC was "
                "replaced by the mean of the hours beside it. Set venues.smooth_spikes = false "
                "to keep it.",
            )
        return notes

    def gathered(self, readings: list[Reading]) -> Gathered:
        area, venue, counts = map(np.concatenate, zip(*self.links, strict=True))
        homes = sparse.csr_array((counts, (area, venue)), (len(self.areas) + 1, len(self.ids)))
        parents = [self.numbers[parent] for parent in self.parents if parent in self.numbers]
        return Gathered(
            ids=self.ids,
            facts=self.facts,
            visitors=homes[:-1],
            all_visitors=np.asarray(homes.sum(axis=0)),
            stretches=self.stretches,
            is_dated=True,
            are_arrivals=self.hourly_total <= _RECOUNTED * self.visits_total,
            scale=1.0 if True in self.scaled else None,
            readings=readings,
            parents=np.array(parents, dtype=np.intp),
        )
