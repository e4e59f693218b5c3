"""Small cities for the tests."""

from functools import cache

import numpy as np

from epiplan.inputs.demo.city import generate
from epiplan.model.venues.city import City
from epiplan.simulation.venues.fitting import fit_hours


@cache
def town():
    return generate(12, 90, links=600, seed=1).city()


@cache
def fitted_town():
    return fit_hours(town())


def steady(industry=("722511",), present=100.0, **changes):
    """One area, whose venues hold the same number of people day and night."""
    venues = len(industry)
    keys = {
        "population": [10_000],
        "visitors": np.ones((1, venues)),
        "present": np.ones((24, venues)) * present,
        "industry": industry,
        "floor_area": 1000.0,
        "stay": 60.0,
    }
    return City.from_arrays(**keys | changes)
