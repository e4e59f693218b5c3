"""Figures that were worked out elsewhere: by SCS on real data, and by Ma, Liu and Olshevsky."""

import numpy as np
import pytest
from real_scenarios import real

import epiplan as ep
from epiplan.inputs.areas.load import load_areas

OPTIMA = {
    "nyc-plain": (0.613194, 1.229265),
    "new-york-plain": (0.448220, 1.535161),
    "us-counties-plain": (0.396937, 1.615398),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_real_optima_within_the_gap_and_to_six_digits(name, data):
    scenario, (kept, cost) = load_areas(real(name, data)).scenario, OPTIMA[name]
    for gap in (1e-4, 2e-7):
        linear, inverse = (ep.plan(scenario, cost=c, gap=gap) for c in ("linear", "inverse"))
        assert max(linear.gap, inverse.gap) <= gap
        assert linear.value_kept == pytest.approx(kept, abs=gap + 5e-7)
        assert inverse.cost == pytest.approx(cost, abs=gap + 5e-7)
        assert linear.baselines["uniform"].value_kept == pytest.approx(0.378151, abs=5e-7)


def unconstrained(flows, population, susceptible, preset):
    region = ep.Region.from_arrays(population, flows, population, away_share=1 - 800 / 1440)
    disease = ep.Disease.preset(preset, r0=3.0)
    removed = np.array(population) * (1 - np.array(susceptible))
    state = ep.State.from_arrays(region, disease, removed=removed)
    limits = ep.Limits(max_activity=np.inf)
    return ep.plan(region, disease, ep.Goal(halving_days=30), "inverse", limits=limits, state=state)


@pytest.mark.parametrize(
    ("population", "susceptible", "with_immunity", "without"),
    [
        ([20_000, 2_000], [0.7, 0.95], 0.761, 0.973),
        ([200_000, 2_000], [0.7, 0.95], 0.576, 0.613),
        ([200_000, 2_000], [0.95, 0.95], 0.613, 0.613),
    ],
)
def test_the_suburb_closes_more_than_the_city(population, susceptible, with_immunity, without):
    flows = [[8000, 200], [20, 850]]
    ratios = {"sir": with_immunity, "two-stage-medium": with_immunity, "sis": without}
    for preset, ratio in ratios.items():
        city, suburb = unconstrained(flows, population, susceptible, preset).activity
        assert suburb / city == pytest.approx(ratio, abs=1e-3)


def test_three_nodes():
    flows = [[8000, 1000, 2000], [2000, 8500, 0], [1500, 0, 8000]]
    plan = unconstrained(flows, [200_000, 2_000, 4_000], [0.9, 0.92, 0.95], "two-stage-medium")
    assert plan.activity[1] / plan.activity[0] == pytest.approx(0.282, abs=1e-3)
