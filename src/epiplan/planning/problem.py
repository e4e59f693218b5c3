"""The one problem that every goal on R comes to.

Minimise Σ cost_l(x_l) over lower ≤ x ≤ upper, such that the spectral radius of M(x) is at most
the target.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from epiplan.model.arrays import Bools, Floats, Ints, Sparse, ratio
from epiplan.model.cost import LeverCosts
from epiplan.model.levers import ROUNDING, band_extremes, round_down, round_up
from epiplan.model.operator import Operator
from epiplan.model.question import Question

_INVERSE_ITERATIONS = 8


@dataclass(frozen=True, eq=False)
class Problem:
    operator: Operator
    costs: LeverCosts
    lower: Floats
    upper: Floats
    band: Ints  # for each row
    spread: float | None
    steps: Floats | None  # as those of `Levers`, if only some levels are allowed
    # The spread bounds rows @ x + offset. Without `rows`, a row is a lever.
    rows: Sparse | None = None
    offset: Floats | float = 0.0

    @classmethod
    def of(cls, question: Question) -> "Problem":
        levers, costs = question.levers, question.costs
        limits = (levers.lower, levers.upper, np.unique(levers.band, return_inverse=True)[1])
        found = cls(
            question.operator, costs, *limits, levers.spread, levers.steps if levers.tiers else None
        )
        if (rows := levers.burden) is not None:
            band = np.zeros(rows.shape[0], dtype=np.intp)
            return replace(found, band=band, rows=rows, offset=-rows.sum(axis=1))
        if (
            costs.has_corners and levers.spread is None
        ):  # beyond its cheapest level a lever only harms
            corners = found.corners()[::-1]
            return replace(
                found, upper=corners[costs.each(corners).argmin(axis=0), np.arange(len(levers))]
            )
        return found

    @property
    def tiers(self) -> bool:
        return self.steps is not None

    def corners(self) -> Floats:
        """Rising levels × levers, between which the cost is smooth or no level is allowed."""
        inner = self.costs.current if self.steps is None else self.steps
        levels = [self.lower, *(() if inner is None else np.atleast_2d(inner)), self.upper]
        return np.asarray(np.clip(np.broadcast_arrays(*levels), self.lower, self.upper))

    def down(self, levels: Floats) -> Floats:
        """Rounded down to the levels allowed."""
        return levels if self.steps is None else round_down(levels, self.steps)

    def up(self, levels: Floats) -> Floats:
        return levels if self.steps is None else round_up(levels, self.steps)

    def next_up(self, levels: Floats) -> Floats:
        return np.minimum(self.up(levels + 2 * ROUNDING), self.upper)

    def next_down(self, levels: Floats) -> Floats:
        return np.maximum(self.down(levels - 2 * ROUNDING), self.lower)

    def by_row(self, activity: Floats) -> Floats:
        """What the spread bounds, along the last axis."""
        return activity if self.rows is None else np.asarray(activity @ self.rows.T + self.offset)

    def by_lever(self, by_row: Floats) -> Floats:
        """The transpose of that: from prices on the rows to prices on the levers."""
        return by_row if self.rows is None else np.asarray(by_row @ self.rows)

    @property
    def value(self) -> Floats:
        """What each lever has at stake, as a share of the total value."""
        return self.costs.value

    @cached_property
    def r_before(self) -> float:
        """R with every lever open."""
        return self.perron(np.ones_like(self.value), tolerance=1e-7)[0]

    def total_cost(self, activity: Floats) -> float:
        return self.costs.total(activity)

    def perron(
        self, activity: Floats, start: Floats | None = None, tolerance: float = 1e-10
    ) -> tuple[float, Floats]:
        return self.operator.perron(activity, start, tolerance)

    def r_exceeds(self, activity: Floats, target: float) -> bool:
        """Whether R is above `target`. One pass usually settles it."""
        guess = self.operator.guess
        if not self.operator.levels(activity).any():
            return False
        image = self.operator.apply(activity, guess)
        if guess @ image > target * (guess @ guess):
            return True
        if (image <= target * guess).all():
            return False
        if not self.operator.is_small:
            return self.perron(activity)[0] > target
        return self._factor(activity, target) is None and self.perron(activity)[0] > target

    def perron_below(
        self, activity: Floats, ceiling: float, start: Floats
    ) -> tuple[float, Floats] | None:
        """R, never overstated, and about its unit eigenvector. None if R is above `ceiling`."""
        if not self.operator.is_small:
            r, vector = self.perron(activity, start)
            return (r, vector) if r <= ceiling else None
        if (factor := self._factor(activity, ceiling)) is None:
            return None
        vector = start / np.linalg.norm(start) + 1e-6 / np.sqrt(len(start))
        for _ in range(_INVERSE_ITERATIONS):
            vector = linalg.lapack.dpotrs(factor, vector)[0]
            vector /= np.linalg.norm(vector)
        return float(vector @ self.operator.apply(activity, vector)), vector

    def _factor(self, activity: Floats, target: float) -> Floats | None:
        """target − M has a Cholesky factor just if R is lower, which is quicker than R itself."""
        matrix = -self.operator.dense(activity)
        matrix.flat[:: len(matrix) + 1] += target
        factor, failed = linalg.lapack.dpotrf(matrix.T, clean=False, overwrite_a=True)
        return None if failed else factor

    def ratios(self, activity: Floats, weights: Floats) -> Floats:
        """M w / w. The largest is the Collatz-Wielandt bound on R."""
        return self.operator.apply(activity, weights) / weights

    def band_floors(self) -> tuple[Floats, Floats]:
        """The lowest and the highest that each band's floor can be."""
        highest, lowest = band_extremes(self.band, self.by_row(self.lower), self.by_row(self.upper))
        return highest - (self.spread or 0.0), lowest

    def within_bands(self, activity: Floats) -> Floats:
        """The activities, lowered where they stand too far above the lowest of their band."""
        if self.spread is None:
            return activity
        if self.rows is None:
            _, lowest = band_extremes(self.band, activity, activity)
            return np.minimum(activity, lowest[self.band] + self.spread)
        height = self.by_row(activity) - self.by_row(self.lower)
        cut = np.minimum(ratio(self.excess_spread(activity), height), 1.0)
        return np.asarray(activity - ((self.rows != 0).T @ cut) * (activity - self.lower))

    def excess_spread(self, activity: Floats) -> Floats:
        """For each row, by how much it stands too far above the lowest of its band."""
        if self.spread is None:
            return np.zeros(len(self.band))
        rows = self.by_row(activity)
        lowest = band_extremes(self.band, rows, rows)[1][self.band]
        return np.asarray(np.maximum(rows - lowest - self.spread, 0.0))

    def keeps_spread(self, activity: Floats) -> bool:
        return bool(self.excess_spread(activity).max() <= ROUNDING)

    def merged(self, owner: Ints) -> "Problem":
        """The problem in fewer levers, each with the widest limits of those that it owns.

        It has no steps, and its cost has no corners.
        """
        merge = sparse.csr_array((np.ones(len(owner)), (np.arange(len(owner)), owner)))
        upper, lower = band_extremes(owner, self.upper, self.lower)
        is_one_band = self.rows is None and not self.band.any()
        band, spread = np.zeros(len(lower), dtype=np.intp), self.spread if is_one_band else None
        costs = LeverCosts(self.value @ merge, self.costs.curve.shared(merge), self.costs.thinned)
        return Problem(self.operator.substituted(merge), costs, lower, upper, band, spread, None)

    def only(self, free: Bools, activity: Floats) -> "Problem":
        """The problem in the `free` levers, with the others held at `activity`."""
        if free.all():
            return self
        picks = sparse.eye_array(len(free), format="csr")[:, np.flatnonzero(free)]
        held = np.where(free, 0.0, activity)
        operator, costs = self.operator.substituted(picks, held), self.costs.only(free)
        steps = (
            None
            if self.steps is None
            else np.broadcast_to(self.steps, (len(self.steps), len(free)))[:, free]
        )
        part = replace(
            self,
            operator=operator,
            costs=costs,
            lower=self.lower[free],
            upper=self.upper[free],
            steps=steps,
        )
        if self.rows is None:
            return replace(part, band=np.unique(self.band[free], return_inverse=True)[1])
        return replace(part, rows=sparse.csr_array(self.rows @ picks), offset=self.by_row(held))
