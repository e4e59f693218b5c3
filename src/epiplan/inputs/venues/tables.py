"""Plain tables: the venues, their visitors by home area, and their visits by hour."""

import re
from typing import Any

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.join import Join, report
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.ids.repeats import refuse_repeats
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import Role, mentions
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import TOTALS, Table
from epiplan.inputs.tables.words import is_total
from epiplan.inputs.venues.gathered import FACTS, Facts, Gathered, Stretch
from epiplan.inputs.venues.settings import VenuesSettings
from epiplan.model.arrays import Ints, Sparse
from epiplan.model.venues.city import HOURS

_VENUE_WORDS = "venue_id poi poi_id place_id placekey safegraph_place_id store"
_ID = Role("id", f"venue {_VENUE_WORDS}", avoid="name parent area industry brand")
_VENUE = Role("venue", f"{_VENUE_WORDS} id", avoid="name parent area home")
_AREA = Role("area", "home home_area area_id origin cbg geoid tract zip residence")
_COUNT = Role("count", "visitors visits arrivals present people n", "number")
_HOUR = Role("hour", "time timestamp datetime date_time hour_of_week hour_of_day")
_DAY = Role("day", "date", avoid="hour time")
_CLOCK = re.compile(r"(?:^|[T ])(\d\d?):\d\d(?::\d\d(?:\.\d+)?)? ?([ap]m)?", re.I)
_MOST_DAYS = 3660


def home_areas(visitors: Table[Any]) -> list[Labels]:
    """The visitors' column of areas, if its name tells."""
    ref = visitors.find(_AREA)
    return [] if ref is None else [visitors.labels(ref)]


def read_tables(
    settings: VenuesSettings, homes: Table[Any], hours: Table[Any] | None, areas: Directory
) -> tuple[Gathered, VenuesSettings]:
    """What the three tables hold, and their settings with the columns that were found."""
    facts, listed = Facts(settings.floor_unit), None
    if settings.file is not None:
        listed, ids = _listed(settings, facts)
    columns = _matrix_columns(homes, None if listed is None else set(ids))
    if listed is None:
        named = columns or homes.labels(homes.require(_VENUE)).values
        ids = [text for text in named if text and not is_total(text)]
    venues = Directory(ids)
    join, by_id = (
        _matrix(homes, columns, venues, areas) if columns else _visitors(homes, venues, areas)
    )
    visitors, everyone = sparse.csr_array(join.weights.T @ by_id), np.asarray(by_id.sum(axis=0))
    if hours is None:
        text = "without venues.visits, these count as visits a day, spread evenly over 24 hours."
        homes.note("hours-assumed", text)
        even = np.tile(everyone / HOURS, (HOURS, 1)).astype(np.float32)
        stretch, is_dated, are_arrivals = Stretch(0, np.arange(len(ids)), even), False, True
    else:
        stretch, is_dated = _visits(hours, venues)
        are_arrivals = "present" not in str(hours.log.columns.get("count")).lower()
    readings = [table.reading() for table in (listed, homes, hours) if table is not None]
    gathered = Gathered(
        ids, facts, visitors, everyone, [stretch], is_dated, are_arrivals, 1.0, readings
    )
    found = {"visitors": homes.filled(), "visits": None if hours is None else hours.filled()}
    return gathered, settings.changed(**found) if listed is None else listed.filled(**found)


def _listed(settings: VenuesSettings, facts: Facts) -> tuple[Table[VenuesSettings], list[str]]:
    """The venues table and its ids. What it says of them goes into `facts`."""
    listed = read_table(settings, "venues")
    listed.allow(["id", *FACTS])
    ref = listed.require(_ID)
    totals = listed.labels(ref).where(lambda text: is_total(text) and " " not in text)
    listed = listed.without(totals, TOTALS)
    listed.account()
    ids = listed.labels(ref)
    if "" in ids.values:
        raise InputError(f"{listed.place(ids.index(''), ref)} is empty. Give it an id.")
    refuse_repeats(listed, ids.codes.astype(np.intp), "repeats the venue of")
    facts.learn(listed, np.arange(len(ids)))
    return listed, ids.tolist()


