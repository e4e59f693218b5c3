"""From industry codes to the sectors of a table."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from epiplan.economy.table import Economy
from epiplan.errors import InputError
from epiplan.model.arrays import Floats, ratio

Concordance = Mapping[str, tuple[str, ...]]

# The BEA summary sectors whose code is not itself their one NAICS prefix (2017 edition).
_BEA_SUMMARY = {
    "111CA": "111-2", "113FF": "113-5", "311FT": "311-2", "313TT": "313-4", "315AL": "315-6",
    "3361MV": "3361-3", "3364OT": "3364-9", "4A0": "442-4, 446-8, 451, 453-4",
    "487OS": "487-8, 492", "513": "515, 517", "514": "518-9", "521CI": "521-2",
    "HS": "53111", "ORE": "53112-9, 5312-3", "532RL": "532-3", "5412OP": "5412-4, 5416-9",
    "711AS": "711-2", "GFE": "491, 927", "GFGD": "92811", "GFGN": "921-6, 92812", "GSLG": "921-6",
}  # fmt: skip
# Where the 2022 edition moved most of a retail or media industry. Read both ways.
_MOVED = {
    "442": "4491", "443": "4492", "446": "456", "447": "457", "448": "458", "451": "4591-2",
    "452": "455", "453": "4593-9", "4543": "4572", "5111": "5131", "5112": "5132", "515": "516",
}  # fmt: skip
# The Census Bureau's LODES files number the NAICS sectors CNS01 to CNS20.
_LODES = "11 21 22 23 31-33 42 44-45 48-49 51 52 53 54 55 56 61 62 71 72 81 92"
_RANGE = re.compile(r"(\d{2,6})(?:\s*[-–]\s*(\d{1,6}))?")


def prefixes(text: str) -> list[str]:
    """The codes in a list such as "7223-4, 722514-5" or "44-45". Empty if it is not one."""
    found = [_RANGE.fullmatch(part.strip()) for part in re.split("[,;]", text)]
    codes: list[str] = []
    for match in found:
        if match is None or len(match[2] or "") > len(match[1]):
            return []
        first, end = match[1], match[2] or match[1]
        last = first[: len(first) - len(end)] + end
        codes += [str(code).zfill(len(first)) for code in range(int(first), int(last) + 1)]
    return codes


def concordance(pairs: Iterable[tuple[str, str]]) -> Concordance:
    """From pairs of a list of NAICS codes and the sector that holds them."""
    sectors: dict[str, dict[str, None]] = {}
    for codes, sector in pairs:
        for code in prefixes(codes):
            sectors.setdefault(code, {})[sector] = None
    return {code: tuple(held) for code, held in sectors.items()}


def own_concordance(sectors: Sequence[str]) -> Concordance:
    """That of BEA's summary table, or of a table whose codes are NAICS codes; else none.

    BEA's detail codes and BLS's numbers look like NAICS codes without being them.
    """
    if len(_BEA_SUMMARY.keys() & set(sectors)) > len(_BEA_SUMMARY) / 2:
        return concordance((_BEA_SUMMARY.get(sector, sector), sector) for sector in sectors)
    known = {code for group in _LODES.split() for code in prefixes(group)}
    if all(prefixes(sector) and sector[:2] in known for sector in sectors):
        return concordance((sector, sector) for sector in sectors)
    return {}


def sector_weights(
    economy: Economy, codes: Sequence[str], chosen: Mapping[str, str] | None = None
) -> Floats:
    """Codes × sectors. A row sums to 1, or to 0 for a code that no sector holds.

    A code is NAICS, a LODES column, or a sector's own code or name. `chosen` gives the sector
    for any code, or for all NAICS codes that start with it. A code that spans several sectors
    is shared among them by their output.
    """
    overrides = {code: economy.position(sector) for code, sector in (chosen or {}).items()}
    place = {sector: k for k, sector in enumerate(economy.sectors)}
    weights = np.zeros((len(codes), len(economy)))
    for row, code in zip(weights, map(str.strip, codes), strict=True):
        starts = [k for k in overrides if code == k or (code.isdigit() and code.startswith(k))]
        if starts:
            held = [overrides[max(starts, key=len)]]
        else:
            held = sorted({place[sector] for sector in _sectors_of(economy, code)})
        size = economy.output[held]
        row[held] = size / size.sum() if size.sum() > 0 else 1 / max(len(held), 1)
    return weights


def _sectors_of(economy: Economy, code: str) -> list[str]:
    if lodes := re.fullmatch(r"CNS(0[1-9]|1\d|20)", code.upper()):
        code = _LODES.split()[int(lodes[1]) - 1]
    if not (wanted := prefixes(code)):
        try:
            return [economy.sectors[economy.position(code)]]
        except InputError:
            return []
    if not economy.naics:
        raise InputError(
            f"The table does not say which of its sectors holds the NAICS code {code}. Give "
            "economy.concordance (BLS's sector plan, BEA's code list, or a table naics,sector), "
            f'or choose the sector yourself: economy.sectors = {{ "{code}" = "..." }}.'
        )
    return [s for one in wanted for s in _holding(economy.naics, one) or _moved(economy.naics, one)]


def _holding(naics: Concordance, code: str) -> list[str]:
    """The sectors of the longest known prefix of `code`, or else of all codes under it."""
    starts = (naics[code[:n]] for n in range(len(code), 1, -1) if code[:n] in naics)
    under = [sector for known in naics if known.startswith(code) for sector in naics[known]]
    return under or list(next(starts, ()))


def _moved(naics: Concordance, code: str) -> list[str]:
    for old, new in _MOVED.items():
        for here, there in ((old, new), (new, old)):
            if code.startswith(tuple(prefixes(here))):
                return [sector for other in prefixes(there) for sector in _holding(naics, other)]
    return []


def value_added_multipliers(
    economy: Economy, codes: Sequence[str], chosen: Mapping[str, str] | None = None
) -> Floats:
    """The value added lost along the supply chain for each unit that an industry loses itself.

    NaN for a code that no sector holds, or whose sectors add no value.
    """
    weights = sector_weights(economy, codes, chosen)
    own = weights @ economy.value_added_share
    whole = weights @ economy.value_added_effects
    return np.where(own > 0, ratio(whole, own), np.nan)
