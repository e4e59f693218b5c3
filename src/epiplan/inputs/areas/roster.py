"""The areas table: which areas there are, what they are called, and who lives in them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.settings import AreasSettings
from epiplan.inputs.areas.totals import find_totals
from epiplan.inputs.ids.columns import (
    ID,
    NAME,
    PLACE,
    Candidate,
    census_parts,
    looks_like_id,
    names_a_place,
    single_columns,
    split_columns,
)
from epiplan.inputs.ids.crosswalk import Renaming, load_renamings
from epiplan.inputs.ids.directory import Directory, code_of, cut
from epiplan.inputs.ids.join import match
from epiplan.inputs.ids.repeats import count_once
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import fold, is_total
from epiplan.model.arrays import Bools, Floats, Ints, Sparse, ratio

MOST_AREAS = 1_000_000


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
    table = read_table(settings, "areas")
    table.allow(["id", "name", "population", "value", "longitude", "latitude"])
    population = table.find(roles.POPULATION) if "population" in settings.columns else None
    id_ = table.given("id") or _find_id(table, travelled)
    name = table.given("name") or _find_name(table)
    population = population or _find_population(table)
    table = _with_ids(table, id_, name)
    raw = table.labels(id_)
    if len(raw.values) > MOST_AREAS and not (settings.prefix or settings.rename):
        raise _too_many(table, len(raw.values))
    people = table.numbers(population, counts=True)
    keep = count_once(table, _as_codes(raw), people, summed=settings.repeats == "sum")
    table, people = table.take(keep), people[keep]
    keep = _without_totals(table, id_, name, people, travelled)
    table, people = table.take(keep), people[keep]

    raw = _as_codes(table.labels(id_))
    ids, weights = _areas(table, raw, load_renamings(table, None, ["id"]))
    weights = weights[raw.codes]
    rows = main_rows(weights, people)
    directory = Directory(
        ids, _names(table, name, rows, ids), weights.T @ people, _former(raw, weights, ids)
    )
    table.fact(f"{len(ids):,} areas with {(weights.T @ people).sum():,.0f} residents.")
    return Roster(table, directory, weights, people)


def _too_many(table: Table[AreasSettings], count: int) -> InputError:
    return InputError(
        f"{table.name} has {count:,} areas, and the limit is {MOST_AREAS:,}. "
        "Merge them with areas.prefix or areas.rename, or keep some with areas.where."
    )


def _find_id(table: Table[AreasSettings], travelled: Sequence[Labels]) -> Ref:
    if exact := [name for name in table.free() if ID.fit(name) == 3]:
        return table.use("id", exact[:1])
    singles = [c for c in single_columns(table) if not roles.POPULATION.fit(c[0]) > 1]
    census = census_parts(table)
    coded = [*filter(None, [census]), *(c for c in singles if looks_like_id(c[0]))]
    options = list(dict.fromkeys([*coded, *singles[:12], *split_columns(table)]))
    if len(table) > MOST_AREAS:
        options = options[:1]

    def fit(columns: Candidate) -> float:
        own = Directory(table.labels(list(columns)).values)
        return float(_has_trips(own, travelled).sum())

    def distinct(columns: Candidate) -> int:
        return len(table.labels(list(columns)).values)

    fits = {columns: fit(columns) for columns in options} if len(options) > 1 else {}
    best = max(fits, key=lambda c: (fits[c], names_a_place(c[0])), default=None)
    is_name = best is not None and bool(table.holding("text", best[:1])) and best not in coded
    likely = max(coded, key=distinct, default=None)
    if best and fits[best] > 1 and not (is_name and likely and distinct(likely) >= distinct(best)):
        is_sure = names_a_place(best[0]) or likely is None or fits[best] > 0.5 * distinct(best)
        if is_sure:
            return table.use("id", best)
    named = [c for c in singles if names_a_place(c[0])]
    if (
        chosen := likely or max(named, key=distinct, default=None) or next(iter(singles), None)
    ) is None:
        raise table.lacks("id")
    return table.use("id", chosen)


def _has_trips(areas: Directory, travelled: Sequence[Labels]) -> Bools:
    found = np.zeros(len(areas), dtype=bool)
    for labels in travelled:
        if not found.all():
            found |= match(labels, areas).reached
    if not found.any() and (areas.width or 0) > 3:
        for labels in travelled:
            found |= match(labels, areas, level="finer").reached
    return found


def _find_name(table: Table[AreasSettings]) -> Ref | None:
    """The column of text that tells most areas apart. A wrong guess changes no figure."""
    texts = [n for n in table.free("text") if not looks_like_id(n) and "geometry" not in fold(n)]
    named = [n for n in texts if NAME.fit(n) or PLACE.fit(n)]
    areas = len(table.labels(table.log.columns["id"]).values)
    counts = {n: len(table.labels(n).values) for n in named or texts}
    clear = [n for n, count in counts.items() if NAME.fit(n) or count > areas / 2]
    best = max(clear, key=lambda n: (NAME.fit(n) == 3, counts[n]), default=None)
    return None if best is None else table.use("name", [best])


def _find_population(table: Table[AreasSettings]) -> Ref:
    if (ref := table.find(roles.POPULATION)) is not None:
        return ref
    numbers = table.free("number")
    if len(total := [name for name in numbers if is_total(name) and len(name.split()) == 1]) == 1:
        return table.use("population", total)
    sexes = [n for role in (roles.MEN, roles.WOMEN) for n in numbers if role.fit(n) > 1]
    bands = [name for name in numbers if re.fullmatch(roles.AGE_BAND, fold(name))]
    is_years = any(re.search(r"\d{4}", name) for name in bands)
    parts = (
        sexes
        if len(sexes) == 2
        else bands
        if len(bands) > 2 and table.has_header and not is_years
        else []
    )
    if parts:
        table.note(f"the population is the sum of {listing(parts, 3)}.")
        return table.use("population", parts)
    others = (roles.LONGITUDE, roles.LATITUDE, roles.VALUE, roles.CASES, ID)
    left = [n for n in numbers if roles.AMOUNT.fit(n) > 1 or not any(r.fit(n) for r in others)]
    if not (left := roles.AMOUNT.best(left) or left):
        raise table.lacks("population")
    ref = table.one_of("population", left)
    table.note(f"column '{ref}' was taken for the population, as the only one that could be.")
    return ref


def _with_ids(table: Table[AreasSettings], id_: Ref, name: Ref | None) -> Table[AreasSettings]:
    """A total may lack an id. An area may not."""
    blank = table.labels(id_).where("".__eq__)
    if not blank.any():
        return table
    totals = blank & (table.labels(name or table.names[0]).where(is_total))
    if (blank & ~totals).any():
        place = table.place(int((blank & ~totals).argmax()), id_)
        raise InputError(f"{place}: the id is missing. Add it, or leave the row out with `where`.")
    table.note(f"dropped {totals.sum():,} total rows without an id.")
    return table.take(~totals)


def _as_codes(raw: Labels) -> Labels:
    """36047.0 is a number's spelling of the id 36047."""
    if all(re.fullmatch(r"\d+(\.0)?", value) for value in raw.values):
        return raw.map(lambda value: value.removesuffix(".0"))
    return raw


