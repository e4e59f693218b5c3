"""The instantaneous reproduction number: a window's cases over the infectiousness behind them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy import sparse, special

from epiplan.errors import InputError
from epiplan.estimation.counts import Counts
from epiplan.estimation.noise import weekday_bias
from epiplan.estimation.windows import WEEK, backcast, rolling
from epiplan.model.arrays import Floats, ratio
from epiplan.model.mixing import Transmission

# From the infectious by area of residence, areas × days, to where those whom they infect live.
Mixing: TypeAlias = Callable[[Floats], Floats]

TRAVEL_WEIGHT = 0.3
_SHAPE, _RATE = 1.0, 0.2  # Cori et al.'s prior: mean 5, and sd 5
# The cases that the prior is worth to an area: usually, and then at least and at most.
_USUAL_CASES, _PRIOR_CASES = 50.0, (5.0, 500.0)


@dataclass(frozen=True, eq=False)
class Method:
    serial: Floats  # the probability of each day, from day 0
    window_days: int = 7
    pooling: bool = True
    incomplete_days: int | None = None
    mixing: Mixing | None = None
    population: Floats | None = None


@dataclass(frozen=True, eq=False)
class Posterior:
    """Gamma distributions of R, rows × windows. The last window ends on the last day."""

    shape: Floats
    mean: Floats  # NaN until a case can have infected somebody

    def quantile(self, level: float) -> Floats:
        # Wilson and Hilferty's cube is far faster, and within 1% from a shape of 5.
        ninth = 1 / (9 * self.shape)
        root = 1 - ninth + special.ndtri(level) * np.sqrt(ninth)
        factor = root * root * root
        is_exact = self.shape < (np.inf if self.shape.size < 100_000 else 5)
        shapes, places = np.unique(self.shape[is_exact], return_inverse=True)
        factor[is_exact] = (special.gammaincinv(shapes, level) / shapes)[places]
        return np.asarray(self.mean * factor)


def mixing_of(transmission: Transmission) -> Mixing:
    """K, the model's mixing with all open, scaled so that it neither adds nor loses a case."""
    plain = replace(transmission, susceptibility=np.ones_like(transmission.susceptibility))
    people, bands = plain.people, len(plain.bands)
    per_case = ratio(people, np.repeat(plain.by_area(people * plain.exposure), bands))
    stays = (plain.by_area(per_case) == 0)[:, None]

    def mixed(cases: Floats) -> Floats:
        force = plain.force(None, np.repeat(cases.T, bands, axis=1) * per_case)
        return np.asarray(plain.by_area(force * people).T + stays * cases)

    return mixed


def alone(counts: Counts, method: Method, imported: Floats | None = None) -> Posterior:
    """Each row on its own, as in Cori et al. (2013)."""
    cases, force = _sums(counts.new, method, imported, counts.is_midway)
    return Posterior(
        _SHAPE + cases, np.where(force > 0, (_SHAPE + cases) / (_RATE + force), np.nan)
    )


def regional(counts: Counts, method: Method, imported: Floats | None = None) -> Posterior:
    """One series, allowing for overdispersion, weekdays and the days before the first."""
    total, days = counts.new, method.window_days
    cases, force = _sums(total, method, imported, True)
    weights = np.convolve(np.pad(method.serial, (0, WEEK)), np.ones(days))
    window = (np.arange(len(weights)) < days).astype(np.float64)
    force *= weekday_bias(total[0], window, weights)[days:]
    spread, free = (part[:, days:] for part in counts.dispersion)
    # With less than one case's worth of infectiousness, the mean would be the prior's 5.
    mean = np.where(force >= 1, (_SHAPE + cases) / (_RATE + force), np.nan)
    # Noise in reporting is in the force as well, and an estimated variance calls for Student's t.
    in_force = (np.nan_to_num(mean)[..., None] * weights - window) ** 2 @ (weights + window > 0)
    spread = spread * np.clip(in_force / days, 1, 2)
    student = special.stdtrit(np.maximum(free, 3), 0.975) / special.ndtri(0.975)
    return Posterior(_SHAPE + cases / (spread * student**2), mean)


def pooled(
    counts: Counts, method: Method, region: Posterior, imported: Floats | None = None
) -> Posterior:
    """Each area with a gamma prior about the usual area's R, as wide as the areas differ."""
    cases, force = _sums(counts.new, method, imported, True)
    if method.mixing is not None:
        force = (1 - TRAVEL_WEIGHT) * force + TRAVEL_WEIGHT * method.mixing(force)
    expected = force * ratio(cases.sum(axis=0), force.sum(axis=0))
    spread = counts.dispersion[0][:, method.window_days :]
    cases, expected = cases / spread, expected / spread
    # The region's R is that of its largest outbreaks, which is too high for the usual area.
    weight = 1 / (expected + _USUAL_CASES)
    usual = (1 + (weight * cases).sum(axis=0)) / (1 + (weight * expected).sum(axis=0))
    expected *= usual
    prior = _prior_cases(cases, expected)
    shape, own = prior + cases, expected / (prior + expected)
    # What an area borrows from the region is as uncertain as the region's R.
    variance = 1 / shape + (1 - own) ** 2 / region.shape
    return Posterior(1 / variance, region.mean * usual * shape / (prior + expected))


def _prior_cases(cases: Floats, expected: Floats) -> Floats:
    """One over the variance of R between areas, relative to its square, by moments."""
    # About the inverse variance of each area's term.
    weight = (expected / (expected + _USUAL_CASES)) ** 2
    excess = ratio((cases - expected) ** 2 - cases, expected**2).clip(max=4 + ratio(9, expected))
    variance = ratio(rolling((weight * excess).sum(axis=0)), rolling(weight.sum(axis=0)))
    # A few areas say little about how areas differ, so the usual figure counts as four more.
    areas = weight.sum(axis=0)
    variance = (np.maximum(variance, 0) * areas + 4 / _USUAL_CASES) / (areas + 4)
    return np.asarray(np.clip(1 / variance, *_PRIOR_CASES))


def _sums(
    new: Floats, method: Method, imported: Floats | None, with_backcast: bool
) -> tuple[Floats, Floats]:
    """Local cases and total infectiousness in each window. The first begins on the second day."""
    days, serial = method.window_days, method.serial
    if new.shape[1] <= days:
        raise InputError(
            f"R needs more days of cases than estimate.window_days, which is {days}, and there "
            f"are {new.shape[1]}. Give more days, a later cases.as_of, or a shorter window."
        )
    earlier = backcast(new, len(serial)) if with_backcast else np.zeros((len(new), len(serial)))
    history = np.hstack([earlier, new])
    offsets = len(serial) - np.arange(len(serial))
    convolve = sparse.diags_array(serial, offsets=offsets, shape=(new.shape[1], history.shape[1]))
    force = (convolve.tocsr() @ history.T).T
    local = new if imported is None else np.maximum(new - imported, 0)
    return rolling(local, days)[:, days:], rolling(force, days)[:, days:]