def _matrix_columns(table: Table[Any], listed: set[str] | None) -> list[str]:
    """The venues' columns if the table is a matrix of areas × venues, and otherwise none."""
    names = [name for name in table.free("number") if name != table.names[0] and not is_total(name)]
    has_roles = any(role.fit(name) > 1 for role in (_AREA, _COUNT) for name in table.names[1:])
    is_list = has_roles or (_VENUE.best(table.names[1:]) and len(names) < 3)
    if len(names) < 2 or not table.has_header or table.given("venue") or table.given("count"):
        return []
    if is_list if listed is None else listed.isdisjoint(names):
        return []
    # A venue's column with a slip in it is no longer one of numbers, and must not just vanish.
    labels = [
        name for name in table.free() if mentions(name, "name") and name not in (listed or ())
    ]
    names = [
        name for name in table.free() if not (name in (table.names[0], *labels) or is_total(name))
    ]
    if unknown := [f"'{name}'" for name in names if listed and name not in listed]:
        raise InputError(
            f"{table.name} has columns for {listing(unknown)}, which the venues table lacks. "
            "List them there, or remove the columns."
        )
    return names


def _matrix(
    table: Table[Any], columns: list[str], venues: Directory, areas: Directory
) -> tuple[Join, Sparse]:
    table.allow(["area"])
    ref = table.log.columns.get("area") or table.use("area", table.names[:1])
    join = Joiner(table, areas, ("area",)).column(ref)
    refuse_repeats(table, join.labels.codes.astype(np.intp), "repeats the area of")
    counts = table.matrix(columns, missing=0.0, counts=True)
    counts = counts * ~join.named_totals[join.labels.codes, None]
    report(table, join, join.labels.sums(counts.sum(axis=1)), "visitors")
    rows, places = np.nonzero(counts)
    cells = join.labels.codes[rows], venues.locate(columns, loosely=False)[places]
    return join, sparse.csr_array((counts[rows, places], cells), (len(join.known), len(venues)))


def _of_known_venues(table: Table[Any], venues: Directory) -> tuple[Table[Any], Ints]:
    """The rows whose venue is in the venues table, and its number for each of them."""
    labels = table.labels(table.log.columns.get("venue") or table.require(_VENUE))
    found = venues.locate(labels.values, loosely=False)
    if unknown := [f"'{text}'" for text, k in zip(labels.values, found, strict=True) if k < 0]:
        if len(unknown) == len(found):
            raise InputError(
                f"{table.name}: none of its venues ({listing(unknown, 3)}) is in the venues table "
                f"({listing(venues.ids, 3)}). Check `columns` in [{table.section}]."
            )
        table.note(
            "unknown-dropped",
            f"dropped the rows of venues that are not listed: {listing(unknown)}.",
            loud=True,
        )
    number = found[labels.codes]
    return table.without(number < 0, "unknown venues"), number[number >= 0]


def _visitors(table: Table[Any], venues: Directory, areas: Directory) -> tuple[Join, Sparse]:
    table.allow(["venue", "area", "count"])
    table, venue = _of_known_venues(table, venues)
    joiner, ref = Joiner(table, areas, ("area",)), table.log.columns.get("area")
    join = joiner.find("area") if ref is None else joiner.column(ref)
    counts = table.numbers(table.require(_COUNT, or_only=True), counts=True)
    counts = counts * ~join.named_totals[join.labels.codes]
    report(table, join, join.labels.sums(counts), "visitors")
    shape = (len(join.labels.values), len(venues))
    by_label = sparse.csr_array((counts, (join.labels.codes, venue)), shape=shape)
    if by_label.nnz < len(counts):
        table.note(
            "rows-summed",
            f"{len(counts) - by_label.nnz:,} rows repeat a venue and area, and were added.",
        )
    return join, by_label


