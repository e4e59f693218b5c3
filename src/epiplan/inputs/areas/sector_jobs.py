"""Jobs by area and sector, from a long table or from one with a column for each sector."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.amounts import empty_cell, read_amounts, report_kept, require_every_area
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.areas.settings import SectorsSettings
from epiplan.inputs.ids.columns import looks_like_id
from epiplan.inputs.ids.join import Join
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.ids.repeats import count_once, editions_first, require_one_level, total_level
from epiplan.inputs.tables.alternatives import total_among
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import TOTALS, Table
from epiplan.inputs.tables.words import is_total
from epiplan.model.arrays import Floats

MOST_SECTORS = 2000
# LODES splits the same jobs by age, earnings and more. Only these columns split them by industry.
_LODES = re.compile(r"CNS\d\d|SI0\d", re.I)
_DRESSING = re.compile(r"\s|\x1b\[[\d;]*m|</?[a-z]+ ?/?>|&nbsp;|\*\*")  # spaces, colours, markup


def read_jobs(table: Table[SectorsSettings], roster: Roster) -> tuple[list[str], Floats]:
    """The sectors, and their jobs as areas × sectors."""
    table.allow(["id", "sector", "jobs"])
    given = table.settings.columns
    is_wide = isinstance(given.get("jobs"), list) and "sector" not in given
    sector = None if is_wide else _sector_column(table)
    jobs = table.find(roles.JOBS) if sector is not None else table.given("jobs")
    joiner = Joiner(table, roster.directory)
    join = joiner.find(at_work=True)
    joiner.check_renames(join)
    is_long = len(join.labels.values) < len(table) and len(table.free("number")) == 1
    if sector is None and not is_wide and is_long and len(texts := table.free("text")) == 1:
        sector = table.use("sector", texts)
    if sector is None:
        names, grid = _wide(table, join, table.resolve(jobs) if jobs else _sector_columns(table))
    else:
        jobs = jobs or table.find(roles.AMOUNT) or table.require(roles.JOBS, or_only=True)
        names, grid = _long(table, join, sector, jobs)
    require_every_area(table, join, "jobs")
    table.fact(f"{len(names):,} sectors: {listing(names, 8)}.")
    return names, grid


def _sector_column(table: Table[SectorsSettings]) -> Ref | None:
    if (ref := table.given("sector")) is not None:
        return ref
    named = roles.SECTOR.best(table.free())
    if len(named) > 2 and len(table.holding("number", named)) == len(named):
        return None  # naics_11, naics_21 and so on are the sectors themselves
    return table.use("sector", named[:1]) if named else None


def _sector_columns(table: Table[SectorsSettings]) -> list[str]:
    numbers = table.free("number")
    if lodes := [name for name in numbers if _LODES.fullmatch(name)]:
        return lodes
    others = (roles.POPULATION, roles.LONGITUDE, roles.LATITUDE)
    names = [n for n in numbers if n.lower() not in ("year", "jobs", "column 1")]
    names = [n for n in names if not (is_total(n) or looks_like_id(n))]
    names = [n for n in names if not any(role.fit(n) > 1 for role in others)]
    if len(names) < 2:
        raise InputError(
            f"{table.lacks('sector')} If each sector has a column, list them as the jobs."
        )
    return names


def _wide(table: Table[SectorsSettings], join: Join, names: list[str]) -> tuple[list[str], Floats]:
    rows = table.take(join.matched)
    if "jobs" not in table.settings.columns and (total := total_among(rows, names)):
        table.note("total-dropped", f"column '{total[0]}' sums others, and was left out.")
        names = [name for name in names if name != total[0]]
    return names, read_amounts(table, join, table.use("jobs", names), "jobs", counts=True)


def _long(
    table: Table[SectorsSettings], join: Join, sector: Ref, jobs: Ref
) -> tuple[list[str], Floats]:
    rows, kept = table.take(join.matched), join.take(join.matched)
    spelling: dict[str, str] = {}
    kinds = rows.labels(sector).map(lambda name: spelling.setdefault(_plain(name), name))
    pairs = kept.labels.paired(kinds, "{}, {}".format)
    with editions_first(rows, pairs):
        numbers = rows.numbers(jobs, missing=empty_cell(table.settings), counts=True)
    if "" in kinds.values:
        place = rows.place(kinds.index(""), sector)
        raise InputError(f"{place}: the sector is missing. Add it, or use `where`.")
    keep = np.ones(len(rows), dtype=bool)
    if (total := total_level(kept.labels.codes.astype(np.intp), kinds, numbers)) is not None:
        table.note(
            "total-dropped", f"sector '{kinds.values[total]}' sums the others, and was left out."
        )
        keep = kinds.codes != total
        table.count(TOTALS, ~keep)
    _require_few(table, kinds.take(keep).values)
    require_one_level(table, sector, kinds.take(keep).values)
    summed = table.settings.repeats == "sum"
    keep[keep] = count_once(rows.take(keep), pairs.take(keep), numbers[keep], summed=summed)
    report_kept(table, join, jobs, numbers, keep, "jobs")
    kept, numbers, kinds = kept.take(keep), numbers[keep], kinds.take(keep)
    shape = (len(kept.labels.values), len(kinds.values))
    by_label = sparse.csr_array((numbers, (kept.labels.codes, kinds.codes)), shape=shape)
    order = _first_seen(kinds)
    return [kinds.values[k] for k in order], (kept.weights.T @ by_label).toarray()[:, order]


def _plain(name: str) -> str:
    return _DRESSING.sub("", unicodedata.normalize("NFKC", name).casefold()).rstrip(".")


def _first_seen(labels: Labels) -> list[int]:
    return list(np.argsort(np.unique(labels.codes, return_index=True)[1]).tolist())


def _require_few(table: Table[Any], sectors: Sequence[str]) -> None:
    if not 0 < len(sectors) <= MOST_SECTORS:
        raise InputError(
            f"{table.name} has {len(sectors):,} sectors. Give 1 to {MOST_SECTORS:,}: check "
            "sectors.columns and sectors.where."
        )