def _without_totals(
    table: Table[AreasSettings],
    id_: Ref,
    name: Ref | None,
    people: Floats,
    travelled: Sequence[Labels],
) -> Bools:
    raw = table.labels(id_)
    first = np.unique(raw.codes, return_index=True)[1]
    order = np.argsort(first)
    ids = [raw.values[k] for k in order.tolist()]
    names = table.labels(name).take(first[order]).tolist() if name else ids
    has_trips = _has_trips(Directory(ids, [names]), travelled)
    found = find_totals(ids, names, raw.sums(people)[order], has_trips)
    if found.any():
        shown = listing(f"'{names[k] or ids[k]}'" for k in np.flatnonzero(found).tolist())
        table.note(
            f"dropped {found.sum():,} {'rows that sum' if found.sum() > 1 else 'row that sums'} other rows: {shown}."
        )
    return np.asarray(~found[np.argsort(order)][raw.codes])


def _areas(
    table: Table[AreasSettings], raw: Labels, steps: Sequence[Renaming]
) -> tuple[list[str], Sparse]:
    """The areas in the order of the table, and each raw id's shares of them."""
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
    if list(ids) == raw.values:
        return {}
    whole = weights.tocoo()
    pairs = zip(whole.row.tolist(), whole.col.tolist(), whole.data.tolist(), strict=True)
    return {raw[row]: area for row, area, share in pairs if share == 1}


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
    others = [table.labels(column) for column in table.free("text")[:8]]
    distinct = [labels for labels in others if len(labels.values) == len(ids) == len(raw.values)]
    return [names, *([labels[row] for row in rows.tolist()] for labels in distinct)]
