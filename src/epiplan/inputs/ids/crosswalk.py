"""`rename`: steps that map, merge or split ids on their way to the areas."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.ids.columns import Candidate, single_columns, split_columns
from epiplan.inputs.ids.directory import Directory, code_of, codes_of, cut
from epiplan.inputs.ids.renaming import BY_POPULATION, ROUNDING, Renaming, Targets
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.settings import (
    Crosswalk,
    FileSettings,
    Ref,
    Renames,
    Step,
    TableSettings,
)
from epiplan.inputs.tables.table import UNKNOWN_PLACES, Table

_OLD = Role("old", "from source before former")
_NEW = Role("new", "to target after current")
_SHARE = Role("share", "weight fraction proportion ratio afact factor percent pct", "number")
_SAMPLE = 20_000
Columns = dict[Candidate, set[str]]  # the ids in each column


def load_renamings(
    table: Table[TableSettings], areas: Directory | None, roles: Sequence[str]
) -> list[Renaming]:
    """A table's chain of steps. Their columns are found from the areas backwards.

    `roles` are the keys of `columns` that hold ids. The files, notes and detected columns are
    recorded in the table's log.
    """
    given = table.settings.rename
    if not given:
        return []
    steps = given if isinstance(given, list) else [given]
    opened = [_open(step, f"{table.section}.rename") for step in steps]
    renamings: list[Renaming] = []
    wanted = None if areas is None else _codes([*areas.ids, *(n for c in areas.names for n in c)])
    for k in reversed(range(len(steps))):
        step = opened[k]
        if isinstance(step, Table):
            earlier = next((t for t in reversed(opened[:k]) if isinstance(t, Table)), None)
            source = (table, roles) if earlier is None else (earlier, ["new"])
            arriving = [] if "old" in step.settings.columns else _columns(*source).values()
            step = _from_table(step, list(arriving), wanted, table)
            wanted = set()
        if k and wanted is not None:
            wanted |= _codes(step.olds.ids)
        renamings.insert(0, step)
    pairs = zip(steps, opened, strict=True)
    filled = [step.filled() if isinstance(step, Table) else written for written, step in pairs]
    table.log.keys["rename"] = filled if isinstance(given, list) else filled[0]
    return renamings


def _open(step: Step, section: str) -> Table[Crosswalk] | Renaming:
    if isinstance(step, dict):
        return _from_pairs(step, section)
    crosswalk = read_table(Crosswalk(file=step) if isinstance(step, Path) else step, section)
    crosswalk.allow(["old", "new", "share"])
    return crosswalk


def _from_pairs(pairs: Renames, section: str) -> Renaming:
    targets: dict[str, Targets] = {}
    for old, new in pairs.items():
        if isinstance(new, dict):
            if not (all(s >= 0 for s in new.values()) and 0 < sum(new.values()) <= 1 + ROUNDING):
                raise InputError(
                    f"{section}: give '{old}' shares from 0 to 1 that sum to at most 1."
                )
            targets[old] = list(new.items())
        elif isinstance(new, list):
            targets[old] = [(str(area), BY_POPULATION) for area in dict.fromkeys(new)]
        else:
            targets[old] = [(str(new), 1.0)]
    return Renaming.from_pairs(targets)


def _from_table(
    crosswalk: Table[Crosswalk],
    arriving: list[set[str]],
    wanted: set[str] | None,
    owner: Table[Any],
) -> Renaming:
    if crosswalk.settings.overlap is None:
        share = crosswalk.find(_SHARE)
        columns = cache(partial(_columns, crosswalk))
        new = _column(crosswalk, _NEW, columns, None if wanted is None else [wanted], arriving)
        old = _column(crosswalk, _OLD, columns, arriving)
        share = share or _shares_by_content(crosswalk, old)
        shares = None if share is None else crosswalk.numbers(share)
        olds, news = crosswalk.labels(old), crosswalk.labels(new)
        renaming = Renaming.from_rows(olds, news, shares)
        crosswalk.count("no id", len(crosswalk) - renaming.rows)
        crosswalk.account(renaming.rows)
    else:
        renaming = _from_overlap(crosswalk, arriving, wanted)
    split = (np.diff(renaming.starts) > 1).sum()
    reading = _include(owner, crosswalk)
    roles = ", ".join(f"{role} = {ref!r}" for role, ref in crosswalk.log.columns.items())
    owner.fact(
        f"Renamed by {crosswalk.name} ({roles}): {len(renaming.olds):,} ids, {split:,} split. "
        + " ".join(fact for fact in reading.facts if "Rows: " in fact)
    )
    return renaming


def _shares_by_content(crosswalk: Table[Crosswalk], old: Ref) -> Ref | None:
    """A column that sums to 1 or 100 for each old id, if some are split."""
    olds = crosswalk.labels(old)
    for name in crosswalk.free("number") if len(olds.values) < len(olds) else ():
        with suppress(InputError):
            sums = olds.sums(crosswalk.numbers(name))
            if any(np.allclose(sums, whole, rtol=ROUNDING) for whole in (1, 100)):
                return crosswalk.use("share", [name])
    return None


def _from_overlap(
    crosswalk: Table[Crosswalk], arriving: list[set[str]], wanted: set[str] | None
) -> Renaming:
    from epiplan.inputs.ids.overlap import overlap_shares

    given = crosswalk.settings.overlap
    assert given is not None
    settings = FileSettings(file=given) if isinstance(given, Path) else given
    onto = read_table(settings, f"{crosswalk.section}.overlap")
    onto.allow(["new"])
    olds = _column(crosswalk, _OLD, partial(_columns, crosswalk), arriving)
    news = _column(onto, _NEW, partial(_columns, onto), None if wanted is None else [wanted])
    if wanted is not None:  # a shape for parks or water takes no share
        onto = onto.without(
            onto.labels(news).where(lambda new: code_of(new) not in wanted), UNKNOWN_PLACES
        )
    old, new, share = overlap_shares(crosswalk, onto)
    for table, rows in ((crosswalk, old), (onto, new)):
        table.count("no overlap", len(table) - (used := len(np.unique(rows))))
        table.account(used)
    crosswalk.fact(f"In {onto.name}: {_include(crosswalk, onto).facts[-1]}")
    crosswalk.log.keys["overlap"] = onto.filled()
    crosswalk.note(
        "split-by-land",
        f"ids were split by the land that they share with {onto.name}, which is an estimate.",
    )
    return Renaming.from_rows(crosswalk.labels(olds).take(old), onto.labels(news).take(new), share)


def _include(owner: Table[Any], helper: Table[Any]) -> Reading:
    """A crosswalk's files and notes are reported with the table that it serves."""
    reading = helper.reading()
    owner.log.files += reading.files
    owner.log.notes += reading.notes
    return reading


