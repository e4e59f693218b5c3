"""The areas table: which areas there are, what they are called, and who lives in them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing, plural
from epiplan.inputs.areas.roster_columns import MOST_AREAS, find_columns, has_trips
from epiplan.inputs.areas.settings import AreasSettings
from epiplan.inputs.areas.totals import find_totals
from epiplan.inputs.ids.crosswalk import load_renamings
from epiplan.inputs.ids.directory import Directory, code_of, cut, parts_of
from epiplan.inputs.ids.renaming import Renaming
from epiplan.inputs.ids.repeats import count_once, editions_first
from epiplan.inputs.tables.advice import choose
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.settings import ID_KEYS, Ref
from epiplan.inputs.tables.sums import sums_by
from epiplan.inputs.tables.table import TOTALS, Table
from epiplan.inputs.tables.words import fold, is_total
from epiplan.model.arrays import Bools, Floats, Ints, Sparse, ratio

_UNITS = {
    1_000_000: r"million|milion|millones|(?<![a-z])mio(?![a-z])",
    1000: r"thousand|\bths|tausend|milliers|migliaia|en miles|千人|['’(]000|(?<!\d)000s"
    r"|(\bin |\bx ?|×|\()1[ .,]?000(?!\d)",
}


@dataclass(frozen=True, eq=False)
class Roster:
    table: Table[AreasSettings]  # without its totals
    directory: Directory
    weights: Sparse  # rows × areas
    residents: Floats  # of each row

    @property
    def ids(self) -> Sequence[str]:
        return self.directory.ids

    @property
    def population(self) -> Floats:
        return self.total(self.residents)

    def total(self, numbers: Floats) -> Floats:
        """Each area's sum of its rows."""
        return np.asarray(self.weights.T @ numbers)

    def mean(self, numbers: Floats) -> Floats:
        """Each area's mean of its rows, weighted by their residents."""
        if self.weights.nnz == len(self.ids):
            return np.asarray(numbers[main_rows(self.weights, self.residents)])
        size = np.maximum(self.residents, 1e-9)
        return ratio(self.total(numbers * size), self.total(size))

    def texts(self, ref: Ref) -> list[str]:
        """For each area, the text in its most populous row."""
        labels = self.table.labels(ref)
        return [labels[row] for row in main_rows(self.weights, self.residents).tolist()]


def main_rows(weights: Sparse, residents: Floats) -> Ints:
    cells = weights.tocoo()
    order = np.lexsort((-cells.data * residents[cells.row], cells.col))
    return np.asarray(cells.row[order][np.unique(cells.col[order], return_index=True)[1]])


def read_roster(settings: AreasSettings, travelled: Sequence[Labels]) -> Roster:
    """`travelled` are the flows' columns of places. They tell ids from numbers and totals."""
    whole = read_table(settings, "areas")
    whole.log.unused -= ID_KEYS
    id_, name, population = find_columns(whole, travelled)
    table, raw = _with_ids(whole, id_, name)
    if len(raw.values) > MOST_AREAS and not (settings.prefix or settings.rename):
        raise _too_many(table, len(raw.values))
    with editions_first(table, raw):
        people = _people(table, population)
    keep = count_once(table, raw, people, summed=settings.repeats == "sum")
    table, raw, people = table.take(keep), raw.take(keep), people[keep]
    keep = _real_areas(table, raw, name, people, travelled)
    table, people = table.take(keep), people[keep]
    if np.isnan(people).any():
        table.numbers(population)  # names the cell
    _require_ids(table, id_)

    raw = _as_codes(table.labels(id_))
    ids, weights = _areas(table, raw, load_renamings(table, None, ["id"]))
    weights = weights[raw.codes]
    rows = main_rows(weights, people)
    directory = Directory(
        ids, _names(table, name, rows, ids), weights.T @ people, _former(raw, weights, ids)
    )
    table.fact(f"{len(ids):,} areas with {(weights.T @ people).sum():,.0f} residents.")
    is_used = np.diff(weights.indptr) > 0
    table.count("renamed to nothing", ~is_used)
    table.account(is_used)
    return Roster(table, directory, weights, people)


