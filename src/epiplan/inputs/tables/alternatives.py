"""Several columns that could hold one figure: a total and its parts, or a column for each year."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.tables import convert
from epiplan.inputs.tables.cells import Cells
from epiplan.inputs.tables.sums import parts_of_column
from epiplan.inputs.tables.words import YEAR, header_words, is_total
from epiplan.model.arrays import Floats

_MOST_COLUMNS = 120


def total_among(table: Cells[Any], names: Sequence[str]) -> tuple[str, list[str]] | None:
    """The column that sums others, and those others. A sum over years is no figure of any year."""
    figures = _figures(table, names)
    if len(figures) < 3:
        return None
    names, grid = list(figures), np.column_stack(list(figures.values()))
    for top in np.argsort(-np.nansum(grid, axis=0), kind="stable")[:4].tolist():
        parts = [names[k] for k in parts_of_column(grid, top)]
        if parts and len({y for name in (names[top], *parts) for y in YEAR.findall(name)}) < 2:
            return names[top], parts
    return None


def says_total(name: str) -> bool:
    return is_total(name) or any(map(is_total, header_words(name)))


def likeliest(table: Cells[Any], names: Sequence[str]) -> str | None:
    """A total, the latest year, or the column that the others' names narrow down. Else none."""
    figures = _figures(table, names)
    years = {name: found[-1] for name in figures if (found := YEAR.findall(name))}
    past = {year for year in years.values() if int(year) <= date.today().year}
    if past and len(set(years.values())) > 1:
        figures = {name: figures[name] for name in years if years[name] == max(past)}
        if len(figures) == 1:
            return next(iter(figures)) if len({YEAR.sub("", n) for n in years}) == 1 else None
    if total := total_among(table, list(figures)):
        return total[0]
    for name, own in figures.items():
        others = [other for other in figures if other != name]
        is_wider = all(set(header_words(name)) < set(header_words(other)) for other in others)
        is_largest = bool(others) and not any((figures[other] > own).any() for other in others)
        if is_largest and (is_wider or is_total(name)):
            return name
    return None


def _figures(table: Cells[Any], names: Sequence[str]) -> dict[str, Floats]:
    """A sample of each column that reads as numbers. Trying leaves no note."""
    sample, figures = table.sample().on_trial(), {}
    for name in sample.holding("number", names[:_MOST_COLUMNS]):
        with suppress(InputError):
            figures[name] = convert.numbers(sample, [name], (0.0, np.inf), np.nan, True)[:, 0]
    return figures
