"""From a region and a disease to B, scaled so that the top eigenvalue of M is R itself."""

import numpy as np
from scipy import sparse

from epiplan.errors import InputError
from epiplan.model.arrays import Floats, ratio, scaled
from epiplan.model.disease import Disease
from epiplan.model.region import Region
from epiplan.model.spectrum import Contacts
from epiplan.model.state import State, susceptible_share


def mean_away_share(region: Region) -> float:
    return float(np.average(region.away_share, weights=region.population))


def basic_reproduction(region: Region, disease: Disease, state: State | None) -> float:
    """r0, from whichever measure of strength the disease was given with."""
    if disease.r0 is not None:
        return disease.r0
    if disease.beta is not None:
        return disease.beta * disease.infectious_days * mean_away_share(region)
    susceptible = susceptible_share(region, disease, state)
    home = disease.home_share
    if disease.growth_rate is not None:
        wanted = disease.r_for_growth(disease.growth_rate)
        unit = build_contacts(region, 1.0, home, susceptible)
        per_r0, _ = unit.top(np.ones(unit.matrix.shape[1]))
    else:
        wanted = disease.r_now or 0.0
        exposure = home + (1 - home) * region.away_share / mean_away_share(region)
        at_risk = susceptible * region.transmission * exposure
        per_r0 = float(np.average(at_risk, weights=region.population))
    if per_r0 == 0:
        raise InputError("Nobody is susceptible, so the disease cannot spread today. Give r0.")
    return wanted / per_r0


def build_contacts(region: Region, r0: float, home_share: float, susceptible: Floats) -> Contacts:
    """B_ij = τ_ij √(k N_i s_i ω_j), then one home place for each area if homes transmit.

    With everything open and everyone susceptible, the Rayleigh quotient at √N is the mean away
    share, so k = (1 − home_share) r0 / that mean makes the average resident infect r0 people.
    """
    at_risk = susceptible * region.transmission * (region.population > 0)
    strength = (1 - home_share) * r0 / mean_away_share(region)
    root = np.sqrt(region.population * at_risk)
    matrix = scaled(
        region.trips,
        rows=np.sqrt(strength) * region.away_share * root,
        columns=np.sqrt(ratio(1.0, region.present)),
    )
    if home_share > 0:
        homes = sparse.diags_array(np.sqrt(home_share * r0 * at_risk), format="csr")
        matrix = sparse.hstack([matrix, homes], format="csr")
    return Contacts(matrix, guess=np.where(root > 0, root, 1e-9))
