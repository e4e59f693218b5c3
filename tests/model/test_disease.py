"""Strength and decay, against the eigenvalues of the full linearised system."""

import math

import numpy as np
import pytest
from oracles import dense_r, next_generation, random_region

import epiplan as ep
from epiplan.model.disease import PRESETS

REGION = random_region(11, areas=6)
OWN = [
    ep.Stage("latent", 2, 0.0, {"mild": 0.7, "severe": 0.3}, entry=0.8),
    ep.Stage("mild", 4, 0.5, {"severe": 0.1}, entry=0.2),
    ep.Stage("severe", 9, 1.5),
]


def growth(scenario, running):
    """The top eigenvalue of y' = (K ⊗ e bᵀ / bᵀV⁻¹e − I ⊗ V) y, with V built here."""
    stages = scenario.disease.stages
    names = [stage.name for stage in stages]
    v = np.array([[((s.name == to) - s.next.get(to, 0)) / s.days for s in stages] for to in names])
    b, e = np.array([[stage.infectiousness, stage.entry] for stage in stages]).T
    e = e if e.any() else np.eye(len(stages))[0]
    infection = np.kron(next_generation(scenario, running), np.outer(e, b))
    system = infection / (b @ np.linalg.solve(v, e)) - np.kron(np.eye(len(running)), v)
    return np.linalg.eigvals(system).real.max()


@pytest.mark.parametrize(
    "disease",
    [*(ep.Disease.preset(n, r0=2.5, home_share=0.05) for n in PRESETS), ep.Disease(OWN, r0=2.5)],
    ids=lambda disease: disease.name,
)
def test_infections_halve_exactly_as_fast_as_the_goal_asks(disease):
    plan = ep.plan(REGION, disease, ep.Goal(halving_days=60))
    assert growth(plan.scenario, plan.activity) == pytest.approx(-math.log(2) / 60, rel=1e-5)


def test_no_plan_halves_faster_than_the_slowest_stage():
    with pytest.raises(ep.UnreachableGoalError, match="symptomatic") as error:
        ep.plan(REGION, ep.Disease.preset("two-stage-slow", r0=2), ep.Goal(halving_days=30))
    assert error.value.lowest == pytest.approx(math.log(2) / 0.017)


@pytest.mark.parametrize("name", PRESETS)
def test_a_growth_rate_is_todays_growth_with_everything_open(name):
    scenario = ep.Scenario(REGION, ep.Disease.preset(name, growth_rate=0.12, home_share=0.2))
    assert growth(scenario, np.ones(6)) == pytest.approx(0.12)


def test_r0_and_r_now_are_what_an_average_resident_infects():
    def average(scenario):
        offspring = next_generation(scenario, np.ones(6)).sum(axis=0)
        return np.average(offspring, weights=scenario.region.population)

    parts = (REGION.population, REGION.trips, REGION.value)
    naive = ep.Region.from_arrays(*parts, away_share=REGION.away_share)
    assert average(ep.Scenario(naive, ep.Disease.preset("sir", r0=3))) == pytest.approx(3)
    now = ep.Disease.preset("sir", r_now=1.7, home_share=0.3)
    assert average(ep.Scenario(REGION, now)) == pytest.approx(1.7)


def test_beta_is_multiplied_by_the_away_share():
    region = ep.Region.from_arrays(REGION.population, REGION.trips, REGION.value, away_share=0.4)
    plan = ep.plan(region, ep.Disease.preset("covid-2020", beta=1.12))
    assert plan.r_before == pytest.approx(0.95, abs=0.005)


def test_immunity_and_relative_transmission_multiply():
    region = ep.Region.from_arrays([50], [[1]], [1], immune=0.25, transmission=1.2)
    plan = ep.plan(region, ep.Disease.preset("sir", r0=2))
    assert plan.r_before == pytest.approx(2 * 0.75 * 1.2) == dense_r(plan.scenario, np.ones(1))


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: ep.Disease.preset("covid2020"), "Did you mean 'covid-2020'"),
        (lambda: ep.Disease.preset("sir"), "no strength"),
        (lambda: ep.Disease.preset("sir", r0=2, beta=1), "r0 and beta"),
        (lambda: ep.Disease.preset("sir", r0=math.nan), "disease.r0"),
        (lambda: ep.Disease([ep.Stage("a", 1, next={"b": 1})], r0=2), "leads to 'b'"),
        (lambda: ep.Goal(r=0.9, budget=0.1), "exactly one"),
        (lambda: ep.Cost("linear", cap=3), "need cost.curve"),
        (lambda: ep.Region.from_arrays([1, -1], np.eye(2)), "population is -1 for area 1"),
        (lambda: ep.Region.from_arrays([1, 1], np.eye(3)), "2 × 2"),
        (lambda: ep.plan(REGION, goal=0.9), "epiplan.Goal"),
        (lambda: ep.plan(REGION, limits=ep.Limits(0.6, 0.5)), "no level for 0"),
    ],
)
def test_mistakes_are_named(build, words):
    with pytest.raises(ep.InputError, match=words):
        build()
