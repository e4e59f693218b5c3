"""The hourly engine, against the plain SciPy version and against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from numba import njit
from scipy import optimize, sparse, stats
from venues import plain
from venues.cities import fitted_town, steady, town

from epiplan.errors import InputError
from epiplan.inputs.demo.city import INDUSTRIES, generate
from epiplan.model.venues.city import City
from epiplan.model.venues.disease import VenueDisease
from epiplan.model.venues.measures import Cap, Close
from epiplan.simulation.venues import draws
from epiplan.simulation.venues.engine import VenueRuns, simulate_venues
from epiplan.simulation.venues.fitting import fit_hours


def test_fitted_matrices_have_both_marginals_and_equal_the_plain_fit():
    random = np.random.default_rng(0)
    visitors = random.lognormal(size=(9, 40)) * (random.random((9, 40)) < 0.6)
    present = random.poisson(20, (9 * 24, 40)) * (random.random((9 * 24, 40)) < 0.8)
    people, away = random.integers(500, 3000, 9), random.uniform(0.3, 0.9, (9, 9))
    city = City.from_arrays(
        population=people, visitors=visitors, present=present, away_share=away,
        industry=["1"] * 40, floor_area=100, stay=30,
    )  # fmt: skip
    fit = fit_hours(city)
    assert fit.misplaced.max() <= 1e-4
    for hour in range(0, len(present), 5):
        matrix, out = fit.matrix(hour).toarray(), people * away[hour // 24]
        assert matrix.sum(axis=0) == pytest.approx(present[hour], rel=1e-12)
        assert matrix.sum(axis=1) == pytest.approx(present[hour].sum() * out / out.sum(), rel=1e-3)
        assert matrix == pytest.approx(plain.fitted_matrix(city, hour, 1e-12).toarray(), rel=2e-3)
    assert np.array_equal(fit.scaling, fit_hours(city, threads=1).scaling)


def test_hours_that_no_matrix_fits_keep_the_venues_totals_and_say_so():
    present = np.tile([[90.0, 10.0], [0.0, 10.0], [0.0, 0.0]], (8, 1))
    city = steady(("1", "2"), present, population=[100, 100], visitors=np.eye(2))
    fit = fit_hours(city)
    assert fit.matrix(21).toarray() == pytest.approx(np.diag([90.0, 10.0]))
    assert fit.misplaced[21:] == pytest.approx([0.8, 0, 0], abs=1e-6)


poisson, binomial = njit(draws.poisson), njit(draws.binomial)


@pytest.mark.parametrize("mean", [1e-3, 0.7, 30.0, 199.0, 5000.0])
def test_poisson_draws(mean):
    counts = [poisson(key, mean, 10**9) for key in KEYS]
    assert_drawn_from(counts, stats.poisson(mean))
    assert poisson(KEYS[0], 1e30, 7) == 7


@pytest.mark.parametrize(
    ("people", "share"), [(3, 0.01), (40, 0.3), (40, 0.9), (10**6, 1 / 84), (5000, 0.5)]
)
def test_binomial_draws(people, share):
    counts = [binomial(key, people, share) for key in KEYS]
    assert_drawn_from(counts, stats.binom(people, share))
    assert [binomial(KEYS[0], people, edge) for edge in (0.0, 1.0)] == [0, people]


KEYS = np.arange(4000, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)


def assert_drawn_from(counts, law):
    spread = law.cdf(counts) - np.random.default_rng(0).random(len(counts)) * law.pmf(counts)
    assert stats.kstest(spread, "uniform").pvalue > 1e-3


def test_a_lower_rate_never_draws_more():
    for key in KEYS[:200]:
        assert (np.diff([poisson(key, mean, 999) for mean in (0.1, 1.0, 9.0)]) >= 0).all()
        assert (np.diff([binomial(key, 30, p) for p in (0.1, 0.5, 0.6, 0.9)]) >= 0).all()


def halved_restaurants(hour, matrix):
    """Thinning, as the paper would write it: fewer people in the matrix."""
    city = town()
    present = city.present[hour % len(city.present)]
    kept = np.minimum(1, 0.5 * city.present.max(axis=0) / np.maximum(present, 1e-9))
    kept *= ~(city.within(["722"]) & (hour % 24 >= 18))
    return matrix @ sparse.diags_array(kept.astype(float))


FAST = {"initial_share": 0.01, "latent_hours": 20, "infectious_hours": 30, "death_share": 0.2}
CASES = {
    "chang": (VenueDisease(report_hours=30, death_hours=53, **FAST), 3.0, (), None),
    "rate at its cap": (VenueDisease(report_hours=0, death_hours=5, **FAST), 3000.0, (), None),
    "bortolon": (VenueDisease.preset("bortolon-2021", report_hours=24, **FAST), 3.0, (), None),
    "measures": (
        VenueDisease(report_hours=30, death_hours=53, **FAST),
        5.0,
        (Cap(share=0.5), Close(industries=["722"], after=18)),
        halved_restaurants,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_agrees_in_distribution_with_the_plain_version(case):
    disease, r0, measures, change = CASES[case]
    city, days, runs = town(), 5, 400
    disease = replace(disease.with_r0(city, r0), beta_base=0.01)
    ours = simulate_venues(fitted_town(), disease, measures, days=days, runs=runs)
    theirs = plain.simulate(city, disease, days, runs, change=change)
    for name in plain.COUNTED:
        own, other = ours.trajectory.total(name), theirs[name]
        assert other.sum() > runs
        error = np.sqrt((own.var(axis=0) + other.var(axis=0)) / runs)
        assert (np.abs(own.mean(axis=0) - other.mean(axis=0)) <= 4 * error).all(), name
        totals = (one.sum(axis=1) for one in (own, other))
        assert stats.ks_2samp(*totals, method="asymp").pvalue > 1e-3, name
    by_area = ours.by_area[:, :, ours.trajectory.columns.index("new_infections")].sum(axis=0) / runs
    error = theirs["by_area"].std(axis=0) * np.sqrt(2 / runs)
    assert (np.abs(by_area - theirs["by_area"].mean(axis=0)) <= 4 * error + 0.1).all()
    expected, found = city.by_industry(theirs["by_venue"].sum(axis=0)), ours.by_industry.sum(0)[:-1]
    assert found / found.sum() == pytest.approx(expected / expected.sum(), abs=0.01)


def test_a_run_depends_on_no_thread_count_and_no_other_run():
    disease = VenueDisease(initial_share=0.01).with_r0(town(), 3.0, 0.2)

    def run(runs, threads, seed=5):
        return simulate_venues(
            fitted_town(), disease, days=9, runs=runs, seed=seed, threads=threads
        )

    whole, parts = run(35, 3), VenueRuns.joined([run([0], 1), run(range(1, 35), 1)])
    for name in ("totals", "by_area", "by_industry"):
        assert np.array_equal(getattr(whole, name), getattr(parts, name))
    assert len(np.unique(whole.totals, axis=0)) == 35
    assert not np.array_equal(run(1, 1, seed=6).totals, whole.totals[:1])


def test_everyone_is_counted_once():
    city = replace(town(), immune=np.full(12, 0.25))
    disease = VenueDisease(initial_share=0.01).with_r0(city, 6.0, 0.2)
    runs = simulate_venues(city, disease, days=20, runs=3)
    course = runs.trajectory
    assert (runs.totals[:, :, :4].sum(axis=2) == city.population.sum()).all()
    assert course.total("removed")[:, 0] == pytest.approx(city.population.sum() / 4, abs=6)
    new = course.total("new_infections")
    assert np.array_equal(new[:, 1:], -np.diff(course.total("susceptible")))
    assert runs.by_industry.sum(axis=1) == pytest.approx(new.sum(axis=1))
    assert course.to_frame().groupby("day")["exposed"].sum().to_numpy() == pytest.approx(
        course.total("exposed").mean(axis=0)
    )


@pytest.mark.parametrize("home_share", [0.0, 0.5, 1.0])
def test_a_well_mixed_city_reaches_the_final_size_of_its_r0(home_share):
    city = steady(population=[200_000], present=5000.0)
    disease = VenueDisease(initial_share=1e-3, latent_hours=10, infectious_hours=40)
    runs = simulate_venues(city, disease.with_r0(city, 2.0, home_share), days=60, runs=8)
    final = optimize.brentq(lambda z: z - 1 + 0.999 * np.exp(-2 * z), 0.1, 1)
    assert runs.trajectory.total("removed")[:, -1].mean() / 2e5 == pytest.approx(final, abs=0.004)
    assert runs.by_industry[:, -1].sum() / runs.by_industry.sum() == pytest.approx(
        home_share, abs=0.01
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"floor_area": 0}, "floor_area must hold finite numbers above 0"),
        ({"present": np.nan}, "present must hold finite"),
        ({"visitors": [[0.0]]}, "No resident"),
        ({"stay": [1, 2]}, "stay has shape"),
    ],
)
def test_a_city_refuses_bad_arrays(changes, message):
    with pytest.raises(InputError, match=message):
        steady(**changes)


def test_the_generated_city_has_the_risks_and_shares_that_it_claims():
    city = generate(80, 800).city()
    low, high = np.quantile(VenueDisease().risk(city), (0.05, 0.95))
    assert high / low == pytest.approx(5000, rel=0.05)
    shares = np.array([INDUSTRIES[code].visit_share for code in city.industries])
    visits = city.by_industry(city.daily_visits)
    assert visits / visits.sum() == pytest.approx(shares / shares.sum(), abs=0.002)


def test_the_generated_shares_are_the_published_ones(data):
    import pandas as pd

    rows = pd.read_csv(data / "venues/pat_naics.csv")
    shares = rows.groupby("naics_code")["visits_by_day"].sum() / rows["visits_by_day"].sum()
    for code, industry in INDUSTRIES.items():
        assert industry.visit_share == round(100 * shares[int(code)], 2)
