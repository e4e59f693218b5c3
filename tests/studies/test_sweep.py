"""A sweep gives what the single runs give."""

import pandas as pd
import pytest
from small_scenario import write_scenario

from epiplan.errors import InputError
from epiplan.inputs.sweep_values import parse_values
from epiplan.studies.runner import Runner
from epiplan.workflow.sweep import sweep


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.7, 0.8", [0.7, 0.8]),
        ("[1, 2]", [1, 2]),
        ("0.1..0.4/4", [0.1, 0.2, 0.3, 0.4]),
        ("10..30/3", [10, 20, 30]),
        ("linear,inverse", ["linear", "inverse"]),
        ("[0.5, 1], [0, 1]", [[0.5, 1], [0, 1]]),
        ("../a.csv,b.csv", ["../a.csv", "b.csv"]),
    ],
)
def test_values(text, values):
    assert parse_values([f"a.b={text}"]) == {"a.b": values}


@pytest.mark.parametrize("texts", [[], ["a"], ["a=1", "a=2"], ["a=1:3:5"], ["a=1..3/1"]])
def test_bad_values(texts):
    with pytest.raises(InputError, match="--vary"):
        parse_values(texts)


def test_each_point_is_a_plan(epiplan, tmp_path):
    scenario = write_scenario(tmp_path, "[limits]\nmin_activity = 0.2")
    varied = ("--vary", "goal.r=0.3,0.9", "--vary", "cost.curve=linear,inverse")
    run = epiplan("study", "sweep", scenario, *varied, "--out", tmp_path / "sweep")
    assert (run.summary["points"], run.summary["unreachable"]) == (4, 2)
    table, plans = (pd.read_csv(run.folder / name) for name in ("sweep.csv", "plans.csv"))
    assert list(table.status) == ["unreachable", "unreachable", "done", "done"]
    single = epiplan("plan", scenario, "--set", "cost.curve=inverse", "--out", tmp_path / "plan")
    assert table.value_kept[3] == pytest.approx(single.summary["value_kept"], rel=1e-12)
    activity = pd.read_csv(single.folder / "plan.csv").activity
    assert list(plans[plans.point == 4].activity) == pytest.approx(list(activity), rel=1e-12)


def test_simulations(epiplan, tmp_path):
    words = ("--command", "simulate", "--vary", "disease.r0=0.5,3", "--set", "simulation.days=60")
    run = epiplan("study", "sweep", write_scenario(tmp_path), *words, "--out", tmp_path / "out")
    assert run.status == 0, run.err
    low, high = pd.read_csv(run.folder / "sweep.csv").filter(like="infections").iloc[:, 0]
    assert high > 100 * low


def test_an_edited_file_is_never_answered_from_a_checkpoint(tmp_path):
    scenario, runner = write_scenario(tmp_path), Runner(checkpoints=tmp_path / "tasks")
    before = sweep(scenario, {"goal.r": [0.9]}, runner=runner).to_frame()
    areas = pd.read_csv(tmp_path / "areas.csv")
    areas.assign(jobs=areas.jobs[::-1].to_numpy()).to_csv(tmp_path / "areas.csv", index=False)
    after = sweep(scenario, {"goal.r": [0.9]}, runner=runner).to_frame()
    assert after.value_kept[0] != before.value_kept[0]
    assert after.equals(sweep(scenario, [{"goal.r": 0.9}]).to_frame())


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--vary", "goal.rr=1,2"], 2, "Did you mean 'r'"),
        (["--vary", "disease.r0=2,-1"], 2, "disease.r0=-1: "),
        (["--vary", "goal.r=0.9", "--show", "value_kep"], 2, "Did you mean 'value_kept'"),
        (["--vary", "limits.min_activity=0.8,0.9"], 3, "every point"),
    ],
)
def test_refusals(epiplan, tmp_path, words, status, message):
    run = epiplan("study", "sweep", write_scenario(tmp_path), *words, "--out", tmp_path / "out")
    assert (run.status, message in run.err, run.folder.exists()) == (status, True, False), run.err
