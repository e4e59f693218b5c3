"""`epiplan calibrate`, from a simulated epidemic to a scenario that `plan` runs."""

import tomllib
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from aged_scenarios import aged
from real_scenarios import write
from simulation.town_files import write_town

import epiplan as ep
from epiplan.errors import InputError
from epiplan.inputs.demo.city import generate
from epiplan.inputs.demo.venues import write_tables
from epiplan.inputs.reports import read_totals
from epiplan.inputs.sections.calibration import ReportsSettings
from epiplan.workflow.areas.calibrate import _share_dying

QUIET = ("--set", "report.page=false")


def sets(*assignments):
    return [word for one in assignments for word in ("--set", one)]


def simulated(epiplan, scenario, column, *assignments):
    """The daily counts of one simulation, by date and id."""
    out = scenario.parent / "truth"
    assert epiplan("simulate", scenario, "--out", out, *QUIET, *sets(*assignments)).status == 0
    table = pd.read_csv(out / "trajectory.csv", dtype={"id": str})
    table["date"] = pd.Timestamp("2021-01-01") + pd.to_timedelta(table.day, "D")
    return table[["date", "id"]].assign(new_cases=table[column])


def written(run):
    return tomllib.loads((run.folder / "scenario.toml").read_text(encoding="utf-8"))


def test_areas_from_cases_to_a_verified_plan(epiplan, tmp_path):
    scenario = write_town(tmp_path)
    cases = simulated(epiplan, scenario, "new_infections", "disease.r0=1.9", "simulation.days=70")
    cases["new_cases"] = np.random.default_rng(0).poisson(0.3 * cases.new_cases)
    cases.to_csv(tmp_path / "cases.csv", index=False)
    changes = sets("cases.file=cases.csv", "cases.reporting_rate=0.3", "disease.beta=9")
    run = epiplan("calibrate", scenario, "--out", tmp_path / "fit", *changes)
    r0 = run.summary["parameters"]["r0"]
    assert r0["low"] < 1.9 < r0["high"] < 2.0
    assert run.summary["holdout"]["error"] < run.summary["holdout"]["naive_error"]
    assert written(run)["disease"]["r0"] == r0["value"]
    assert "Reported" in (run.folder / "report.html").read_text(encoding="utf-8")
    table = pd.read_csv(run.folder / "fit.csv")
    assert table.observed.between(table.fit_low, table.fit_high).mean() > 0.85
    assert table.forecast.count() == run.summary["holdout"]["days"]

    plan = epiplan("plan", run.folder / "scenario.toml", "--out", tmp_path / "plan", *QUIET)
    assert plan.summary["r_after"] <= 0.9 < plan.summary["r_before"]
    assert epiplan("verify", plan.folder).status == 0


def test_areas_from_a_total_of_deaths(epiplan, tmp_path):
    scenario = write_town(tmp_path)
    cases = simulated(epiplan, scenario, "new_infections", "disease.r0=2.1", "simulation.days=110")
    deaths = cases.groupby("date").new_cases.sum().shift(21, "D").mul(0.0066).cumsum()
    deaths.round().rename("deaths").to_csv(tmp_path / "deaths.csv")
    changes = sets("calibration.reports.file=deaths.csv", "calibration.observed=deaths")
    changes += sets("calibration.delay_days=21", "calibration.delay_spread=0")
    run = epiplan("calibrate", scenario, "--out", tmp_path / "fit", *QUIET, *changes)
    assert run.summary["parameters"]["r0"]["value"] == pytest.approx(2.1, rel=0.02)
    assert run.summary["reporting_rate"] == 0.0066


@pytest.mark.parametrize(
    ("assignments", "words"),
    [
        ((), "nothing to fit"),
        (("cases.file=cases.csv", "calibration.observed=deaths"), "has no deaths"),
        (("cases.file=cases.csv",), "too little to fit"),
        (("calibration.reports.file=cases.csv",), 'repeats = "sum"'),
        (("calibration.method=grid",), "unknown key"),
    ],
)
def test_refusals(epiplan, tmp_path, assignments, words):
    run = epiplan("calibrate", write_town(tmp_path), "--out", tmp_path / "x", *sets(*assignments))
    assert (run.status, words in run.err) == (2, True), run.err


