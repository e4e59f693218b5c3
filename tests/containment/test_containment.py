"""Containment against Birge's programme, written out again for CVXPY."""

import itertools
from dataclasses import replace
from datetime import date

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from simulation.ode_oracle import random_region, random_state

from epiplan.errors import InputError, ProofError, UnreachableGoalError
from epiplan.model.answer import Certificate
from epiplan.model.areas.limits import Limits
from epiplan.model.areas.region import Region
from epiplan.model.areas.scenario import Scenario
from epiplan.model.areas.sectors import Sectors
from epiplan.model.areas.state import State
from epiplan.model.cost import Cost
from epiplan.model.disease import PRESETS, Disease
from epiplan.model.goal import Goal
from epiplan.planning.areas.containment import search
from epiplan.planning.areas.containment.contain import contain
from epiplan.planning.areas.containment.proof import prove_containment
from epiplan.planning.areas.containment.rule import falling_rule
from epiplan.simulation.areas.epidemic import Epidemic
from epiplan.simulation.areas.equations import Equations, Period

BETA = 3.0
COVID = Disease.preset("covid-2020", beta=BETA)


def outbreak(seed=0, falling="everywhere", size=8, disease=COVID, **parts):
    region = random_region(seed, size)
    state = random_state(seed, region, disease)
    return Scenario(region, disease, Goal(falling=falling), state=state, **parts)


def p1_rows(people, tau, exposed, clinical, subclinical, removed, beta):
    """The left and right sides of (P1), for the activity of each area."""
    susceptible = people - exposed - clinical - subclinical - removed
    share = (clinical + 0.55 * subclinical) @ tau / (people @ tau)
    return susceptible[:, None] * tau * share, 0.29 / beta * (clinical + subclinical)


def rows_of(scenario):
    region, state = scenario.region, scenario.state
    tau = region.away_share[:, None] * region.trips.toarray()
    left, right = p1_rows(region.population, tau, *state.infected.T, state.removed, BETA)
    kept = [
        i for i, area in enumerate(region.ids) if area not in (scenario.limits.neighbours or {})
    ]
    if scenario.goal.falling == "total":
        return left[kept].sum(axis=0, keepdims=True) / right[kept].sum()
    return left[kept] / right[kept, None]


def least(cost, rules):
    return cp.Problem(cp.Minimize(cost), rules).solve(cp.CLARABEL)


@pytest.mark.parametrize("falling", ["everywhere", "total"])
@pytest.mark.parametrize("curve", ["linear", "inverse"])
@pytest.mark.parametrize(
    ("limits", "rules"),
    [
        (Limits(), lambda x: [x >= 0, x <= 1]),
        (Limits(min_activity=0.05, max_activity=0.7), lambda x: [x >= 0.05, x <= 0.7]),
        (Limits(max_activity=np.inf), lambda x: [x >= 0]),
        (Limits(max_spread=0.2), lambda x: [x >= 0, x <= 1, cp.max(x) - cp.min(x) <= 0.2]),
        (Limits(groups="aabbccdd"), lambda x: [x >= 0, x <= 1, x[::2] == x[1::2]]),
        (Limits(neighbours={"7": 0.2}), lambda x: [x >= 0, x <= 1, x[7] == 0.2]),
    ],
)
def test_equals_the_programme_under_each_limit(falling, curve, limits, rules):
    scenario = outbreak(1, falling, cost=Cost(curve), limits=limits)
    value = scenario.region.value * ([1] * 7 + [not limits.neighbours])
    x = cp.Variable(8)
    lost = 1 - x if curve == "linear" else cp.inv_pos(x) - 1
    best = least(value / value.sum() @ lost, [rows_of(scenario) @ x <= 1, *rules(x)])
    plan = contain(scenario)
    assert plan.cost_lower_bound - 1e-6 <= best <= plan.cost + 1e-6
    assert plan.gap <= (1e-6 if curve == "linear" else 1e-4)
    assert plan.r_target is None
    assert (rows_of(scenario) @ scenario.levers.area_activity(plan.activity) <= 1 + 1e-12).all()


def test_sectors():
    scenario = outbreak(2)
    jobs, contacts = np.random.default_rng(0).uniform(10, 99, (8, 3)), np.array([1.0, 4.0, 0.5])
    sectors = Sectors.from_arrays(scenario.region, jobs, contacts=contacts)
    x = cp.Variable((8, 3), bounds=[0, 1])
    running = cp.multiply(jobs * contacts, x) @ np.ones(3) / (jobs @ contacts)
    best = least(cp.sum(cp.multiply(jobs, 1 - x)) / jobs.sum(), [rows_of(scenario) @ running <= 1])
    assert contain(replace(scenario, sectors=sectors)).cost == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("spread", [None, 0.4])
@pytest.mark.parametrize("seed", range(3))
def test_tiers_equal_exhaustive_search(seed, spread, monkeypatch):
    tiers = [0, 0.1, 0.4, 1]
    scenario = outbreak(seed, size=6, limits=Limits(tiers=tiers, max_spread=spread))
    plans = np.array(list(itertools.product(tiers, repeat=6)))
    allowed = (plans @ rows_of(scenario).T <= 1).all(axis=1) & (np.ptp(plans, 1) <= (spread or 1))
    best = (plans[allowed] @ scenario.region.value).max() / scenario.region.value.sum()
    assert contain(scenario).value_kept == pytest.approx(best)
    monkeypatch.setattr(search, "FEW_LEVERS", 0)
    rounded = contain(scenario)
    assert rounded.baselines["uniform"].value_kept <= rounded.value_kept <= best + 1e-12
    assert 1 - rounded.cost_lower_bound >= best - 1e-12


