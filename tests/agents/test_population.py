import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiplan.model.agents import united_states
from epiplan.model.agents.kinds import Person, Place
from epiplan.model.agents.town import Town
from epiplan.simulation.agents.population import population_of


@pytest.fixture(scope="module")
def city():
    return population_of(Town(400_000), 1)


def test_households_have_the_papers_sizes_and_common_types(city):
    assert len(united_states.households()) == 756  # the paper's own count
    people = city.people
    sizes = np.bincount(np.diff(people.home_start))[1:]
    table_5 = [0.281, 0.340, 0.154, 0.129, 0.060, 0.022, 0.013]
    assert sizes / sizes.sum() == pytest.approx(table_5, abs=0.003)
    members = np.zeros((sizes.sum(), 5), dtype=int)
    np.add.at(members, (people.home, people.age), 1)
    assert (members == (0, 2, 0, 2, 0)).all(axis=1).mean() == pytest.approx(0.04, abs=0.002)
    assert members[:, 2:].any(axis=1).all()


def test_the_kinds_of_people_are_those_of_table_3(city):
    table_3 = [0.240, 0.065, 0.167, 0.011, 0.007, 0.167, 0.034, 0.124, 0.079, 0.107]
    assert city.census.sum(axis=1) / 400_000 == pytest.approx(table_3, abs=0.003)


def test_establishments_have_the_papers_sizes(city):
    kind = city.people.place_kind
    sizes, counts = np.unique(city.jobs[kind == Place.OFFICE], return_counts=True)
    frequency = dict(zip(sizes.tolist(), counts / counts.sum(), strict=True))
    table_8 = {2: 0.6290, 7: 0.1482, 14: 0.1052, 30: 0.0740, 69: 0.0246, 150: 0.0138, 2198: 0.0006}
    assert {size: frequency[size] for size in table_8} == pytest.approx(table_8, rel=0.15)
    on_site = np.diff(city.people.member_start)
    assert on_site[kind == Place.SCHOOL] == pytest.approx(528 + 35, abs=4)
    assert (city.jobs / on_site)[kind == Place.COLLEGE] == pytest.approx(830 / 5062, abs=1e-3)


def test_every_shop_worker_has_as_many_shoppers(city):
    shoppers, kind = np.diff(city.people.shopper_start).mean(axis=0), city.people.place_kind
    day, evening = (
        shoppers[kind == shop].sum() / city.jobs[kind == shop].sum()
        for shop in (Place.DAY_SHOP, Place.EVENING_SHOP)
    )
    assert day == pytest.approx(evening, rel=1e-3)
    large = (kind == Place.EVENING_SHOP) & (city.jobs > 300)
    assert (shoppers / city.jobs.clip(1))[large] == pytest.approx(evening, rel=0.05)
    week = city.people.shops[:, city.people.kind == Person.NON_WORKER]
    assert (week[0] != week[1]).mean() > 0.95


shares = st.sampled_from([0.0, 0.3, 1.0])


@given(st.integers(1, 3000), shares, shares, shares, st.sampled_from([1, 35, 5000]))
def test_any_town_is_consistent(size, employed, office, college, staff):
    town = Town(
        size, employed=employed, office_share=office, in_college=college, school_staff=staff
    )
    population = population_of(town, 3)
    people = population.people
    assert people.home_start[-1] == len(people.home) == size
    assert (people.home[people.home_start[:-1]] == np.arange(people.home.max() + 1)).all()
    assert ((people.own >= 0) == (people.kind < Person.NON_WORKER)).all()
    workers = people.kind < Person.PUPIL
    assert (people.place_kind[people.own[workers]] == people.kind[workers]).all()
    staff = np.bincount(people.own[workers], minlength=len(population.jobs))
    assert (staff == population.jobs).all()
    rolls = [(people.own, people.member_start, people.members)]
    rolls += zip(people.shops, people.shopper_start, people.shoppers, strict=True)
    for place, start, listed in rolls:
        assert sorted(listed) == np.flatnonzero(place >= 0).tolist()
        assert (place[listed] == np.repeat(np.arange(len(start) - 1), np.diff(start))).all()


def test_tables_can_be_replaced():
    town = Town(3000, households=[((0, 1, 0, 2, 0), 5)], establishments=[(10, 1), (500, 0)])
    population = population_of(town, 1)
    assert population.census.sum(axis=0).tolist() == [0, 1000, 0, 2000, 0]
    businesses = population.jobs[population.people.place_kind < Place.SCHOOL]
    assert businesses.max() == 10
    assert (businesses < 10).sum() <= 3  # the last of each kind