@pytest.mark.parametrize(
    ("text", "keys", "observed"),
    [
        ("date,cases,deaths\n2021-01-01,1,0\n2021-01-02,3,0\n2021-01-03,9,1", {}, "cases"),
        ("date,cases,deaths\n2021-01-03,90,9\n2021-01-02,30,3\n2021-01-01,10,1", {}, "deaths"),
        ("giorno;nuovi positivi\n2021-01-01;1\n2021-01-02;2\n2021-01-03;6", {}, "cases"),
        ("id,2021-01-01,2021-01-02,2021-01-03\na,1,1,4\nb,0,2,5", {"repeats": "sum"}, "cases"),
    ],
)
def test_layouts_of_a_total(tmp_path, text, keys, observed):
    (path := tmp_path / "series.csv").write_text(text)
    totals = read_totals(ReportsSettings(file=path, **keys), observed)
    assert (totals.dates[0], totals.cumulative.tolist()) == (date(2021, 1, 1), [1, 3, 9])


def test_cases_are_never_taken_for_deaths(tmp_path):
    (path := tmp_path / "series.csv").write_text("date,cases\n2021-01-01,1\n2021-01-02,3")
    with pytest.raises(InputError, match="no column of deaths"):
        read_totals(ReportsSettings(file=path), "deaths")


@pytest.mark.parametrize(
    ("name", "days", "beats_naive"),
    [("new-york", [23], True), ("italy", [10, 23], True), ("italy", [10], False)],
)
def test_spring_2020(epiplan, data, tmp_path, name, days, beats_naive):
    changes = {
        "cases.as_of": date(2020, 5, 31),
        "calibration.changes": [date(2020, 3, day) for day in days],
        "shapes": None,
    }
    scenario = write(name, data, tmp_path, changes)
    summary = epiplan("calibrate", scenario, "--out", tmp_path / "fit", *QUIET).summary
    before, *_, after, _ = summary["parameters"].values()
    assert after["high"] < 1 < before["low"]
    assert (summary["holdout"]["error"] < summary["holdout"]["naive_error"]) == beats_naive
    assert any("forecasts worse" in note for note in summary["notes"]) != beats_naive


def fitted_to_own_run(epiplan, scenario, column, truth, *assignments):
    cases = simulated(epiplan, scenario, column, "simulation.runs=1", "simulation.seed=99", *truth)
    cases.groupby("date").new_cases.sum().to_csv(scenario.parent / "total.csv")
    keys = sets(
        "calibration.reports.file=total.csv", "calibration.day_zero=2021-01-01", *assignments
    )
    return epiplan("calibrate", scenario, "--out", scenario.parent / "fit", "--workers", 1, *keys)


def test_agents_recover_their_transmission(epiplan, tmp_path):
    (scenario := tmp_path / "scenario.toml").write_text("[agents]\npeople = 8000")
    truth = ("disease.beta=0.8", "simulation.initial_infected=60", "simulation.days=60")
    keys = ("calibration.delay_days=0", "calibration.runs=3", "calibration.points=40")
    run = fitted_to_own_run(epiplan, scenario, "new_infections", truth, *keys)
    beta = run.summary["parameters"]["beta"]["value"]
    assert beta == pytest.approx(0.8, rel=0.15)
    assert written(run)["disease"]["beta"] == beta
    assert epiplan("check", run.folder / "scenario.toml").status == 0


CITY = """
areas.file = "areas.csv"
simulation = { days = 56, runs = 8 }
measures = [{ kind = "cap", share = 0.2, start = 2021-01-24 }]
[venues]
file = "venues.csv"
visitors.file = "visitors.csv"
visits.file = "visits.csv"
start = 2021-01-02
"""


