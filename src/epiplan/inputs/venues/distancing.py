"""SafeGraph's social-distancing files: who went out each day, for how long, and where to."""

from collections import defaultdict
from datetime import date
from typing import Any

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing, plural
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.join import Join
from epiplan.inputs.reading import NoteList, Reading
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.settings import TableSettings
from epiplan.inputs.tables.table import UNKNOWN_PLACES, Table
from epiplan.inputs.venues.cells import counts_in, each_file, merged, to_areas
from epiplan.inputs.venues.panel import join_homes, ordinals
from epiplan.model.arrays import Floats, Sparse, ratio

_DEVICES = Role("devices", "device_count", "number", avoid="home candidate behavior work")
_AT_HOME = Role("at_home", "completely_home_device_count", "number", avoid="hour")
_MINUTES = Role("minutes_at_home", "median_home_dwell_time", "number")
_DESTINATIONS = Role("destinations", "destination_cbgs")
_ROLES = ("id", "date", *(role.name for role in (_DEVICES, _AT_HOME, _MINUTES, _DESTINATIONS)))
_MINUTES_A_DAY = 1440


def is_distancing(table: Table[Any]) -> bool:
    return "destinations" in table.settings.columns or any(
        _DESTINATIONS.fit(name) == 2 for name in table.names
    )


def _own_rows(table: Table[Any], areas: Directory) -> tuple[Table[Any], Join, Floats, Floats]:
    """The rows of the areas, their join, their devices, and those that stayed at home all day."""
    table.allow(_ROLES)
    counted = [table.require(role) for role in (_DEVICES, _AT_HOME)]
    join = join_homes(table, areas)
    table, join = table.without(~join.matched, UNKNOWN_PLACES), join.take(join.matched)
    table.account()
    devices, at_home = (table.numbers(ref, counts=True) for ref in counted)
    return table, join, devices, np.minimum(at_home, devices)  # the counts carry noise


def read_away_shares(
    settings: TableSettings, areas: Directory, start: date | None, days: int
) -> tuple[Floats, Reading]:
    """The share of each area's residents who left home, days × areas."""
    counts: dict[int, Floats] = defaultdict(lambda: np.zeros((2, len(areas))))
    readings = []
    for whole in each_file(settings, "venues.distancing"):
        table, join, devices, at_home = _own_rows(whole, areas)
        dates = ordinals(table)
        for day in np.unique(dates).tolist():
            counts[day] += [join.totals(n * (dates == day)) for n in (devices - at_home, devices)]
        readings.append(table.reading())
    out, seen = pooled = np.sum(list(counts.values()), axis=0)
    if not out.any():
        raise InputError("In [venues.distancing] no device ever left home. Check its columns.")
    usual, notes = _shares(pooled), NoteList()
    wanted = [start.toordinal() + day if start else -1 for day in range(days)]
    shares = np.array([_shares(counts[day], usual) if day in counts else usual for day in wanted])
    if lacking := sum(day not in counts for day in wanted):
        notes.add(
            "days-missing",
            f"The social-distancing files lack {lacking} of the {days} days of visits. Those "
            "days take each area's average away share.",
        )
    if unseen := int((seen == 0).sum()):
        notes.add(
            "default-used", f"{unseen:,} areas have no devices, and take the region's away share."
        )
    fact = f"{out.sum() / seen.sum():.1%} of devices left home on an average day."
    return shares, merged(readings, [fact], notes)


def _shares(counts: Floats, otherwise: Floats | None = None) -> Floats:
    part, whole = counts
    fallback = part.sum() / whole.sum() if otherwise is None else otherwise
    return np.where(whole > 0, ratio(part, whole), fallback)


def distancing_flows(table: Table[Any], areas: Directory) -> tuple[Sparse, Floats]:
    """For an area scenario: stops on an average day, origins in rows; and each area's away share.

    The away share is the part of the day not spent at home, from the median time at home, or
    else the share who went out. Devices that never left home are not stops in their own area.
    """
    table, join, devices, at_home = _own_rows(table, areas)
    if not devices.any():
        raise InputError(f"{table.name} has no devices in the areas. Check its columns.")
    places, stops = counts_in(table, table.require(_DESTINATIONS))
    if not stops.nnz:
        raise InputError(f"{table.name} lists no destinations for the areas. Check the file.")
    own = Directory(places.values).locate(join.labels.values)[join.labels.codes]
    rows = np.flatnonzero(own >= 0)
    stayed = sparse.csr_array((at_home[rows], (rows, own[rows])), shape=stops.shape)
    stops = (stops - stayed).maximum(0)
    ends = to_areas(table, areas, Labels.of(places.values))
    flows = sparse.csr_array(join.weights[join.labels.codes].T @ stops @ ends.weights)
    if (lost := 1 - flows.sum() / max(stops.sum(), 1)) > 1e-9:
        table.note(
            "unknown-dropped", f"{lost:.1%} of the stops were outside the areas, and were dropped."
        )
    away = devices - at_home
    if (ref := table.find(_MINUTES)) is not None:
        away = devices * (1 - np.minimum(table.numbers(ref) / _MINUTES_A_DAY, 1))
    if not join.reached.all():
        absent = listing(areas.label(k) for k in np.flatnonzero(~join.reached).tolist())
        table.note("default-used", f"areas without devices take the region's away share: {absent}.")
    shares = _shares(np.array([join.totals(away), join.totals(devices)]))
    days = len(np.unique(ordinals(table)))
    table.fact(
        f"Social-distancing layout: {plural(days, 'day')}, mean away share {shares.mean():.2f}."
    )
    return flows / days, shares
