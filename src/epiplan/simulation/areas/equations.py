"""The equations of an epidemic among areas, and their Taylor series.

With y_i the people of area i by stage, a_i = b · y_i how infectious they are, ã_i the same with
each stage weighted by its activity, and D = bᵀV⁻¹e:

    force_i = t_i r0 / D · [(1 − home) / mean away · Σ_j τ_ij x_j ω_j Σ_k τ_kj ã_k + home a_i / N_i]
    S_i′ = μ ((1 − immune_i) N_i − S_i) − S_i force_i        (+ recoveries, without immunity)
    y_i′ = e S_i force_i − (V + μ) y_i

Their next-generation matrix is similar to the planner's M, so both mean the same by R.
"""

from dataclasses import dataclass

import numpy as np

from epiplan.model.arrays import Floats, ratio, scaled
from epiplan.model.mixing import mean_away_share
from epiplan.model.spectrum import DENSE_ROWS
from epiplan.simulation.areas.epidemic import Epidemic


@dataclass(frozen=True, eq=False)
class Period:
    """From `day` on, in each of several runs: how open the areas are, and r0."""

    day: int
    openness: Floats  # runs × areas
    r0: Floats  # runs × 1


class Equations:
    """People are held as compartments × runs × areas: the susceptible, then the stages."""

    def __init__(self, epidemic: Epidemic) -> None:
        region, disease = epidemic.scenario.region, epidemic.scenario.disease
        self.population = region.population
        visits = scaled(region.trips, rows=region.away_share)
        is_dense = len(region) <= DENSE_ROWS and visits.nnz > len(region) ** 2 / 8
        self._visits = visits.toarray() if is_dense else visits
        self._arrivals = self._visits.T
        self._risk = ratio((1 - disease.home_share) / mean_away_share(region), region.present)
        self._home = ratio(disease.home_share, region.population) if disease.home_share else None
        self._at_risk = region.transmission / disease.infectious_days

        out = [epidemic.stage_activity.get(name, 1.0) for name in disease.stage_names]
        self._at_home = np.concatenate([[0.0], disease.infectiousness])
        self._away = self._at_home * [0.0, *out]
        self._infection = np.concatenate([[-1.0], disease.entry])[:, None]
        self._births = epidemic.birth_rate * (1 - region.immune) * region.population
        self._flow = -epidemic.birth_rate * np.eye(len(out) + 1)
        self._flow[1:, 1:] -= disease.progression
        if not disease.immunity:
            self._flow[0, 1:] = disease.progression.sum(axis=0)

    def series(self, people: Floats, period: Period, order: int) -> Floats:
        """Taylor coefficients in days, with one more compartment: the infections from now on.

        The only product in the equations is S · force, so each coefficient follows from the
        earlier ones by one pass over the flows and one convolution.
        """
        count, shape = len(people), people.shape[1:]
        terms = np.zeros((order + 1, count + 1, people[0].size))
        force = np.empty((order, people[0].size))
        terms[0, :-1] = people.reshape(count, -1)
        risk, at_risk = period.openness * self._risk, period.r0 * self._at_risk
        for p in range(order):
            now, following = terms[p, :-1], terms[p + 1]
            present = (self._arrivals @ (self._away @ now).reshape(shape).T).T
            met = (self._visits @ (risk * present).T).T
            if self._home is not None:
                met += self._home * (self._at_home @ now).reshape(shape)
            force[p] = (at_risk * met).ravel()
            following[-1] = np.einsum("pi,pi->i", terms[p::-1, 0], force[: p + 1])
            following[:-1] = self._flow @ now + self._infection * following[-1]
            if p == 0:
                following[0] += np.tile(self._births, shape[0])
            following /= p + 1
        return terms.reshape(order + 1, count + 1, *shape)
