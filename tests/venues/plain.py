"""The hourly model as the papers write it, in plain SciPy: a matrix is built for every hour.

It is the tests' oracle and the benchmark's baseline, and shares no arithmetic with the engine.
"""

import numpy as np
from scipy import sparse


def fitted_matrix(city, hour, tolerance=1e-4, rounds=100):
    """Areas × venues, by alternate scaling of the visitors to the hour's totals."""
    visitors, present = city.visitors, city.present[hour].astype(float)
    out = city.population * city.away_share[hour // 24] * (visitors @ present > 0)
    if not out.any():
        return sparse.csr_array(visitors.shape)
    wanted, a = out * present.sum() / out.sum(), np.ones(len(out))
    for done in range(rounds + 1):
        b = _over(present, visitors.T @ a)
        reach = visitors @ b
        if done == rounds or np.abs(a * reach - wanted).sum() <= tolerance * present.sum():
            break
        a = _over(wanted, reach)
    return sparse.csr_array(sparse.diags_array(a) @ visitors @ sparse.diags_array(b))


def _over(top, bottom):
    return np.divide(top, bottom, out=np.zeros_like(bottom), where=bottom > 0)


def simulate(city, disease, days, runs, seed=0, change=None):
    """Daily totals (runs × days + 1) by name, and `by_venue` and `by_area` infections a run.

    `change(hour, matrix)` gives the matrix under some measure.
    """
    random, people = np.random.default_rng(seed), city.population[:, None]
    stay = city.stay / (city.stay + 60) if disease.stay_factor == "saturating" else city.stay / 60
    risk = (disease.psi * stay**2 / city.floor_area)[:, None]
    exposed = random.binomial(people.astype(int), disease.initial_share, (len(people), runs))
    susceptible, infectious = people.astype(int) - exposed, np.zeros_like(exposed)
    found = {name: np.zeros((runs, days + 1)) for name in COUNTED}
    by_venue, first = np.zeros((len(risk), runs)), susceptible.copy()

    def count(name, hour, amounts):
        if hour // 24 < days:
            found[name][:, hour // 24 + 1] += amounts.sum(axis=0)

    for hour in range(days * 24):
        matrix = fitted_matrix(city, hour % len(city.present))
        matrix = change(hour, matrix) if change else matrix
        sick, healthy = (group / np.maximum(people, 1) for group in (infectious, susceptible))
        rate = risk * (matrix.T @ sick)
        rate = np.minimum(rate, 1) if disease.cap_rate else rate
        by_venue += rate * (matrix.T @ healthy)
        out = np.minimum(random.poisson(healthy * (matrix @ rate)), susceptible)
        new = out + random.binomial(susceptible - out, disease.beta_base * sick)
        onset = random.binomial(exposed, 1 / disease.latent_hours)
        removed = random.binomial(infectious, 1 / disease.infectious_hours)
        susceptible, exposed = susceptible - new, exposed + new - onset
        infectious = infectious + onset - removed
        at_risk = (onset if disease.deaths_from == "onset" else removed).sum(axis=0, keepdims=True)
        reported = random.binomial(onset.sum(axis=0, keepdims=True), disease.reported_share)
        count("new_infections", hour, new)
        count("reported_cases", hour + disease.report_hours, reported)
        count("deaths", hour + disease.death_hours, random.binomial(at_risk, disease.death_share))
        if hour % 24 == 23:
            count("infectious", hour, infectious)
    return found | {"by_venue": by_venue.T, "by_area": (first - susceptible).T}


COUNTED = ("new_infections", "infectious", "reported_cases", "deaths")
