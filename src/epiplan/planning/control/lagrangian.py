"""Minimise f(z) over a box such that c(z) ≤ 0, by the augmented Lagrangian method.

Each round minimises f + Σ (max(0, μ + ρ c)² − μ²) / 2ρ over the box with L-BFGS, and then sets
the multipliers μ to max(0, μ + ρ c). One adjoint sweep gives the gradient, however many
constraints there are. The optimum is local.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.planning.control.descent import Descent
from epiplan.simulation.compiled import kernel

_MOST_STIFFENING = 1e4
_PROBES = 4
_CURVATURE_WEIGHT = 1 / 3  # L-BFGS finds much of it unaided


class Programme(Protocol):
    """The cost is of order 1, and each constraint is relative: 0.01 means broken by 1%."""

    lower: Floats
    upper: Floats
    scale: Floats  # the cost curves about equally in each of scale · z
    stiffness: Floats  # ρ to begin with, for each constraint

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        """f and c."""

    def gradient(self, prices: Floats) -> Floats:
        """The gradient of f + prices · c, at the point last evaluated."""


@dataclass(frozen=True)
class Effort:
    """The search ends once no constraint is broken by `slack` and a round gains under `gain`."""

    rounds: int = 40
    steps: int = 40  # of descent in each round
    slack: float = 1e-3
    gain: float = 1e-4
    stragglers: float = 0.0  # the share of the constraints that may be left for a repair
    memory: int = 12  # the past steps from which L-BFGS learns the curvature
    rescale_from: float = np.inf  # the round from which the constraints scale the variables too


class Search:
    """A search that can go on after its constraints have been corrected."""

    def __init__(self, programme: Programme, start: Floats, memory: int = Effort.memory) -> None:
        self.programme = programme
        self.point = np.clip(start, programme.lower, programme.upper)
        self.prices = np.zeros_like(programme.stiffness)
        self.shift = np.zeros_like(programme.stiffness)
        self.settled = False
        self.promise = np.inf  # the cost, with what is still broken charged at its price
        self._stiffness = programme.stiffness * max(1.0, programme.evaluate(self.point)[0])
        self._stiffest = _MOST_STIFFENING * self._stiffness
        self._descent = Descent(programme.lower, programme.upper, programme.scale, memory)
        self._rounds, self._curvature = 0, np.zeros_like(self.point)

    def run(self, effort: Effort, advance: Callable[[float], None]) -> "Search":
        """`advance` is told of each round's share of the effort."""
        before, broken_before = np.inf, np.full_like(self.prices, np.inf)
        for done in range(1, effort.rounds + 1):
            self._rounds += 1
            if self._rounds >= effort.rescale_from:
                self._rescale()
            self._descend(effort)
            cost, excess = self.programme.evaluate(self.point)
            excess = excess + self.shift
            self.prices = np.maximum(self.prices + self._stiffness * excess, 0.0)
            self.promise = cost + float(self.prices @ np.maximum(excess, 0.0))
            holds = np.count_nonzero(~(excess <= effort.slack)) <= effort.stragglers * len(excess)
            unsure = max(abs(cost - before), float(self.prices @ np.abs(excess)) / 10)
            self.settled = bool(holds) and unsure <= effort.gain * max(abs(cost), 1e-3)
            if self.settled:
                advance(1 - (done - 1) / effort.rounds)
                break
            advance(1 / effort.rounds)
            stubborn = (excess > effort.slack) & (excess > 0.5 * broken_before)
            self._stiffness[stubborn & (self._stiffness < self._stiffest)] *= 2
            before, broken_before = cost, excess
        return self

    def correct(self, true: Floats) -> None:
        """Shift the first constraints so that they read `true` at the present point."""
        _, excess = self.programme.evaluate(self.point)
        self.shift[: len(true)] = true - excess[: len(true)]

    def _rescale(self) -> None:
        """Precondition by the diagonal of Jᵀ ρ J, over the constraints that bind.

        Where an epidemic starts from a few people, some variables weigh far more than their scale
        says. Random signs estimate the diagonal in a few sweeps (Hutchinson). Their noise slows an
        easy search, so this waits until one has proved hard.
        """
        programme, rng = self.programme, np.random.default_rng(self._rounds)
        _, excess = programme.evaluate(self.point)
        binds = self.prices + self._stiffness * (excess + self.shift) > 0
        weights = np.sqrt(self._stiffness) * binds
        of_cost = programme.gradient(np.zeros_like(weights))
        probes = (weights * rng.choice([-1.0, 1.0], len(weights)) for _ in range(_PROBES))
        found = sum((programme.gradient(probe) - of_cost) ** 2 for probe in probes) / _PROBES
        self._curvature = (self._curvature + found) / (2 if self._curvature.any() else 1)
        self._descent.metric = 1 / (programme.scale**2 + _CURVATURE_WEIGHT * self._curvature)

    def _descend(self, effort: Effort) -> None:
        offset = self.prices + self._stiffness * self.shift
        softness, prices = 0.5 / self._stiffness, np.empty_like(offset)

        def merit(point: Floats) -> float:
            cost, excess = self.programme.evaluate(point)
            return cost + _penalty(excess, self._stiffness, offset, softness, prices)

        self.point = self._descent.run(
            merit,
            lambda: self.programme.gradient(prices),
            self.point,
            effort.steps,
            negligible=1e-5 * effort.gain,
        )


@kernel(fastmath={"reassoc"})
def _penalty(
    excess: Floats, stiffness: Floats, offset: Floats, softness: Floats, prices: Floats
) -> float:
    """Write max(0, μ + ρ c) into `prices`, and return Σ prices² / 2ρ."""
    total = 0.0
    for i in range(len(excess)):
        prices[i] = max(offset[i] + stiffness[i] * excess[i], 0.0)
        total += prices[i] * prices[i] * softness[i]
    return total
