"""A plan.csv or schedule.csv, ours or a user's own, read against the levers of any engine."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from epiplan.errors import InputError, listing
from epiplan.inputs.areas.roles import DAY
from epiplan.inputs.ids.columns import ID, NAME, PLACE, positions
from epiplan.inputs.ids.repeats import refuse_repeats
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.settings import FileSettings, Ref
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import is_total
from epiplan.model.arrays import Floats, Ints
from epiplan.model.schedule import Schedule

_ACTIVITY = Role("activity", "level open", "number")
_KINDS = {"sector": Role("sector", "industry"), "setting": Role("setting")}
_LAST_DAY = 100_000


class Named(Protocol):
    """Levers, or anything else with an id, and perhaps a sector, for each."""

    @property
    def ids(self) -> Sequence[str]: ...


def plan_name(source: Path | Any) -> str:
    return source.name if isinstance(source, Path) else "The table"


def read_plan(source: Path | Any, levers: Named | Sequence[str]) -> Floats:
    """The activity of each lever, from `id[, sector], activity`. `source` may be a pandas table."""
    schedule, _ = load_schedule(source, levers)
    if len(schedule.days) > 1:
        name = source if isinstance(source, Path) else "The table"
        raise InputError(f"{name} is a schedule. Give a standing plan, without a `day` column.")
    return np.array(schedule.activity[0])


def read_schedule(source: Path | Any, levers: Named | Sequence[str]) -> Schedule:
    """From `day, id[, sector], activity`. A plan without days is a schedule that never changes."""
    return load_schedule(source, levers)[0]


def load_schedule(source: Path | Any, levers: Named | Sequence[str]) -> tuple[Schedule, Reading]:
    """The first day sets every lever, and all is open before it. Later days may list changes."""
    if not isinstance(source, Path) and hasattr(source, "baselines"):  # a planner's result
        source = source.to_frame()
    table = read_table(FileSettings(file=source), "plan")
    ids = levers if isinstance(levers, Sequence) else levers.ids
    kinds = getattr(levers, "kinds", {})
    sectors = next(iter(kinds.values()), None)
    if not table.has_header or not _ACTIVITY.best(table.names):
        raise InputError(f"{table.name} has no column 'activity'. Give it the header id,activity.")
    last = [table.labels(name)[-1] for name in table.names[:2]]
    if len(table) > 1 and is_total(last[0]) and not set(last) & {*ids, *(sectors or ())}:
        table = table.without_totals(np.arange(len(table)) == len(table) - 1)
    table.account()
    levels = table.numbers(table.require(_ACTIVITY))
    has_days = any(DAY.fit(name) > 1 for name in table.names)
    written = table.whole_days(table.require(DAY), _LAST_DAY) if has_days else np.zeros(len(table))
    days, period = np.unique(written.astype(float), return_inverse=True)
    keys, lever_keys = _keys(table, ids, kinds)
    size = int(max(keys.max(), lever_keys.max())) + 1
    refuse_repeats(table, period * size + keys)
    grid = np.full((len(days), size), np.nan)
    grid[period, keys] = levels
    activity = grid[:, lever_keys]
    if (unset := np.flatnonzero(np.isnan(activity[0]))).size:
        names = (f"{ids[k]} ({sectors[k]})" if sectors else ids[k] for k in unset.tolist())
        raise InputError(f"{table.name} has no activity for {listing(names)}. Add a row for each.")
    for k in range(1, len(days)):
        activity[k] = np.where(np.isnan(activity[k]), activity[k - 1], activity[k])
    if days[0] > 0:
        days, activity = np.append(0, days), np.vstack([np.ones(len(ids)), activity])
    return Schedule(days, activity), table.reading()


def _keys(
    table: Table[Any], ids: Sequence[str], kinds: Mapping[str, Sequence[str]]
) -> tuple[Ints, Ints]:
    """A number for what each row sets, and for each lever. A row without a sector sets them all."""
    named = next((best for r in (ID, PLACE, NAME) if (best := r.best(table.free()))), table.free())
    if not named:
        raise InputError(f"{table.name} has no column 'id'. Give it the header id,activity.")
    places = Labels.of(ids)
    column = table.use("id", named[:1])
    keys, lever_keys = _positions(table, column, places.values), places.codes.astype(np.intp)
    for name, labels in kinds.items():
        if (ref := table.find(_KINDS[name])) is not None:
            own = Labels.of(labels)
            keys = keys * len(own.values) + _positions(table, ref, own.values)
            lever_keys = lever_keys * len(own.values) + own.codes
    return keys, lever_keys


def _positions(table: Table[Any], column: Ref, known: list[str]) -> Ints:
    wanted = f"the ids of its plan.csv, such as {listing(known, 3)}"
    return positions(table, column, known, "the scenario has no", wanted, cutoff=0.8)