def _codes(values: Sequence[str]) -> set[str]:
    return set(codes_of(values)) - {""}


def _columns(table: Table[Any], roles: Sequence[str] = ()) -> Columns:
    """The ids in each column that could have one of the roles."""
    named = [table.settings.columns[role] for role in roles if role in table.settings.columns]
    options = [tuple(table.resolve(ref)) for ref in named]
    few = table if table.section.endswith(("rename", "overlap")) else table.sample(_SAMPLE)
    values = {
        option: few.labels(list(option)).values
        for option in options or [*single_columns(table), *split_columns(table)]
    }
    length = table.settings.prefix
    return {option: _codes(cut(v, length) if length else v) for option, v in values.items()}


def _column(
    crosswalk: Table[Any],
    role: Role,
    candidates: Callable[[], Columns],
    others: list[set[str]] | None,
    arriving: Sequence[set[str]] = (),
) -> list[str | int]:
    """The column that shares most ids with one of `others`, and has the fewest besides."""
    if (ref := crosswalk.given(role.name)) is not None:
        return list(crosswalk.resolve(ref))
    if len(named := [name for name in crosswalk.free() if role.fit(name) > 1]) == 1:
        return list(crosswalk.resolve(crosswalk.use(role.name, named)))
    free = set(crosswalk.free())
    columns = {option: ids for option, ids in candidates().items() if free.issuperset(option)}
    if role is _NEW:
        columns = {c: ids for c, ids in columns.items() if not (len(c) == 1 and _OLD.fit(c[0]) > 1)}
    if others is not None:
        fits = {
            option: (max(len(ids & other) for other in others), -len(ids), -len(option))
            for option, ids in columns.items()
        }
    elif len(columns) == 2 and arriving:  # the areas' own crosswalk: new is what is not old
        fits = {
            option: (1, -max(len(ids & other) for other in arriving), -len(ids))
            for option, ids in columns.items()
        }
    else:
        raise crosswalk.lacks(role.name)
    top = max(fits.values(), default=(0,))
    best = [option for option, fit in fits.items() if fit == top]
    if not top[0]:
        raise crosswalk.lacks(role.name)
    if len(best) > 1 and len({tuple(map(code_of, crosswalk.texts(list(o)))) for o in best}) > 1:
        crosswalk.one_of(role.name, [option[0] for option in best])
    return list(crosswalk.resolve(crosswalk.use(role.name, best[0])))