def _visits(table: Table[Any], venues: Directory) -> tuple[Stretch, bool]:
    table.allow(["venue", "day", "hour", "count"])
    table, venue = _of_known_venues(table, venues)
    table.account()
    numbered = {
        int(number[1]): name
        for name in table.free()
        if (number := re.fullmatch(r"(?:h|hour|x)?[ _]?(\d+)(?:\.0|:00)?", name, re.I))
    }
    if len(numbered) >= HOURS // 2:
        return _wide(table, venue, numbered), False
    first, hour = _hours(table)
    counts = table.numbers(table.require(_COUNT, or_only=True), counts=True)
    refuse_repeats(table, hour * len(venues) + venue, "repeats the venue and hour of")
    grid = np.zeros(((hour.max() // HOURS + 1) * HOURS, len(venues)), np.float32)
    grid[hour, venue] = counts
    if empty := np.flatnonzero(np.bincount(hour // HOURS) == 0).tolist():
        table.note(
            "days-missing",
            f"no row is on day {listing(empty)}, from 0, so nobody goes out then.",
            loud=True,
        )
    return Stretch(first or 0, np.arange(len(venues)), grid), first is not None


def _wide(table: Table[Any], venue: Ints, columns: dict[int, str]) -> Stretch:
    first, last = min(columns), max(columns)
    if first > 1 or len(columns) % HOURS or last - first + 1 != len(columns):
        raise InputError(
            f"{table.name} has {len(columns)} columns of hours, from {first} to {last}. Give every "
            "hour of one or more whole days, such as 0 to 167."
        )
    refuse_repeats(table, venue, "repeats the venue of")
    counts = table.matrix([columns[hour] for hour in sorted(columns)], missing=0.0, counts=True)
    return Stretch(0, venue, counts.T.astype(np.float32))


def _hours(table: Table[Any]) -> tuple[int | None, Ints]:
    """The first day's ordinal, if there are dates; and each row's hour from its midnight."""
    day, ref = table.find(_DAY), table.find(_HOUR)
    if ref is None and day is None:
        raise table.lacks("hour")
    ref = ref or day or ""
    if ":" in table.labels(ref)[0]:
        hour = _clock(table, ref)
        day = day or (ref if len(table.labels(ref)[0]) > len("12:00:00 am") else None)
    else:
        hour = _whole(table, ref, HOURS if day else _MOST_DAYS * HOURS)
        if hour.min() > 0 and hour.max() % HOURS == 0:
            table.note(
                "hours-from-one",
                f"the hours end at {hour.max()}, so they were taken to be counted from 1.",
            )
            hour = hour - 1
    if day is None:
        return None, hour
    if len(table.resolve(day)) == 1 and all(len(text) < 5 for text in table.labels(day).values):
        days, origin = _whole(table, day, _MOST_DAYS), None
    else:
        days = table.dates(day).astype(np.intp)
        origin = np.datetime64(int(days.min()), "D").item().toordinal()
    if np.ptp(days) > _MOST_DAYS:
        raise InputError(f"{table.place(int(days.argmax()), day)} is ten years late. Correct it.")
    return origin, (days - days.min()) * HOURS + hour


def _whole(table: Table[Any], ref: Ref, most: int) -> Ints:
    numbers = table.numbers(ref, high=most)
    if (broken := numbers % 1 != 0).any():
        raise InputError(f"{table.place(broken.argmax(), ref)} has a fraction. Give whole numbers.")
    return numbers.astype(np.intp)


def _clock(table: Table[Any], ref: Ref) -> Ints:
    labels, hours = table.labels(ref), []
    for text in labels.values:
        found = _CLOCK.search(text)
        if found is None or int(found[1]) >= HOURS:
            place = table.place(labels.index(text), ref)
            raise InputError(f"{place}: '{text}' has no time of day. Write it as 2020-03-02 18:00.")
        hour = int(found[1])
        hours.append(hour % 12 + 12 * (found[2].lower() == "pm") if found[2] else hour)
    return np.asarray(np.array(hours, dtype=np.intp)[labels.codes])
