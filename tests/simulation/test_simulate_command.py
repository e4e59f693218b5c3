"""`epiplan simulate`, and the simulation beside a plan."""

import json

import pandas as pd
import pytest
from simulation.town_files import write_town

CASES = ("--set", "cases.file=cases.csv", "--set", "report.page=false")


def test_the_table_and_the_summary_agree(epiplan, tmp_path):
    out = tmp_path / "out"
    run = epiplan("simulate", write_town(tmp_path), "--out", out, "--set", "simulation.days=90")
    table = pd.read_csv(out / "trajectory.csv", dtype={"id": str})
    assert (len(table), table.id[:3].tolist()) == (91 * 3, ["01", "02", "03"])
    infected = table.groupby("day")[["exposed", "clinical", "subclinical"]].sum().sum(axis=1)
    assert run.summary["infections"] == pytest.approx(table.new_infections.sum())
    assert run.summary["peak"] == pytest.approx(infected.max())
    assert run.summary["peak_day"] == infected.idxmax()
    assert "starts from 35 new infections" in " ".join(run.summary["notes"])
    assert (out / "report.html").exists()


def test_a_stored_plan_gives_the_figures_that_stood_beside_it(epiplan, tmp_path):
    scenario = write_town(tmp_path)
    plan = epiplan("plan", scenario, "--out", tmp_path / "plan", *CASES).summary
    again = epiplan(
        "simulate", scenario, "--plan", tmp_path / "plan/plan.csv", "--out", tmp_path / "s", *CASES
    ).summary
    for key in ("infections", "peak", "value_kept"):
        assert again[key] == pytest.approx(plan[key])
    assert again["baselines"]["none"]["peak"] == pytest.approx(plan["baselines"]["none"]["peak"])
    fewer = plan["baselines"]["uniform"]["infections"] < 0.99 * plan["infections"]
    assert any("uniform closure infects" in note for note in plan["notes"]) == fewer


def test_a_schedule_stops_infections_on_its_day(epiplan, tmp_path):
    rows = "".join(f"{day},0{k},{level}\n" for day, level in ((0, 1), (45, 0)) for k in (1, 2, 3))
    (file := tmp_path / "schedule.csv").write_text(f"day,id,activity\n{rows}")
    run = epiplan("simulate", write_town(tmp_path), "--plan", file, "--out", tmp_path / "s", *CASES)
    new = pd.read_csv(run.folder / "trajectory.csv").groupby("day").new_infections.sum()
    assert new[45] > 100
    assert new[46:].max() == 0
    assert run.summary["value_kept"] == pytest.approx(45 / 180)


@pytest.mark.parametrize("falling", ["everywhere", "total"])
def test_containment_is_verified_and_a_looser_plan_is_not(epiplan, tmp_path, falling):
    goal = ("--set", f"goal.falling={falling}")
    run = epiplan("plan", write_town(tmp_path), "--out", tmp_path / "plan", *CASES, *goal)
    assert run.summary["r_target"] is None
    assert epiplan("verify", run.folder).status == 0
    summary = run.summary
    (run.folder / "summary.json").write_text(json.dumps(summary | {"cost_lower_bound": 0.99}))
    assert epiplan("verify", run.folder).status == 1
    (run.folder / "summary.json").write_text(json.dumps(summary))
    plan = pd.read_csv(run.folder / "plan.csv", dtype={"id": str})
    plan.assign(activity=1.0).to_csv(run.folder / "plan.csv", index=False)
    refused = epiplan("verify", run.folder)
    assert (refused.status, "infections rise" in refused.err) == (1, True)


def test_containment_that_the_floors_forbid_exits_3(epiplan, tmp_path):
    keys = ("--set", "goal.falling=everywhere", "--set", "limits.min_activity=0.9")
    assert epiplan("plan", write_town(tmp_path), "--out", tmp_path / "p", *CASES, *keys).status == 3
