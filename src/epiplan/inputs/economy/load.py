"""Read `[economy]`, for an impact, for venues or for the sectors of an area scenario."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from epiplan.economy.naics import own_concordance, value_added_multipliers
from epiplan.economy.table import Economy
from epiplan.economy.visits import Spending
from epiplan.errors import InputError, listing
from epiplan.inputs.economy.concordance import with_concordance
from epiplan.inputs.economy.layouts import (
    from_symmetric,
    from_use_and_make,
    row_balance,
    with_totals_named,
)
from epiplan.inputs.economy.matrix import Matrix, read_matrix
from epiplan.inputs.economy.settings import EconomySettings
from epiplan.inputs.reading import Reading
from epiplan.model.arrays import Floats
from epiplan.model.note import Note

_DOLLARS, _POUNDS = "$ million", "£ million"
_UNITS = {r"millions of dollars|sectornumber": _DOLLARS, r"£ ?million": _POUNDS}
# Of the United States and the United Kingdom, rounded, in 2019.
_RESIDENTS = {_DOLLARS: 328e6, _POUNDS: 67e6}
_WITH_IMPORTS = Note(
    "imports-counted",
    "The use table counts imported inputs as if they were made at home, which overstates the "
    "losses of domestic suppliers. Give the import matrix to take them out.",
)
_UNCHECKED = Note(
    "accounts-unchecked",
    "The accounts of {} could not be checked, since it gives output in one way only. Any column "
    "beside the sectors counts as final demand, unless it is headed output or value_added.",
)


def read_economy(
    table: str | PathLike[str],
    make: str | PathLike[str] | None = None,
    *,
    year: int | None = None,
    imports: str | PathLike[str] | None = None,
    concordance: str | PathLike[str] | None = None,
) -> Economy:
    r"""Read a published input-output table, and check that its accounts balance.

    Args:
        table: The file of a symmetric table, or of a use table.
        make: The file of the make table that goes with a use table.
        year: The year to read from a workbook that has several.
        imports: The file of an import matrix, so that only domestic losses count.
        concordance: The file of the publisher's list of sectors' names.

    Examples:
        >>> import epiplan as ep
        >>> from pathlib import Path
        >>> rows = ["sector,farms,cafes,Total output", "farms,10,30,100", "cafes,20,10,200"]
        >>> _ = Path("table.csv").write_text("\n".join([*rows, "Total output,100,200,"]))
        >>> ep.read_economy("table.csv")
        Economy(2 sectors, value added 230)
    """
    files = {"table": table, "make": make, "imports": imports, "concordance": concordance}
    paths = {key: Path(path) for key, path in files.items() if path is not None}
    return load_economy(EconomySettings.model_validate({**paths, "year": year}))[0]


def load_economy(settings: EconomySettings) -> tuple[Economy, Reading]:
    """The whole economy of the table, over its year."""
    if settings.imports is not None and settings.make is None:
        raise InputError("An import matrix goes with use and make tables. Give make, or drop it.")
    paths = filter(None, (settings.table, settings.make, settings.imports))
    tables = [read_matrix(path, settings.year) for path in paths]
    table = tables[0]
    named, totals = zip(*map(with_totals_named, tables), strict=True)
    try:
        economy, checked = _accounts(*named)
    except InputError:  # any sums were so by chance
        (economy, checked), named, totals = _accounts(*tables), tuple(tables), ()
    unit = settings.unit or _published_unit(table) or economy.unit
    economy = replace(economy, unit=unit, naics=own_concordance(economy.sectors))
    if settings.concordance is not None:
        economy = with_concordance(economy, settings.concordance)
    size = (
        f"{table.name}: {len(economy)} sectors, with an output of {economy.output.sum():,.0f} "
        f"and value added of {economy.value_added.sum():,.0f} ({unit})."
    )
    files = (settings.table, settings.make, settings.imports, settings.concordance)
    notes: tuple[Note, ...] = (_WITH_IMPORTS,) if settings.make and not settings.imports else ()
    if not checked:
        notes = (_UNCHECKED.reworded(_UNCHECKED.format(table.name)),)
    if sums := dict.fromkeys(f"'{name}'" for names in totals for name in names):
        text = f"{table.name}: read as totals, since they sum others: {listing(sums)}."
        notes += (Note("total-dropped", text),)
    facts = (size, *map(row_balance, named), *checked)
    return economy, Reading("economy", tuple(filter(None, files)), facts, notes)


def _accounts(
    table: Matrix, make: Matrix | None = None, imports: Matrix | None = None
) -> tuple[Economy, list[str]]:
    return from_symmetric(table) if make is None else from_use_and_make(table, make, imports)


def _published_unit(table: Matrix) -> str | None:
    if any(column.code in ("F010", "F01000") for column in table.columns):
        return _DOLLARS  # BEA's codes, in a copy without its titles
    return next((u for words, u in _UNITS.items() if re.search(words, table.title, re.I)), None)


def load_spending(
    settings: EconomySettings,
    codes: Sequence[str],
    visits: ArrayLike,
    *,
    days: float,
    population: float,
) -> tuple[Spending, Reading]:
    """What `visits`, made in `days` days to venues of these industries, bring to the economy."""
    economy, reading = load_economy(settings)
    share, notes = _region_share(settings, economy, population)
    spending = Spending.from_visits(economy.scaled(share, days), codes, visits, settings.chosen)
    each = np.average(spending.demand_per_visit, weights=np.asarray(visits)) * economy.unit_size
    fact = (
        f"Scaled to {share:.3%} of that economy over {days:g} days. An average visit brings "
        f"{each:,.4g} of final demand."
    )
    return spending, reading.extended(fact, notes=(*notes, *spending.notes))


def _region_share(
    settings: EconomySettings, economy: Economy, population: float
) -> tuple[float, tuple[Note, ...]]:
    if settings.share is not None:
        return settings.share, ()
    if settings.gdp is not None:
        whole = float(economy.value_added.sum())
        if settings.gdp > 1.5 * whole:
            raise InputError(
                f"economy.gdp is {settings.gdp:,.0f}, but the whole table adds only {whole:,.0f}. "
                f"Give it in the same unit ({economy.unit})."
            )
        return settings.gdp / whole, ()
    if settings.unit is not None or economy.unit not in _RESIDENTS:
        raise InputError(
            "[economy] does not say how large the region is. Give its share of the table's "
            "economy as economy.share, or its yearly GDP in the table's unit as economy.gdp."
        )
    nation = _RESIDENTS[economy.unit]
    note = Note(
        "economy-share-assumed",
        f"The region's share of the economy is taken to be its share of {nation / 1e6:g} million "
        f"residents, {population / nation:.3%}. Set economy.gdp or economy.share to correct it.",
    )
    return population / nation, (note,)


def load_multipliers(settings: EconomySettings, sectors: Sequence[str]) -> tuple[Floats, Reading]:
    """For each of an area scenario's sectors, the factor that adds its suppliers' losses."""
    economy, reading = load_economy(settings)
    multipliers = value_added_multipliers(economy, sectors, settings.chosen)
    if unknown := [name for name, m in zip(sectors, multipliers, strict=True) if not m >= 0]:
        raise InputError(
            f"{settings.table.name} has no sector with value added for {listing(unknown)}. Name "
            f'sectors by NAICS code, or choose: economy.sectors = {{ "{unknown[0]}" = "CODE" }}.'
        )
    shown = listing((f"{name} {m:.2f}" for name, m in zip(sectors, multipliers, strict=True)), 25)
    note = Note(
        "suppliers-counted-twice",
        "Each sector's value includes what its suppliers lose, so a supplier that also closes is "
        "counted twice, and the total is more than the region's own.",
    )
    return multipliers, reading.extended(f"Value-added multipliers: {shown}.", notes=[note])
