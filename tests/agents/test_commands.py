import json

import pandas as pd
import pytest

from epiplan.inputs.agents.load import load_agents
from epiplan.inputs.document import Document
from epiplan.model.agents.town import Town
from epiplan.planning.agents.question import closure_levers
from epiplan.simulation.agents.population import population_of

SCENARIO = """format = 1
[agents]
people = 3_000
[policy]
stay_home = 0.33
[simulation]
days = 40
runs = 3
index_cases = 100
[report]
page = false
"""
MEMBERS = "age_0_5,age_6_17,age_18_22,age_23_64,age_65_plus"


@pytest.fixture
def run(epiplan, tmp_path):
    def run(command, *sets, more=(), out="out", text=SCENARIO):
        (scenario := tmp_path / "town.toml").write_text(text)
        keys = [word for key in sets for word in ("--set", key)]
        return epiplan(command, scenario, "--out", tmp_path / out, *keys, *more)

    return run


def test_a_simulation_reports_its_runs_and_can_be_repeated(run, epiplan, tmp_path):
    done = run("simulate", "report.page=true")
    summary, runs = done.summary, pd.read_csv(done.folder / "runs.csv")
    assert summary["attack_rate"] == pytest.approx(runs["attack_rate"].mean())
    assert summary["attack_rate"] * 3000 == pytest.approx(summary["infections"] + 10)
    assert sum(summary["infections_by_place"].values()) == pytest.approx(summary["infections"])
    assert summary["worker_days_lost"] == pytest.approx(runs["worker_days_ill"].mean())
    assert summary["baselines"]["none"]["worker_days_lost"] == 0
    assert summary["r0_well_mixed"] == pytest.approx(0.6866 / 0.2882)
    assert "not over on day 40" in done.out
    assert "How many a first case infects" in (done.folder / "report.html").read_text(
        encoding="utf-8"
    )
    stored = done.folder / "scenario.toml"
    again = epiplan("simulate", stored, "--out", tmp_path / "again", "--workers", 2)
    name = "trajectory.csv"
    assert (again.folder / name).read_bytes() == (done.folder / name).read_bytes()


def test_a_plan_is_verified_and_can_be_followed(run, epiplan):
    planned = run("plan", "goal.budget=0.3", "goal.stop_below=0", "policy.start_day=5")
    summary, file = planned.summary, planned.folder / "plan.csv"
    assert summary["cost"] == pytest.approx(0.3, abs=1e-4)
    assert "only a linear model of the places outside the home" in planned.out
    assert epiplan("verify", planned.folder).status == 0
    followed = run("simulate", "policy.start_day=5", more=["--plan", file], out="followed")
    assert followed.summary["attack_rate"] == summary["attack_rate"]
    pd.read_csv(file).assign(activity=1.0).to_csv(file, index=False)
    assert epiplan("verify", planned.folder).status == 1


def test_a_schedule_keeps_its_days_and_an_activity_above_one_is_refused(run, tmp_path):
    ids = closure_levers(population_of(Town(3000), 1)).ids
    steps = [pd.DataFrame({"day": d, "id": ids, "activity": x}) for d, x in ((10, 0), (14, 1))]
    pd.concat(steps).to_csv(file := tmp_path / "schedule.csv", index=False)
    done = run("simulate", "policy.stay_home=0", more=["--plan", file], out="steps")
    curves = pd.read_csv(done.folder / "curves.csv").query("quantity == 'workers_absent'")
    assert curves["day"][curves["mean"] > 0].tolist() == [11, 12, 13, 14]
    pd.DataFrame({"id": ids, "activity": 50}).to_csv(file, index=False)
    refused = run("simulate", more=["--plan", file], out="refused")
    assert (refused.status, "from 0 to 1" in refused.err) == (2, True)


def test_the_demo_is_planned_from_the_default_tables(epiplan, tmp_path):
    done = epiplan("demo", "agents", "--out", tmp_path / "demo")
    summary = done.summary
    assert summary["budget"] == summary["stopping_budget"]
    assert summary["attack_rate"] < 0.02 < 0.3 < summary["simulated"]["none"]["attack_rate"]
    assert "Against random closure" in (done.folder / "report.html").read_text(encoding="utf-8")
    assert epiplan("verify", done.folder).status == 0
    scenario = done.folder / "inputs" / "scenario.toml"
    assert load_agents(Document.read(scenario)).outbreak.town == Town(30_000)
    assert "756 types of household" in epiplan("check", scenario).out