def _people(table: Table[AreasSettings], column: Ref) -> Floats:
    """In persons, since cases and trips are measured against them."""
    name = table.resolve(column)[0]
    units = [table.labels(n).values for n in table.names if fold(n) in ("unit", "scalar factor")]
    said = " ".join([name, *(values[0] for values in units if len(values) == 1)])
    unit = next((size for size, form in _UNITS.items() if re.search(form, said, re.I)), 1)
    if unit > 1:
        table.note(
            "unit-multiplied", f"column '{name}' counts in {unit:,}s, so it was multiplied by that."
        )
    return unit * table.numbers(column, missing=math.nan, counts=unit == 1)


def _too_many(table: Table[AreasSettings], count: int) -> InputError:
    return InputError(
        f"{table.name} has {count:,} areas, and the limit is {MOST_AREAS:,}. "
        "Merge them with areas.prefix or areas.rename, or keep some with areas.where."
    )


def _with_ids(
    table: Table[AreasSettings], id_: Ref, name: Ref | None
) -> tuple[Table[AreasSettings], Labels]:
    """Until the totals are known, a row without an id goes by the text beside it."""
    blank = table.labels(id_).where("".__eq__)
    if not blank.any():
        return table, _as_codes(table.labels(id_))
    totals = blank & table.labels(name or table.names[0]).where(is_total)
    table = table.without_totals(totals, "dropped {} without an id.")
    beside = table.labels(_beside(table, id_) or id_)
    raw = _as_codes(table.labels(id_)).paired(beside, lambda own, text: own or f"({text})")
    written = table.labels(id_).where(bool)
    if len(raw.take(written).values) == written.sum() and len(raw.values) < len(raw):
        _require_ids(table, id_)  # ids that were written once for several rows
    return table, raw


def _beside(table: Table[AreasSettings], id_: Ref) -> str | None:
    """The nearest column of text that the rows without an id fill."""
    blank = table.take(table.labels(id_).where("".__eq__))
    at = table.names.index(table.resolve(id_)[0])
    texts = blank.holding("text", table.names)
    return min(texts, key=lambda name: abs(table.names.index(name) - at), default=None)


def _require_ids(table: Table[AreasSettings], id_: Ref) -> None:
    """A total may lack an id. An area may not, unless `rename` gives it one."""
    blank, steps = table.labels(id_).where("".__eq__), table.settings.rename
    if not blank.any():
        return
    column = _beside(table, id_)
    texts = table.take(blank).labels(column or id_).values
    fault = f"{table.place(int(blank.argmax()), id_)}: the id is missing."
    if column and len(texts) > 1:
        fault += f" So is that of other areas: {listing(texts)}. Add them, or join two columns."
        parts = [column, *table.resolve(id_)]
        raise choose(
            table, fault, "columns", "id", parts if table.holding("text", parts[1:]) else None
        )
    if not any(
        isinstance(s, dict) and "" in s for s in (steps if isinstance(steps, list) else [steps])
    ):
        is_new = texts[0] and texts[0] not in table.labels(id_).values
        raise choose(
            table, f"{fault} Add it, or name the area.", "rename", "", texts[0] if is_new else None
        )


def _as_codes(raw: Labels) -> Labels:
    """36047.0 is a number's spelling of the id 36047."""
    if "." in "".join(raw.values) and all(v.removesuffix(".0").isdecimal() for v in raw.values):
        return raw.map(lambda value: value.removesuffix(".0"))
    return raw