@pytest.mark.parametrize("method", ["search", "grid"])
def test_venues_recover_their_r0(epiplan, tmp_path, method):
    write_tables(generate(16, 100), tmp_path)
    (scenario := tmp_path / "scenario.toml").write_text(CITY)
    truth = ("disease.r0=3", "disease.home_share=0.3", "simulation.initial_share=0.004")
    keys = (f"calibration.method={method}", "calibration.points=48", "report.page=false")
    grid = (
        "calibration.steps={psi=6, beta_base=4, initial_share=2}",
        "calibration.ranges.initial_share=[1e-3, 5e-3]",
    )
    run = fitted_to_own_run(epiplan, scenario, "reported_cases", truth, *keys, *grid)
    assert run.summary["r0"] == pytest.approx(3, rel=0.25)
    fits = pd.read_csv(run.folder / "fits.csv")
    assert len(fits) == 48
    assert fits.kept.tolist() == (fits.error <= 1.2 * fits.error[0]).tolist()
    again = epiplan("simulate", run.folder / "scenario.toml", "--out", tmp_path / "again", *QUIET)
    assert (again.summary["psi"], again.summary["r0"]) == pytest.approx(
        (fits.psi[0], run.summary["r0"])
    )
    assert written(run)["simulation"]["initial_share"] == pytest.approx(fits.initial_share[0])


def test_a_grid_of_listed_values(epiplan, tmp_path):
    write_tables(generate(16, 100), tmp_path)
    (scenario := tmp_path / "scenario.toml").write_text(CITY)
    values = {"psi": [3, 50, 700], "beta_base": [0.002, 0.01], "initial_share": [2e-3, 5e-3]}
    keys = [f"calibration.values.{name}={listed}" for name, listed in values.items()]
    truth = ("disease.r0=3", "disease.home_share=0.3", "simulation.initial_share=0.004")
    grid = ("calibration.method=grid", "report.page=false")
    run = fitted_to_own_run(epiplan, scenario, "reported_cases", truth, *keys, *grid)
    fits = pd.read_csv(run.folder / "fits.csv")
    assert (len(fits), {name: sorted(set(fits[name])) for name in values}) == (12, values)
    for key in ("calibration.method=search", "calibration.steps.psi=3"):
        again = ("calibrate", run.folder / "scenario.toml", "--out", tmp_path / "x", *sets(key))
        assert "calibration.values" in epiplan(*again).err


def test_daily_counts_that_could_be_totals_are_not_taken_quietly(tmp_path):
    def read(counts):
        rows = "".join(f"2020-03-{day:02},{count}\n" for day, count in enumerate(counts, 1))
        (tmp_path / "reports.csv").write_text("date,cases\n" + rows)
        return read_totals(ReportsSettings(file=tmp_path / "reports.csv"), "cases")

    (note,) = read([3, 5, 4, 8, 11, 15, 22, 30, 41, 55, 70, 96]).reading.notes
    assert note.startswith("WARNING")
    assert "calibration.reports.counts" in note
    with pytest.raises(InputError, match=r"Set calibration\.reports\.counts"):
        read([3, 5, 8, 11, 15, 22, 30, 41, 55, 70, 60, 45])


def fit_of(scenario, **sections):
    keys = {"report": {"page": False}, "workers": 1}
    return ep.run(scenario, scenario.parent / "fit", "calibrate", **keys, **sections)


def test_a_fit_to_deaths_takes_what_it_does_not_set_from_severity(tmp_path):
    scenario, severity = write_town(tmp_path), {"died": 0.02, "days_to_death": 12.0}
    truth = ep.load(scenario, disease={"r0": 2.1}, severity=severity)
    deaths = ep.simulate(truth, days=110).total("deaths")[0].cumsum().round()
    days = pd.date_range("2021-01-01", periods=len(deaths))
    pd.DataFrame({"date": days, "deaths": deaths}).to_csv(tmp_path / "deaths.csv", index=False)
    wanted = {"observed": "deaths", "reports": {"file": "deaths.csv", "counts": "cumulative"}}
    found = fit_of(scenario, calibration=wanted, severity=severity)
    assert (found["reporting_rate"], found["delay_days"]) == pytest.approx((0.02, 12))
    assert found["parameters"]["r0"]["value"] == pytest.approx(2.1, rel=0.02)
    codes = {note["code"] for note in found["note_records"]}
    assert codes & {"deaths-from-severity", "reporting-rate-assumed"} == {"deaths-from-severity"}
    own = fit_of(scenario, calibration=wanted | {"reporting_rate": 0.03}, severity=severity)
    assert (own["reporting_rate"], own["delay_days"]) == (0.03, 12)
    with pytest.raises(InputError, match=r"severity\.died is 0"):
        fit_of(scenario, calibration=wanted, severity={"died": 0.0})


