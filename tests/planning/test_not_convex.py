"""Tiers and capped costs, against brute force."""

from itertools import product

import numpy as np
import pytest
from oracles import COVID, dense_r, next_generation, random_region
from real_scenarios import real

import epiplan as ep
from epiplan.inputs.areas.load import load_areas


def every_plan(scenario, levels):
    """Each plan in these levels that keeps the limits, with its R and its cost."""
    n, limits = len(scenario.region), scenario.limits
    plans = np.array(list(product(levels, repeat=n)), dtype=float)
    plans = plans[(plans >= limits.min_activity).all(axis=1)]
    plans = plans[np.ptp(plans, axis=1) <= (limits.max_spread or 1) + 1e-12]
    parts = np.array([next_generation(scenario, one) for one in np.eye(n)])
    r = np.abs(np.linalg.eigvals(np.tensordot(plans, parts, 1))).max(axis=1)
    value = scenario.region.value / scenario.region.value.sum()
    if scenario.cost.curve == "linear":
        return r, (1 - plans) @ value
    with np.errstate(divide="ignore"):
        return r, (np.minimum(1 / plans, scenario.cost.cap or np.inf) - 1) @ value


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("tiers", "cost", "limits"),
    [
        ([0, 1], "linear", {}),
        ([0, 0.5, 1], "linear", {}),
        ([0.2, 0.5, 1], "inverse", {}),
        ([0, 0.3, 0.6], "inverse", {}),
        ([0.1, 0.4, 0.8], "linear", {"max_spread": 0.4}),
        ([0, 0.3, 1], "linear", {"min_activity": np.repeat([0.0, 0.2], 4)}),
    ],
)
def test_tiers_on_eight_areas_are_the_best_there_is(seed, tiers, cost, limits):
    region = random_region(seed, areas=8)
    plan = ep.plan(region, COVID, cost=cost, limits=ep.Limits(tiers=tiers, **limits))
    r, costs = every_plan(plan.scenario, tiers)
    assert set(plan.activity) <= set(tiers)
    assert dense_r(plan.scenario, plan.activity) <= 0.9
    assert plan.cost == pytest.approx(costs[r <= 0.9].min(), abs=1e-9)
    continuous = ep.plan(
        region, COVID, cost=cost, limits=ep.Limits(min(tiers), max(tiers), **_spread(limits))
    )
    assert continuous.cost - 2e-4 <= plan.cost_lower_bound <= plan.cost


def _spread(limits):
    return {key: value for key, value in limits.items() if key == "max_spread"}


@pytest.mark.parametrize("seed", range(3))
def test_a_budget_in_tiers(seed):
    limits = ep.Limits(tiers=[0, 0.5, 1])
    plan = ep.plan(random_region(seed, areas=6), COVID, ep.Goal(budget=0.3), limits=limits)
    r, costs = every_plan(plan.scenario, [0, 0.5, 1])
    assert plan.cost <= 0.3
    assert plan.r_after == pytest.approx(r[costs <= 0.3].min(), rel=1e-3)
    assert plan.r_lower_bound <= r[costs <= 0.3].min()


def test_tiers_in_new_york_cost_under_one_percent_more(data):
    scenario = load_areas(real("nyc-plain", data)).scenario
    tiers = {"shut": 0, "red": 0.25, "amber": 0.5, "yellow": 0.75, "open": 1}
    plan = ep.plan(scenario, limits=ep.Limits(tiers=tiers))
    assert dense_r(plan.scenario, plan.activity) <= 0.9
    assert 0.613194 - 0.01 <= plan.value_kept <= 0.613194
    assert plan.gap == pytest.approx(0.613194 - plan.value_kept, abs=1e-4)
    assert plan.to_frame()["tier"].map(tiers).tolist() == plan.activity.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_a_capped_cost_is_bounded_from_below_and_no_worse_than_without_a_cap(seed):
    region = random_region(seed, areas=3)
    plan = ep.plan(region, COVID, cost=ep.Cost("inverse", cap=4))
    r, costs = every_plan(plan.scenario, np.linspace(0, 1, 26))
    assert dense_r(plan.scenario, plan.activity) <= 0.9
    assert plan.cost_lower_bound <= costs[r <= 0.9].min()
    uncapped = ep.plan(region, COVID, cost="inverse").activity
    assert plan.cost <= plan.question.total_cost(uncapped) + 1e-6