def _real_areas(
    table: Table[AreasSettings],
    raw: Labels,
    name: Ref | None,
    people: Floats,
    travelled: Sequence[Labels],
) -> Bools:
    """The rows that are neither totals, nor of abolished areas that have no figure and no trips."""
    first = np.unique(raw.codes, return_index=True)[1]
    order = np.argsort(first)
    ids, area = [raw.values[k] for k in order.tolist()], np.argsort(order)[raw.codes]
    names = table.labels(name).take(first[order]).tolist() if name else ids
    listed, sums = Directory(ids, [names]), sums_by(area, np.nan_to_num(people))
    is_travelled = has_trips(listed, travelled)
    gone = (np.bincount(area, ~np.isnan(people)) == 0) & ~is_travelled & is_travelled.any()
    if gone.any():  # a row that has nothing but its id was cut short
        rows = table.take(first[order][gone])
        gone[gone] = np.sum([rows.labels(n).where(bool) for n in rows.names], axis=0) > 1
    totals = find_totals(ids, names, sums, is_travelled) & ~gone

    def shown(found: Bools) -> str:
        return listing(f"'{names[k] or ids[k]}'" for k in np.flatnonzero(found).tolist())

    if totals.any():
        count = plural(int(totals.sum()), "total row")
        table.note(
            "total-dropped", f"dropped {count}, so that nobody is counted twice: {shown(totals)}."
        )
    if gone.any():
        table.note(
            "area-dropped",
            f"left out {plural(int(gone.sum()), 'area')} with no figure and no trips: "
            f"{listed.largest_first(gone)}.",
            loud=bool(gone.mean() > 0.5),
        )
    left = sums * ~totals
    if np.count_nonzero(left) > 3 and (is_sum := 2 * left == left.sum()).any():
        table.note(
            "possible-total",
            f"{shown(is_sum)} has as many residents as all the other areas together. If it is "
            "their total, leave it out with `exclude`.",
            loud=True,
        )
    table.count(TOTALS, totals[area])
    table.count("no figure", gone[area])
    return np.asarray(~(totals | gone)[area])


def _areas(
    table: Table[AreasSettings], raw: Labels, steps: Sequence[Renaming]
) -> tuple[list[str], Sparse]:
    """The areas in the order of the table, and each raw id's shares of them."""
    if not (steps or table.settings.prefix):
        return raw.values, sparse.eye_array(len(raw.values), format="csr")
    values = cut(raw.values, table.settings.prefix) if table.settings.prefix else raw.values
    routes = [[(value, 1.0)] for value in values]
    for step in steps:
        names = list({name: None for route in routes for name, _ in route})
        onward = dict(zip(names, step.apply(names), strict=True))
        routes = [[(n, s * t) for old, s in route for n, t in onward[old] if n] for route in routes]
    shares = [share for route in routes for _, share in route]
    if any(map(math.isnan, shares)):
        raise InputError("areas.rename splits an area. Give shares, such as { a = 0.3, b = 0.7 }.")
    spelling = {code_of(value): value for value in values} if steps else {}
    own = set(values)
    news = Labels.of([n if n in own else spelling.get(code_of(n), n) for r in routes for n, _ in r])
    if not 0 < len(news.values) <= MOST_AREAS:
        raise _too_many(table, len(news.values))
    rows = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    if len(news.values) != len(raw.values):
        table.fact(f"{len(raw.values):,} ids became {len(news.values):,} areas.")
    shape = (len(routes), len(news.values))
    return news.values, sparse.csr_array((shares, (rows, news.codes)), shape=shape)


def _former(raw: Labels, weights: Sparse, ids: Sequence[str]) -> dict[str, int]:
    """The ids that went whole into an area, so that other tables need no `rename` of their own."""
    joined = [] if "".join(ids).isalnum() else ids
    parts = {part: k for k, area in enumerate(joined) for part in parts_of(area)}
    if list(ids) == raw.values:
        return parts
    whole = weights.tocoo()
    pairs = zip(whole.row.tolist(), whole.col.tolist(), whole.data.tolist(), strict=True)
    return parts | {raw[row]: area for row, area, share in pairs if share == 1 and raw[row]}


def _names(
    table: Table[AreasSettings], name: Ref | None, rows: Ints, ids: Sequence[str]
) -> list[Sequence[str]]:
    """The areas' names, then any other text that tells them all apart, such as abbreviations."""
    raw = table.labels(table.log.columns["id"])
    if name is None:
        names = list(ids)
    else:
        # A merged area keeps the name that came with its id, or that all of its parts share.
        own = dict(zip(raw.tolist(), table.texts(name), strict=True))
        main, is_cut = table.labels(name), len(ids) < len(raw.values)
        is_shared = len(main.values) <= len(ids)
        names = [
            own.get(area) or (main[row] if is_shared or not is_cut else "") or area
            for area, row in zip(ids, rows.tolist(), strict=True)
        ]
    parts = table.holding("text", table.resolve(table.log.columns["id"])[1:])
    others = [table.labels(column) for column in (*parts, *table.free("text")[:8])]
    own_to_each = [one for one in others[len(parts) :] if len(one.values) == len(ids)]
    distinct = others[: len(parts)] + (own_to_each if len(ids) == len(raw.values) else [])
    return [names, *([labels[row] for row in rows.tolist()] for labels in distinct)]