def test_the_share_who_die_is_that_of_the_infected_and_not_of_the_residents():
    severity = ep.Severity(died={"0-19": 0.0, "20-64": 0.002, "65+": 0.08})
    scenario = aged(1)
    scenario = replace(scenario, disease=replace(scenario.disease, severity=severity))
    run = ep.simulate(scenario, days=400, initial_share=1e-9)
    simulated = run.health["deaths"] / run.infections
    residents = np.average([0.0, 0.002, 0.08], weights=scenario.ages.people.sum(axis=0))
    # The old catch up a little as the others become immune.
    assert 0.6 * simulated < _share_dying(scenario) < simulated < 0.7 * residents


@pytest.mark.parametrize("kind", ["agents", "venues"])
def test_the_stochastic_engines_fit_deaths_with_severity_too(tmp_path, kind):
    write_tables(generate(8, 30), tmp_path)
    text = CITY if kind == "venues" else "agents.people = 2000"
    (scenario := tmp_path / "scenario.toml").write_text(text)
    days = pd.date_range("2021-01-10", periods=24)
    deaths = pd.DataFrame({"date": days, "deaths": 1.15 ** np.arange(24) // 1})
    deaths.to_csv(tmp_path / "deaths.csv", index=False)
    wanted = {"observed": "deaths", "reports": {"file": "deaths.csv", "counts": "cumulative"}}
    wanted |= {"points": 16, "runs": 1}
    found = fit_of(scenario, calibration=wanted, severity={"died": 0.05, "days_to_death": 9.0})
    spelt = fit_of(scenario, calibration=wanted | {"reporting_rate": 0.05, "delay_days": 9.0})
    assert found["fit_error"] == pytest.approx(spelt["fit_error"])


@pytest.mark.parametrize("batches", [True, False])
def test_no_count_after_as_of_reaches_back_across_a_gap(tmp_path, batches):
    scenario, days = write_town(tmp_path), pd.date_range("2021-01-01", periods=40)
    rows = [(f"0{k}", days[d], round(30 * k * 1.1**d)) for k in (1, 2, 3) for d in range(40)]
    table = pd.DataFrame(rows, columns=["id", "date", "cumulative"])
    table = table[(table.id != "03") | ~table.date.between(days[27], days[33])]
    keys = {"file": tmp_path / "cases.csv", "as_of": days[30].date(), "batches": batches}
    fits = []
    for known in (table, table[table.date <= days[30]]):
        known.to_csv(keys["file"], index=False)
        fits.append(ep.calibrate(ep.load(scenario, cases=keys)).reports.counts)
    assert fits[0] == pytest.approx(fits[1])


def test_no_death_after_as_of_reaches_back_across_a_gap(tmp_path):
    scenario, days = write_town(tmp_path), pd.date_range("2021-01-01", periods=40)
    rows = [(f"0{k}", days[d], round(30 * k * 1.1**d)) for k in (1, 2, 3) for d in range(40)]
    table = pd.DataFrame(rows, columns=["id", "date", "cumulative"])
    table["deaths"] = table.cumulative // 30
    table = table[(table.id != "03") | ~table.date.between(days[27], days[33])]
    keys, fits = {"file": tmp_path / "cases.csv", "as_of": days[30].date()}, []
    for known in (table, table[table.date <= days[30]]):
        known.to_csv(keys["file"], index=False)
        loaded = ep.load(scenario, cases=keys, calibration={"observed": "deaths"})
        fits.append(ep.calibrate(loaded).reports.counts)
    assert fits[0] == pytest.approx(fits[1])
