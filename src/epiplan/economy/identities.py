"""The accounting identities of a table: parts must add up to their totals."""

from collections.abc import Sequence

import numpy as np

from epiplan.errors import InputError
from epiplan.model.arrays import Floats

_RELATIVE = 5e-4


def require_sums(
    parts: Floats, totals: Floats, sectors: Sequence[str], claim: str, source: str
) -> str:
    """Each row of `parts` must sum to its total, to within rounding. Says how closely they do.

    Publishers round every cell on its own, and whole numbers can each be off by a half.
    """
    sums, cells = parts.sum(axis=1), parts.shape[1] + 1
    is_rounded = bool((parts == np.round(parts)).all())
    rounding = min(cells / 2, 2 * np.sqrt(cells)) if is_rounded else 0.01 * np.sqrt(cells)
    errors = np.abs(sums - totals)
    excess = errors - rounding - _RELATIVE * np.abs(totals)
    if (excess > 0).any():
        k, others = int(excess.argmax()), int((excess > 0).sum()) - 1
        more = f", and for {others} more" if others else ""
        raise InputError(
            f"{source}: the accounts do not balance. {claim}, but for sector {sectors[k]} they "
            f"come to {sums[k]:,.7g} against {totals[k]:,.7g}{more}. Check that no cell was "
            "changed or left out, and that all tables are of one year, release and kind of price."
        )
    return f"{claim}: they do, to within {errors.max():.2g}."
