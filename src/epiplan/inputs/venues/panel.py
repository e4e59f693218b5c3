"""The panel's size: how many of each area's residents carry a device that the vendor sees."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epiplan.errors import InputError, plural
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.join import Join
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.selection import without_undated_totals
from epiplan.inputs.tables.settings import TableSettings
from epiplan.inputs.tables.table import FILE_DATE, UNKNOWN_PLACES, Table
from epiplan.inputs.tables.words import fold
from epiplan.model.arrays import Floats, Ints, ratio

_HOME = Role("id", "census_block_group origin_census_block_group", avoid="region")
DAY = Role("date", "date_range_start start_date day", avoid="end devices")
_DEVICES = Role("devices", "number_devices_residing device_count", "number", avoid="daytime")
_EPOCH = 719163  # the ordinal of 1 January 1970


@dataclass(frozen=True, eq=False)
class Panel:
    days: Ints  # the first of each period, as an ordinal
    people_per_device: Floats  # in each period, over the areas that have any
    area_weight: Floats  # each area's people per device, against the region's

    def scale_on(self, day: int) -> float:
        """That of the period in which the day falls, or else of the first."""
        begun = int((self.days <= day).sum())
        return float(self.people_per_device[max(begun - 1, 0)])


def ordinals(table: Table[Any]) -> Ints:
    """Each row's day. Monthly files give a year and a month, and some files no date at all."""
    ref = table.log.columns.get("date") or table.find(DAY)
    if ref := ref or (FILE_DATE if FILE_DATE in table.names else None):
        return np.asarray(table.dates(ref).astype(np.intp) + _EPOCH)
    named = {fold(name): name for name in table.names}
    if not {"year", "month"} <= named.keys():
        return np.zeros(len(table), np.intp)
    months = (table.numbers(named["year"], 1970, 9999) - 1970) * 12
    months += table.numbers(named["month"], 1, 12) - 1
    return np.asarray(months.astype(int).astype("M8[M]").astype("M8[D]").astype(np.intp) + _EPOCH)


def join_homes(table: Table[Any], areas: Directory) -> Join:
    joiner, ref = Joiner(table, areas), table.find(_HOME)
    return joiner.find() if ref is None else joiner.column(ref)


def read_panel(settings: TableSettings, areas: Directory, people: Floats) -> tuple[Panel, Reading]:
    """An area that is listed under several states has its rows added."""
    table = read_table(settings, "venues.panel")
    table.allow(["id", "date", "devices"])
    if (day := table.find(DAY)) is not None:
        table = without_undated_totals(table, day)
    devices = table.numbers(table.require(_DEVICES), missing=0.0, counts=True)
    days, period = np.unique(ordinals(table), return_inverse=True)
    join = join_homes(table, areas)
    table.without(~join.matched, UNKNOWN_PLACES).account()
    seen = np.array([join.totals(devices * (period == k)) for k in range(len(days))])
    days, seen = days[seen.any(axis=1)], seen[seen.any(axis=1)]
    if not len(days):
        raise InputError(
            f"{table.name} has no devices in the areas. Check the file, or leave it out."
        )
    scale = (seen > 0) @ people / seen.sum(axis=1)
    own = ratio(people * (seen > 0).sum(axis=0), seen.sum(axis=0))
    table.fact(
        f"One device for every {scale.mean():.3g} residents, over {plural(len(days), 'period')}."
    )
    return Panel(days, scale, np.where(own > 0, own / scale.mean(), 1.0)), table.reading()