@pytest.mark.parametrize("preset", PRESETS)
def test_simulated_infections_start_by_falling(preset):
    scenario = outbreak(3, disease=Disease.preset(preset, r0=3.0, home_share=0.05))
    epidemic, plan = Epidemic(scenario), contain(scenario)
    period = Period(0, plan.activity[None], np.array([[3.0]]))
    slopes = Equations.of(epidemic).series(epidemic.people[:, None], period, 1)[1, 1:-1, 0]
    assert -1e-4 < slopes.sum(axis=0).max() <= 1e-9


def test_baselines_are_held_to_the_same_goal():
    scenario = outbreak(4)
    plan = contain(scenario, ["none", "two_level"])
    level = 1 / rows_of(scenario).sum(axis=1).max()
    np.testing.assert_allclose(plan.baselines["uniform"].activity, level)
    assert [one.meets_goal for one in plan.baselines.values()] == [False, True, True]


@pytest.mark.parametrize("rounding", [0, 1e-13])
def test_areas_without_cases_are_left_out_and_named(rounding):
    exposed, *later = COVID.stages
    exposed = replace(exposed, next={"clinical": 0.14, "subclinical": 0.86 - rounding})
    scenario = outbreak(5, disease=replace(COVID, stages=(exposed, *later)))
    state = State.from_arrays(scenario.region, COVID, {"clinical": {"0": 50}, "exposed": {"1": 9}})
    plan = contain(replace(scenario, state=state))
    assert len(plan.certificate.vectors["goal_prices"]) == 1
    assert any("7 areas have no current cases" in note for note in plan.notes)


def test_refusals():
    scenario = outbreak(6, limits=Limits(min_activity=0.9))
    with pytest.raises(UnreachableGoalError, match="lower the floors") as caught:
        contain(scenario)
    assert caught.value.lowest == pytest.approx(0.9 * rows_of(scenario).sum(axis=1).max())
    for state in (None, State.from_arrays(scenario.region, COVID)):
        with pytest.raises(InputError, match=r"goal\.falling needs"):
            contain(replace(scenario, state=state))
    with pytest.raises(InputError, match=r"cost\.cap"):
        contain(outbreak(cost=Cost("inverse", cap=5)))


def test_the_check_rejects_a_looser_plan_and_no_certificate_proves_too_much():
    scenario = outbreak(7)
    plan, rule = contain(scenario), falling_rule(scenario)
    with pytest.raises(ProofError, match="infections rise"):
        prove_containment(scenario, rule, np.minimum(plan.activity + 1e-6, 1), plan.certificate)
    prices = plan.certificate.vectors["goal_prices"]

    def check(y):
        certificate = Certificate("containment", {"goal_prices": y})
        return prove_containment(scenario, rule, plan.activity, certificate).cost_at_least

    assert all(
        check(prices * k) < plan.cost for k in np.random.default_rng(0).uniform(0, 2, (20, 8))
    )
    with pytest.raises(ProofError, match="at least 0"):
        check(prices - 1)


def test_new_york_city_on_18_april(data):
    def read(name, key):
        return pd.read_csv(data / "nyc-zip" / name, dtype={key: str}).set_index(key)

    people = read("data-by-modzcta_2020-05-18.csv", "MODIFIED_ZCTA").POP_DENOMINATOR
    ids, days = people.index, [date(2020, 4, day) for day in (15, 18, 21)]
    jobs = read("derived/jobs_by_modzcta.csv", "MODZCTA").EMP[ids]
    trips = read("derived/phone_flows_by_modzcta.csv", "origin").astype({"destination": str})
    trips = trips.pivot(columns="destination", values="flow").loc[ids, ids].fillna(0).to_numpy()
    counts = np.array([read(f"tests-by-zcta/{d}.csv", "MODZCTA").Positive[ids] for d in days])

    region = Region.from_arrays(people, trips, jobs, away_share=0.5)
    disease = Disease.preset("covid-2020", beta=1.12)
    state = State.from_cases(region, disease, counts.T, days, seroprevalence=0.247, look_ahead=3)
    plan = contain(Scenario(region, disease, Goal(falling="everywhere"), state=state))

    before, today, after = np.minimum.accumulate(counts[::-1])[::-1]
    scale = 0.247 * people.sum() / today.sum()
    active, tau = scale * (today - before), 0.5 * trips / trips.sum(axis=1, keepdims=True)
    stages = (scale * (after - today), 0.14 * active, 0.86 * active, scale * before)
    left, right = p1_rows(people.to_numpy(), tau, *stages, 1.12)
    x, rows = cp.Variable(177, bounds=[0, 1]), active > 0
    best = least(
        (jobs / jobs.sum()).to_numpy() @ (1 - x), [left[rows] / right[rows, None] @ x <= 1]
    )
    assert plan.cost == pytest.approx(best, abs=1e-6)
