"""The cells of an `[in_force]` table as shares of normal, whatever scale they are written on."""

import math
from collections.abc import Mapping

import numpy as np

from epiplan.errors import InputError, listing
from epiplan.inputs.areas.settings import InForceSettings
from epiplan.inputs.tables.advice import inline
from epiplan.inputs.tables.roles import Role, mentions
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import fold, is_missing, plain_code
from epiplan.model.arrays import Floats

MOST = 3.0
ACTIVITY = Role(
    "activity",
    "open mobility workplace workplaces change normal",
    never="reduction decrease drop closed closure stringency residential home",
)
LEVEL = Role("activity", "level tier zone colour color colore phase stage alert stufe niveau nivel")
# The figure that stands for normal life, that for twice as much less it, and the scale in words.
_SCALES = {
    "share": (1.0, 1.0, "shares of normal"),
    "percent": (100.0, 100.0, "percents of normal"),
    "change": (0.0, 100.0, "percent changes from normal"),
    "share_change": (0.0, 1.0, "changes from normal, as shares"),
}
_AFTER_PERCENT_SIGN = {"percent": "share", "change": "share_change"}  # 80% is read as 0.8


def read_shares(table: Table[InForceSettings], names: list[str], heading: str) -> Floats:
    """Rows × columns, with NaN for an empty cell. `heading` may say what the figures are."""
    if (levels := table.settings.levels) is not None:
        table.fact(f"Named levels: {inline(levels)}.")
        return np.column_stack([_named(table, name, levels) for name in names])
    is_word = any(text[:1].isalpha() for text in table.labels(names[0]).values)
    if is_word and table.holding("text", names) == names:
        raise InputError(f"{table.place(0, names[0])}: {_ask_for_levels(table, names)}")
    grid = table.matrix(names, -math.inf, missing=math.nan)
    has_signs = any(text.endswith("%") for n in names[:20] for text in table.labels(n).values)
    scale = table.settings.scale or _scale(table, names, grid, heading, has_signs)
    table.log.keys["scale"] = scale
    normal, unit, words = _SCALES[_AFTER_PERCENT_SIGN.get(scale, scale) if has_signs else scale]
    table.fact(f"The figures are {_SCALES[scale][2]}.")
    shares = np.round(1 + (grid - normal) / unit, 14) if normal != 1 else grid
    # Visits may multiply on a holiday, but a share that is so large is a percentage.
    if (wrong := (shares < 0) | (shares > (MOST if unit == 1 else math.inf))).any():
        row, column = np.argwhere(wrong)[0].tolist()
        raise InputError(
            f"{table.place(row, names[column])}: '{table.labels(names[column])[row]}' cannot be "
            f"among {words}. Correct it, or in_force.scale."
        )
    return shares


def _scale(
    table: Table[InForceSettings], names: list[str], grid: Floats, heading: str, has_signs: bool
) -> str:
    figures = np.nan_to_num(grid)
    low, high = figures.min(), figures.max()
    is_change = low < 0 or mentions(heading, "change")
    in_percent = has_signs or "%" in heading or mentions(heading, "percent pct")
    is_large, is_whole = max(high, -low) > MOST, not (figures % 1).any()
    if is_change and (has_signs or low < -MOST or "percent change from" in fold(heading)):
        return "change"
    if not is_change and (has_signs or (is_large and in_percent and mentions(heading, "normal"))):
        return "percent"
    # Small whole numbers may be tiers, or 1 for a lockdown.
    if not (is_change or is_large) and (not is_whole or (high <= 1 and ACTIVITY.fit(heading) > 1)):
        return "share"
    may_be_named = is_whole and low >= 0 and high < 10
    if may_be_named and LEVEL.fit(heading) and not ACTIVITY.fit(heading):
        raise InputError(f"{table.place(0, names[0])}: {_ask_for_levels(table, names)}")
    row, column = divmod(int((figures if low < 0 else -figures).argmin()), len(names))
    figure = figures[row, column]
    if is_change:
        scales = ["change", "share_change" if low < 0 or not is_large else "percent"]
    else:
        scales = ["percent", "change"] if is_large else ["share", "change"]
    readings = (
        f'{1 + (figure - _SCALES[s][0]) / _SCALES[s][1]:.1%} of normal (scale = "{s}")'
        for s in scales
    )
    tiers = f" Or else {_ask_for_levels(table, names)}" * bool(may_be_named)
    raise InputError(
        f"{table.place(row, names[column])}: {figure:g} could mean {' or '.join(readings)}. Say "
        f"which in [in_force].{tiers}"
    )


def _ask_for_levels(table: Table[InForceSettings], names: list[str]) -> str:
    found = sorted({text for n in names for text in table.labels(n).values if not is_missing(text)})
    wanted = ", ".join(f"{inline(text)} = SHARE" for text in found[:8])
    return f"give each level's share of normal, with levels = {{ {wanted} }} in [in_force]."


def _named(table: Table[InForceSettings], name: str, levels: Mapping[str, float]) -> Floats:
    known = {fold(plain_code(level)): share for level, share in levels.items()}
    if len(known) < len(levels):
        raise InputError("in_force.levels has one level in two spellings. Keep one.")
    labels = table.labels(name)
    shares = [known.get(fold(plain_code(text)), math.nan) for text in labels.values]
    for k, text in enumerate(labels.values):
        # "None" is missing in most tables, but here it may well be a level.
        if math.isnan(shares[k]) and (not is_missing(text) or text.lower() == "none"):
            raise InputError(
                f"{table.place(labels.index(text), name)}: in_force.levels has no '{text}', only "
                f"{listing(levels, 8)}. Add its share of normal."
            )
    return np.asarray(np.array(shares)[labels.codes])
