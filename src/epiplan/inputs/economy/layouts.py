"""From labelled matrices to an economy: use and make tables, or one symmetric table."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epiplan.economy.identities import require_sums
from epiplan.economy.table import Economy
from epiplan.errors import InputError
from epiplan.inputs.economy.matrix import Heading, Matrix, first
from epiplan.inputs.economy.totals import sums_among
from epiplan.inputs.tables.table import TOTALS, USED, balance
from epiplan.model.arrays import Floats


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.I)


_OUTPUT = _pattern(r"(t00[78]|p1)$|(total |gross )*(industry |commodity )?output( at .*)?$")
_VALUE_ADDED = _pattern(r"(t006|gva|va|b1g)$|(total |gross )*value.added")
_ITS_PARTS = _pattern(
    r"v00\d+$|d1$|d29|gos\b|compensation|wages|taxes$|.*operating surplus|.*production$"
)
_NOT_VALUE_ADDED = _pattern(r".*\bimport|.*on products$")
_HOUSEHOLDS = _pattern(r"(f010|f01000|p3 s1[45])$|(final .*by )?households?$|personal consumption")
_FINAL = _pattern(r"final.(demand|uses?)$")
_SUBTOTAL = _pattern(r"p3 s1$")  # ONS's sum of the three columns after it
_NOT_MONEY = _pattern(r"(employment|employees|jobs|workers|ftes?)( \(.*\))?$")
_COMMODITIES_ONLY = _pattern(r"(used|s00401)$")
_SPLIT = _pattern(r".*(sectornumber|use of commodities|make of commodities)")
_PRODUCTS = "An industry's products should add up to its output"
_MAKERS = "A commodity's makers should add up to its output"
_INPUTS = "A sector's inputs and value added should add up to its output"
_SALES = "Sales to other sectors and final demand should add up to the output"


def with_totals_named(table: Matrix) -> tuple[Matrix, list[str]]:
    """The table with a usual name for each total that only its figures show, and their old ones."""
    sides = (table.rows, table.columns)
    sums = (sums_among(table.values, *sides), sums_among(table.values.T, *sides[::-1]))
    shared = set.intersection(*({one.code for one in side} for side in sides)) - {""}
    known = (_OUTPUT, _VALUE_ADDED, _HOUSEHOLDS, _FINAL, _SUBTOTAL, _NOT_MONEY)
    has_output = first((*table.rows, *table.columns), _OUTPUT) is not None
    names: dict[str, str] = {}
    for side, own, other, others in zip(sides, sums, sides[::-1], sums[::-1], strict=True):
        parts, both_ways = set(_others(side, list(own))), {other[k].code for k in others}
        for k, run in own.items():
            code, inside = side[k].code, [side[j].code in shared for j in run]
            if side[k].matches(_VALUE_ADDED) and side is table.rows and not any(inside):
                unknown = [side[j] for j in run if not side[j].matches(_ITS_PARTS)]
                names |= {one.code or one.name: "wages" for one in unknown}  # any of its parts
            if any(map(side[k].matches, known)):
                continue
            if parts <= set(run) and any(inside) and not all(inside):
                names[code or side[k].name] = "total" if has_output else "output"
            elif code not in shared or code in both_ways:  # a sector may be a sum one way by chance
                names.setdefault(code or side[k].name, "total")
    rows, columns = (
        tuple(Heading(n, "") if (n := names.get(one.code or one.name)) else one for one in side)
        for side in sides
    )
    return replace(table, rows=rows, columns=columns), [k for k in names if names[k] != "wages"]


def row_balance(table: Matrix) -> str:
    used, jobs = len(_others(table.rows, ())), sum(row.matches(_NOT_MONEY) for row in table.rows)
    fates = {USED: used, TOTALS: len(table.rows) - used - jobs, "not money": jobs}
    fates["no figures"] = table.lines - len(table.rows)
    return f"{table.name}: {balance('Rows', table.lines, fates)}"


def from_use_and_make(
    use: Matrix, make: Matrix, imports: Matrix | None
) -> tuple[Economy, list[str]]:
    """The economy, and what was checked. `imports` are taken out of the use table."""
    made_by, made_of = _others(make.rows, ()), _others(make.columns, ())
    industries = [make.rows[k].code for k in made_by]
    commodities = [make.columns[k].code for k in made_of]
    rows, columns = use.rows_of(commodities, make.name), use.columns_of(industries, make.name)
    made, used = make.values[np.ix_(made_by, made_of)], use.values[np.ix_(rows, columns)]
    output = _total(make.values[made_by], make.columns, made)
    supply = _total(make.values[:, made_of].T, make.rows, made.T)
    added, primary = _primary_inputs(use, rows, columns)
    final = use.values[np.ix_(rows, _others(use.columns, columns))]
    if added is None or not final.size:
        raise InputError(
            f"{use.name} has no {'value added' if added is None else 'final demand'} beside the "
            f"sectors of {make.name}. Give the use table as the table, and the make table as make."
        )
    both = f"{use.name} and {make.name}"
    checks = [
        (made, output, industries, _PRODUCTS, make.name),
        (made.T, supply, commodities, _MAKERS, make.name),
        (np.vstack([used, primary]).T, output, industries, _INPUTS, both),
        (np.hstack([used, final]), supply, commodities, _SALES, both),
    ]
    facts = [require_sums(*check) for check in checks]
    spending = _spending(use, rows, columns)
    if imports is not None:
        bought = imports.rows_of(commodities, use.name)
        across = imports.columns_of(industries, use.name)
        used = used - imports.values[np.ix_(bought, across)]
        spending = spending - _spending(imports, bought, across)
    economy = Economy.from_use_and_make(
        used,
        made,
        added,
        output=output,
        commodity_output=supply,
        spending=spending,
        sectors=industries,
        names=[make.rows[k].name or make.rows[k].code for k in made_by],
    )
    return economy, facts


def from_symmetric(table: Matrix) -> tuple[Economy, list[str]]:
    """Sectors are the codes that head both a row and a column."""
    headings = (*table.rows, *table.columns)
    if _SPLIT.match(table.title) or first(headings, _COMMODITIES_ONLY) is not None:
        raise InputError(
            f"{table.name} is one of a pair of use and make tables. Give the use table as --table "
            "and the make table as --make (in a scenario, economy.table and economy.make)."
        )
    across = {table.columns[k].code for k in _others(table.columns, ())} - {""}
    rows = [k for k in _others(table.rows, ()) if table.rows[k].code in across]
    rows = [k for k in rows if table.rows[k].code.lower() not in ("import", "imports")]
    if not rows:
        raise InputError(
            f"{table.name}: no code heads both a row and a column. Give each sector's."
        )
    sectors = [table.rows[k].code for k in rows]
    columns = table.columns_of(sectors, table.name)
    _require_no_stray_sector(table, rows, columns)
    flows = table.values[np.ix_(rows, columns)]
    added, primary = _primary_inputs(table, rows, columns)
    beside = [k for k in _others(table.columns, columns) if table.columns[k].matches(_VALUE_ADDED)]
    if added is None and beside:  # a column, as where each sector's figures are in one row
        added = table.values[rows, beside[0]]
        primary = np.vstack([primary, added])
    sales = table.values[np.ix_(rows, [*columns, *_final_uses(table, columns)])]
    inputs = np.vstack([flows, primary]).T
    sides = [one for one in ((sales, _SALES), (inputs, _INPUTS)) if one[0].shape[1] > len(rows)]
    if (k := first(table.rows, _OUTPUT)) is not None:
        output = table.values[k, columns]
    elif (k := first(table.columns, _OUTPUT)) is not None:
        output = table.values[rows, k]
    elif sides:
        output = sides.pop(0)[0].sum(axis=1)
    else:
        raise InputError(
            f"{table.name} has no row of output, row of value added or column of final demand. "
            "Give the table of flows in money, not its coefficients or its total requirements."
        )
    facts = [require_sums(side, output, sectors, claim, table.name) for side, claim in sides]
    has_final = sales.shape[1] > len(rows)
    economy = Economy.from_flows(
        flows,
        output,
        added,
        sectors=sectors,
        names=[table.rows[k].name or table.rows[k].code for k in rows],
        spending=_spending(table, rows, columns) if has_final else None,
    )
    return economy, facts


def _require_no_stray_sector(table: Matrix, rows: Sequence[int], columns: Sequence[int]) -> None:
    """A sector whose code is misspelt on one side would pass for value added, and still balance."""
    known, final = (_VALUE_ADDED, _ITS_PARTS, _NOT_VALUE_ADDED), _others(table.columns, columns)
    for k in _others(table.rows, rows):
        row = table.rows[k]
        if not any(map(row.matches, known)) and (k < rows[-1] or table.values[k, final].any()):
            raise InputError(
                f"{table.name}: the row '{row.code or row.name}' looks like a sector, but no "
                "column has its code. Write each code in the same way down the side and on top."
            )


def _others(headings: Sequence[Heading], taken: Sequence[int]) -> list[int]:
    """The rows or columns that are neither totals, nor counts of jobs, nor among those taken."""
    skipped, aside = set(taken), (_OUTPUT, _SUBTOTAL, _NOT_MONEY)
    return [
        k
        for k, one in enumerate(headings)
        if not (k in skipped or one.is_total or any(map(one.matches, aside)))
    ]


def _final_uses(table: Matrix, columns: Sequence[int]) -> list[int]:
    others = _others(table.columns, columns)
    return [k for k in others if not table.columns[k].matches(_VALUE_ADDED)]


def _total(values: Floats, headings: Sequence[Heading], parts: Floats) -> Floats:
    """The publisher's own totals, which were rounded only once, or else the sums."""
    k = first(headings, _OUTPUT)
    return np.asarray(parts.sum(axis=1)) if k is None else values[:, k]


def _primary_inputs(
    table: Matrix, rows: Sequence[int], columns: Sequence[int]
) -> tuple[Floats | None, Floats]:
    """Value added, and the rows that complete a sector's inputs, with nothing counted twice."""
    others, values = _others(table.rows, rows), table.values[:, columns]
    whole = first(table.rows, _VALUE_ADDED)
    if whole is None or whole in rows:
        parts = [k for k in others if not table.rows[k].matches(_NOT_VALUE_ADDED)]
        return (values[parts].sum(axis=0) if parts else None), values[others]
    rest = [k for k in others if k != whole and not table.rows[k].matches(_ITS_PARTS)]
    return values[whole], values[[*rest, whole]]


def _spending(table: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Floats:
    final = _final_uses(table, columns)
    own = [k for k in final if table.columns[k].matches(_HOUSEHOLDS)]
    return np.asarray(table.values[np.ix_(rows, own or final)].sum(axis=1))
