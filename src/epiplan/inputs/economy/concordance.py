"""Which NAICS codes each sector holds, and its name, from a publisher's list or a plain table."""

import re
from dataclasses import replace
from pathlib import Path

from epiplan.economy.naics import concordance, prefixes
from epiplan.economy.table import Economy
from epiplan.errors import InputError, listing
from epiplan.inputs.economy.matrix import without_point
from epiplan.inputs.tables.read import read_grid, sheet_names
from epiplan.inputs.tables.settings import FileSettings

_SHEETS = ("stubs", "naics codes")  # BLS's and BEA's
_NAICS = re.compile(r"naics", re.I)
_NAME = re.compile(r"title|name|description", re.I)
_NO_CODES = re.compile(r"n[./]?a\.?|[FSV]\d{5}|", re.I)  # BEA repeats its own codes for some
_MOST_TITLES = 10


def with_concordance(economy: Economy, path: Path) -> Economy:
    """The sectors' column is the one that holds the most of the table's codes."""
    sheet = next((name for name in sheet_names(path) if name.strip().lower() in _SHEETS), None)
    grid = [list(map(without_point, row)) for row in read_grid(path, FileSettings(sheet=sheet))]
    tops = [i for i, row in enumerate(grid[:_MOST_TITLES]) if sum(map(bool, row)) > 1]
    found = [(i, j) for i in tops for j, cell in enumerate(grid[i]) if _NAICS.search(cell)]
    if not found:
        raise InputError(f"{path.name} has no column of NAICS codes. Give a table naics,sector.")
    top, codes = found[0]
    rows, known = grid[top + 1 :], set(economy.sectors)
    free = [j for j, cell in enumerate(grid[top]) if not _NAICS.search(cell)]
    column = max(free, key=lambda j: len(known.intersection(row[j] for row in rows)), default=codes)
    if column == codes or known.isdisjoint(row[column] for row in rows):
        raise InputError(
            f"{path.name} names none of the table's sectors ({listing(economy.sectors)}). Give "
            "the list that was published with the table."
        )
    titled = [
        j for j in free if j != column and any(_NAME.search(grid[i][j]) for i in (top, top - 1))
    ]
    names, pairs, sector = dict(zip(economy.sectors, economy.names, strict=True)), [], ""
    for line, row in enumerate(rows, start=top + 2):
        # BEA indents its list: a sector's codes stand on the rows beneath it.
        sector = row[column] or sector
        if sector in known and sum(map(bool, row)) > 1:
            pairs.append((_codes(row[codes], f"{path.name}, row {line}"), sector))
            if row[column] and titled and names[sector] == sector:
                names[sector] = row[titled[0]] or sector
    if not any(prefixes(text) for text, _ in pairs):
        raise InputError(f"{path.name}, column '{grid[top][codes]}' holds no NAICS code. Check it.")
    return replace(economy, names=tuple(names.values()), naics=concordance(pairs))


def _codes(cell: str, place: str) -> str:
    text = cell.replace("*", "").rstrip(" ,;")
    if not prefixes(text) and not _NO_CODES.fullmatch(text):
        raise InputError(
            f"{place}: '{cell[:40]}' is not a list of NAICS codes. Write them as 7223-4, 722514."
        )
    return text
