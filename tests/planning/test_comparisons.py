"""Baselines, a user's own plan, and the frontier."""

from itertools import pairwise

import numpy as np
import pytest
from oracles import COVID, dense_r, random_region, semidefinite

import epiplan as ep

REGION = random_region(7, areas=12)
SICK = np.linspace(0.001, 0.02, 12)
STATE = ep.State.from_arrays(REGION, COVID, {"clinical": SICK * REGION.population})
SIMPLE = ["uniform", "random", "bounded_decline", "two_level", "highest_cases"]


@pytest.mark.parametrize("cost", ["linear", "inverse"])
def test_each_baseline_is_matched_on_r_and_on_cost(cost):
    plan = ep.plan(REGION, COVID, cost=cost, state=STATE, baselines="all")
    assert plan.baselines["none"].r_after == pytest.approx(dense_r(plan.scenario, np.ones(12)))
    for name in SIMPLE:
        same_r, same_cost = plan.baselines[name], plan.baselines[f"{name}_same_cost"]
        assert dense_r(plan.scenario, same_r.activity) == pytest.approx(0.9, abs=1e-6)
        assert same_r.meets_goal
        assert same_r.cost > plan.cost
        assert same_cost.cost == pytest.approx(plan.cost, abs=1e-9)
        assert dense_r(plan.scenario, same_cost.activity) > 0.9


def test_the_baselines_have_the_shapes_that_their_names_promise():
    found = ep.plan(REGION, COVID, state=STATE, baselines="all").baselines
    assert np.ptp(found["uniform"].activity) == 0
    assert len(set(found["two_level"].activity)) == 2
    assert found["two_level"].cost < found["uniform"].cost
    assert (np.diff(found["highest_cases"].activity) <= 0).all()


def test_under_a_budget_the_baselines_spend_it():
    plan = ep.plan(REGION, COVID, ep.Goal(budget=0.2), baselines=["uniform"])
    assert plan.baselines["uniform"].activity == pytest.approx(0.8)
    assert plan.baselines["uniform"].r_after > plan.r_after
    assert plan.baselines["uniform_same_r"].cost > 0.2


def test_a_budget_that_covers_everything_shuts_everything():
    plan = ep.plan(REGION, COVID, ep.Goal(budget=1))
    assert (plan.r_after, plan.cost) == (0, pytest.approx(1))
    assert plan.gap <= 1e-9


def test_your_own_plan_is_scored_against_the_cheapest_way_to_its_r():
    yours = np.linspace(0.2, 0.9, 12)
    plan = ep.plan(REGION, COVID, compare=yours)
    scored, r = plan.baselines["yours"], dense_r(plan.scenario, yours)
    assert scored.r_after == pytest.approx(r)
    assert scored.cheapest_cost == pytest.approx(semidefinite(plan.scenario, r), abs=1e-5)


def test_the_warm_started_frontier_matches_separate_solves():
    plan = ep.plan(REGION, COVID, limits=ep.Limits(min_activity=0.2))
    frontier = ep.frontier(plan, [0.1, 0.8, 1.0, 1.2, 1.6, 9.0])
    table = frontier.to_frame()
    assert frontier.unreachable == (0.1,)
    for row in table.itertuples():
        assert row.cost == pytest.approx(semidefinite(plan.scenario, row.r_target), abs=1.01e-4)
        assert row.uniform_cost >= row.cost


def test_the_frontier_in_tiers_never_rises():
    plan = ep.plan(random_region(1, areas=25), COVID, limits=ep.Limits(tiers=[0, 0.5, 1]))
    costs = ep.frontier(plan, 8).to_frame()["cost"]
    assert all(stricter >= looser for stricter, looser in pairwise(costs))
    assert costs.iloc[-1] == 0


def test_a_budget_of_nothing_is_proven_to_buy_nothing():
    plan = ep.plan(REGION, COVID, ep.Goal(budget=0))
    assert (plan.activity == 1).all()
    assert plan.r_lower_bound == pytest.approx(plan.r_before)


@pytest.mark.parametrize("budget", [0.5, 0.9])
def test_a_budget_is_not_spent_once_the_neighbours_set_r(budget):
    flows = [[0, 24, 4, 59, 0, 35], [0, 94, 0, 65, 0, 70], [0, 24, 77, 31, 0, 0]]
    flows += [[0, 91, 0, 66, 0, 39], [0, 0, 60, 0, 0, 67], [22, 40, 0, 93, 0, 36]]
    people, jobs = [274, 642, 934, 10147, 20607, 158], [7264, 31540, 19, 424, 47716, 91081]
    region, limits = ep.Region.from_arrays(people, flows, jobs), ep.Limits(neighbours={"5": 0.5})
    plan = ep.plan(region, COVID, ep.Goal(budget=budget), limits=limits)
    assert plan.r_after == pytest.approx(dense_r(plan.scenario, np.zeros(5)), rel=2e-4)
    assert plan.cost == pytest.approx(semidefinite(plan.scenario, plan.r_target), abs=1e-3)


def test_a_budget_in_tiers_is_bounded_by_the_continuous_answer():
    plan = ep.plan(REGION, COVID, ep.Goal(budget=0.3), limits=ep.Limits(tiers=[0, 1]))
    free = ep.plan(REGION, COVID, ep.Goal(budget=0.3))
    assert plan.r_lower_bound == pytest.approx(free.r_after, rel=1e-3)