@pytest.mark.parametrize(
    "sets",
    [
        ["agents.people=1", "simulation.runs=1"],
        ["simulation.initial_infected=0"],
        ["agents.well_mixed=true", "policy.close=0.5"],
        ["simulation.initial_share=1", "disease.preset=sis", "disease.r0=2"],
        ["policy=[{close='school', end_day=9}, {masks=1, start_cases=20}]"],
    ],
)
def test_odd_scenarios_still_get_a_whole_report(run, sets):
    done = run("simulate", "report.page=true", *sets)
    assert 0 <= done.summary["attack_rate"] <= 1
    assert "nan" not in done.out
    assert json.loads((done.folder / "summary.json").read_text())["runs"] >= 1


@pytest.mark.parametrize(
    ("key", "warns"),
    [
        ("start_day=39", False),
        ("start_day=40", True),
        ("start_cases=11", False),
        ("start_cases=3001", True),
    ],
)
def test_a_policy_that_never_starts_draws_a_warning(run, key, warns):
    assert ("started in no run" in " ".join(run("simulate", f"policy.{key}").out.split())) == warns


def test_a_plan_that_never_starts_draws_a_warning(run):
    assert "started in no run" in " ".join(run("plan", "policy={start_day=40}").out.split())


def test_a_strength_alone_keeps_the_papers_stages(tmp_path):
    keys = {"agents": {"people": 10}, "disease": {"r0": 3.0, "days": {"exposed": 2}}}
    illness = load_agents(Document(keys, tmp_path)).outbreak.illness
    assert illness.beta == pytest.approx(3 * 0.2882)
    assert illness.disease.stages[0].days == 2
    keys["disease"] = {"preset": "covid-2020"}
    assert load_agents(Document(keys, tmp_path)).outbreak.illness.symptoms == (("clinical",), 0)


@pytest.mark.parametrize(
    ("command", "key", "words"),
    [
        ("simulate", "agents.people=0", "agents.people"),
        ("simulate", "agents.peple=5", "Did you mean 'people'"),
        ("simulate", "policy.stay_home=33", "at most 1"),
        ("simulate", "policy.masks=true", "policy.masks"),
        ("simulate", "policy.close=['schools']", "Did you mean 'school'"),
        ("simulate", "policy.end_day=0", "policy.end_day"),
        ("simulate", "simulation.initial_infected=3001", "to 3,000"),
        ("simulate", "agents.ages.old.death_rate=0.1", "65+"),
        ("simulate", "agents.symptomatic_stages=['infectous']", "'infectious'"),
        ("simulate", "disease.beta=3", "too strong"),
        ("simulate", "disease.days.exposed=0.1", "exposed"),
        ("simulate", "disease.home_share=0.2", "homes of their own"),
        ("plan", "goal.r=0.9", "goal.budget"),
        ("plan", "goal.budget=20", "goal.budget"),
        ("plan", "policy.close=0.2", "Remove policy.close"),
        ("plan", "agents.well_mixed=true", "nothing to close"),
    ],
)
def test_a_bad_key_is_named(run, command, key, words):
    done = run(command, key)
    assert done.status == 2
    assert words in done.err
    assert not done.folder.exists()


def test_tables_are_read_under_their_usual_headings(tmp_path):
    (tmp_path / "h.csv").write_text("Under 6;6-17;18-22;23-64;65+;Percent\n1;0;0;2;0;12,5\n")
    (tmp_path / "e.csv").write_text(
        "Class,Number of establishments,Total employment,Employment per establishment\n"
        '5 to 9,"1,453,674","9,664,903",7\nunder 5,"6,171,807","8,642,604",2\n'
    )
    agents = {"people": 9, "households": "h.csv", "establishments": {"file": "e.csv"}}
    town = load_agents(Document({"agents": agents}, tmp_path)).outbreak.town
    assert town.households == (((1, 0, 0, 2, 0), 12.5),)
    assert town.establishments == ((2, 6_171_807), (7, 1_453_674))


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("establishments", "employees,share\n7,1\n1.4,3\n", "row 3, column 'employees'"),
        ("establishments", "employees,share\n7,1\n7,3\n", "same people"),
        ("establishments", "employees,total jobs\n7,700\n", "recognised as the share"),
        ("establishments", "employees,share\n7,0\n", "no row with a share"),
        ("households", f"{MEMBERS},share\n0,0,0,1,0,1\n0,0,0,0,0,1\n", "row 3 has nobody"),
        ("households", "age_0_5,age_23_64,share\n1,1,1\n", "age_6_17"),
    ],
)
def test_a_bad_table_is_named(run, tmp_path, table, text, words):
    (tmp_path / "own.csv").write_text(text)
    done = run("simulate", f"agents.{table}.file=own.csv")
    assert done.status == 2
    assert "own.csv" in done.err
    assert words in done.err
