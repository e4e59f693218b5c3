"""The hourly engine against plain SciPy and at the paper's size, and a plan counted in passes."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import Row, faster, measure
from epiplan.inputs.demo.city import generate
from epiplan.model.cost import Cost
from epiplan.model.goal import Goal
from epiplan.model.venues.closures import Closures, Places
from epiplan.model.venues.disease import VenueDisease
from epiplan.planning.venues.planner import plan_venues, venue_question
from epiplan.simulation.venues.engine import simulate_venues

RUNS = 30


def _city(areas, venues, initial_share=1e-2):
    city = generate(areas, venues).city()
    return city, VenueDisease(initial_share=initial_share).with_r0(city, 2.38, 0.15)


def _compiled():
    simulate_venues(*_city(10, 50), days=1)


def ours(areas, venues, days):
    """Fitting the hours is timed too."""
    _compiled()
    city, disease = _city(areas, venues)
    return lambda: simulate_venues(city, disease, days=days, runs=RUNS).trajectory.infections


def plain_scipy(areas, venues, days):
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from venues.plain import simulate

    city, disease = _city(areas, venues)
    return lambda: simulate(city, disease, days, RUNS)["new_infections"].sum(axis=1).mean()


def every_week_its_own(areas, venues, weeks):
    """No hour repeats, so that all of them are held and fitted, as with the paper's data."""
    _compiled()
    city, disease = _city(areas, venues, initial_share=1e-4)
    random, week = np.random.default_rng(0), city.present
    present = np.empty((weeks * len(week), venues), np.float32)
    for rows in np.split(present, weeks):
        rows[:] = week * random.uniform(0.7, 1.3, venues).astype(np.float32)
    city = replace(city, present=present, away_share=random.uniform(0.6, 0.8, (7 * weeks, areas)))
    return lambda: simulate_venues(city, disease, days=7 * weeks, runs=RUNS).trajectory.infections


def planning(areas, venues):
    _compiled()
    city, disease = _city(areas, venues)
    return lambda: plan_venues(city, disease).gap


def passes(areas, venues, count):
    city, disease = _city(areas, venues)
    places = Places(city, Closures(), np.ones(venues), 63, "visits")
    matrix = venue_question(places, disease, Goal(r=0.9), Cost()).contacts.matrix
    back, vector = matrix.T, np.ones(areas)
    return lambda: sum((matrix @ (back @ vector))[0] for _ in range(count))


def rows(shrink: int = 1) -> Iterator[Row]:
    """`shrink` divides the sizes, for a quick trial."""
    size = (2000 // shrink, 30_000 // shrink)
    own, theirs = measure(ours, *size, 7, repeats=2), measure(plain_scipy, *size, 7)
    assert abs(own.value / theirs.value - 1) < 0.05, "the two sides disagree"
    name = f"{_named(*size)} × 7 days × {RUNS} seeds"
    yield faster(name, own, "SciPy, a matrix an hour", theirs.seconds, 5)

    size = (14_000 // shrink, 200_000 // shrink)
    own = measure(every_week_its_own, *size, 9)
    name = f"{_named(*size)}, {15 * size[1]:,} links × 63 days × {RUNS} seeds"
    yield Row(name, own, "", None, "", "under 4 GB", own.peak_mb < 4000)

    size = (10_000 // shrink, 24_000 // shrink)
    own, one = measure(planning, *size), measure(passes, *size, 100, repeats=3).seconds / 100
    count = own.seconds / one
    met = count <= 3000 and own.value <= 1e-4
    yield Row(f"plan, {_named(*size)}", own, "one pass", one, f"{count:,.0f} passes", "3,000", met)


def _named(areas, venues):
    return f"{areas:,} areas × {venues:,} venues"
