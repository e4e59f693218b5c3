"""Beds and deaths in schedules, on networks and among venues."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import COVID, random_region

import epiplan as ep
from epiplan.inputs.demo.city import generate
from epiplan.model.areas.schedule_constraints import ScheduleConstraints
from epiplan.model.calendar import Calendar
from epiplan.model.network.scenario import NetworkScenario
from epiplan.model.venues.closures import Places
from epiplan.planning.areas.schedules.programme import AreaProgramme
from epiplan.planning.network.programme import NetworkProgramme
from epiplan.planning.venues.baselines import simple_cuts
from epiplan.planning.venues.daily import DailyModel
from epiplan.report.sections.areas.schedule import mass_infection
from epiplan.simulation.areas.epidemic import Epidemic

SCENARIO = ep.Scenario(random_region(1, 3), COVID)
HOME = ep.Network.from_arrays(1 - np.eye(6), groups=["old"] * 3 + ["staff"] * 3)
FRAIL = ep.NetworkDisease(beta=0.05, fatality={"old": 0.3, "staff": 0.002})


def assert_gradient(programme, point):
    rng = np.random.default_rng(0)
    prices, way = rng.random(len(programme.stiffness)), 1e-6 * rng.normal(size=len(point))

    def merit(at):
        cost, excess = programme.evaluate(at)
        return cost + prices @ excess

    change = (merit(point + way) - merit(point - way)) / 2
    merit(point)
    assert programme.gradient(prices) @ way == pytest.approx(change, rel=1e-4)


@pytest.mark.parametrize("long_steps", [False, True])
def test_the_gradients_with_beds_and_deaths_are_those_of_finite_differences(long_steps):
    terms = ScheduleConstraints(Calendar(4), max_beds=50, max_deaths=30, death_cost=1e4)
    programme = AreaProgramme(Epidemic(SCENARIO, 0.005), terms, long_steps=long_steps)
    assert_gradient(programme, programme.start(np.full(3, 0.6)))
    for production in (ep.Production(), ep.Production(replace_dead=False)):
        scenario = NetworkScenario(
            HOME, 0.01, FRAIL, production, Calendar(3), max_deaths=0.2, death_cost=500
        )
        assert_gradient(NetworkProgramme(scenario, np.arange(6), long_steps), np.full(18, 0.8))


def test_a_schedule_holds_the_beds_and_deaths_of_its_severity():
    keys = {"weeks": 8, "initial_share": 0.002}
    beds = ep.schedule(SCENARIO, max_beds=2e-4, **keys).trajectory
    assert beds.health["peak_beds"] / beds.population == pytest.approx(2e-4, rel=0.02)
    most = beds.health["deaths"] / 4
    capped = ep.schedule(SCENARIO, max_deaths=most, **keys).trajectory
    assert 0.95 * most <= capped.health["deaths"] <= most
    priced = ep.schedule(SCENARIO, max_beds=2e-4, death_cost=1e5, **keys).trajectory
    assert priced.health["deaths"] < beds.health["deaths"] / 2


def test_a_schedule_says_what_reopening_brings():
    found = ep.schedule(SCENARIO, "rolling", weeks=4)
    at_once = ep.simulate(SCENARIO, days=365).infections
    assert found.reopened.infections == pytest.approx(at_once, rel=0.02)
    assert "within a year of reopening" in mass_infection(found)


def test_a_cap_on_deaths_shields_those_who_would_die():
    keys = {"disease": FRAIL, "weeks": 6, "by_group": True}
    free = ep.plan_network(HOME, 1.0, **keys)
    assert free.dead[:3].sum() > 100 * free.dead[3:].sum()
    capped = ep.plan_network(HOME, 1.0, max_deaths=free.deaths_in_all / 3, **keys)
    assert capped.deaths_in_all == pytest.approx(free.deaths_in_all / 3, rel=0.02)
    assert capped.deaths <= capped.deaths_in_all <= free.deaths_in_all / 3
    assert capped.lockdown[0] > capped.lockdown[-1]
    assert ep.plan_network(HOME, 1.0, death_cost=2000, **keys).deaths < free.deaths / 2
    with pytest.raises(ep.UnreachableGoalError, match="max_deaths"):
        ep.plan_network(HOME, 1.0, max_deaths=1e-3, **keys)


@pytest.fixture(scope="module")
def town():
    city, rng = generate(30, 200).city(), np.random.default_rng(0)
    city = replace(city, floor_area=city.floor_area * rng.lognormal(0, 1.5, 200))
    return city, ep.VenueDisease(initial_share=3e-3).with_r0(city, 2.38, 0.15)


@pytest.mark.parametrize("closures", [ep.Closures(), ep.Closures("industry", thinning=True)])
def test_the_daily_model_follows_the_hourly_one_and_has_the_right_gradient(town, closures):
    places = Places(town[0], closures, np.ones(200), 40, "visits")
    model, rng = DailyModel(places, town[1], range(5, 40)), np.random.default_rng(1)
    x = rng.uniform(0.3, 0.7, len(places.levers))
    way = 0.01 * rng.random(len(x))
    change = (model.counts(x + way) - model.counts(x - way))[0] / 2
    count = model.counts(x)[0]
    assert model.gradient(np.ones(1)) @ way == pytest.approx(change, rel=2e-3)
    measure = replace(places.measure(np.sqrt(x) if closures.thinning else x, "x"), start=5)
    hourly = ep.simulate_venues(*town, [measure], days=40, runs=16).trajectory
    assert count == pytest.approx(hourly.total("new_infections")[:, 6:].mean(0).sum(), rel=0.15)


@pytest.mark.parametrize("start", [0, 14])
def test_a_venue_plan_for_infections_loses_to_no_rival(town, start):
    goal = ep.Goal(budget=0.02, minimise="infections")
    plan = ep.plan_venues(*town, goal, ep.Closures(start=start), days=42)
    assert plan.cost == pytest.approx(0.02, rel=0.01)
    ours, *theirs = (
        ep.simulate_venues(*town, [one], days=42, runs=16).trajectory.total("new_infections").sum(1)
        for one in (plan.measure, *simple_cuts(plan, town[1]).values())
    )
    for rival in theirs:
        assert (ours - rival).mean() <= 2.2 * (ours - rival).std(ddof=1) / 4


def test_a_bare_matrix_with_its_own_risks_is_a_city():
    visits = np.array([[240.0, 0], [24, 480]])
    city = ep.City.from_arrays(
        population=[500, 500], visitors=visits, risk=[9, 1], keep_matrix=True
    )
    disease = ep.VenueDisease(psi=1e-3, beta_base=0)
    present = visits / 24
    expected = 84 * 1e-3 * (present * [9, 1]) @ present.T / 500
    plan = ep.plan_venues(city, disease, ep.Goal(r=0.05), cost="inverse")
    assert plan.r_before == pytest.approx(np.linalg.eigvalsh(expected)[-1], rel=1e-5)
