"""From Python, a scenario's file means what it means to the command."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from small_scenario import IDS, POPULATION, write_scenario

import epiplan as ep
from epiplan.cli.app import app
from epiplan.inputs.examples import fetch

NO_PAGE = "[report]\npage = false\n"
CASES = "[cases]\nfile = 'cases.csv'\ncounts = 'daily'\nreporting_rate = 0.25\n"


def with_cases(folder, extra=""):
    days, rng = pd.date_range("2021-01-01", periods=35), np.random.default_rng(0)
    counts = rng.poisson(np.outer(POPULATION / 2e4, 1.08 ** np.arange(35)))
    table = pd.DataFrame(counts, IDS, days).rename_axis(index="id", columns="date")
    table.stack().rename("new_cases").to_csv(folder / "cases.csv")
    return write_scenario(folder, CASES + NO_PAGE + extra)


def test_load_keeps_the_schedule(tmp_path):
    text = "[schedule]\nweeks = 2\nmethod = 'rolling'\n[simulation]\ninitial_share = 0.01\n"
    scenario = ep.load(file := write_scenario(tmp_path, text + NO_PAGE))
    found, written = ep.schedule(scenario), ep.run(file, tmp_path / "out")
    assert sorted(set(found.to_frame().day)) == [0, 7]
    assert (found.cost, found.trajectory.peak) == pytest.approx((written["cost"], written["peak"]))
    assert sorted(set(ep.schedule(scenario, weeks=1).to_frame().day)) == [0]


def test_load_keeps_the_other_sections(tmp_path):
    text = (
        "[simulation]\ndays = 9\ninitial_infected = { A = 50 }\n[compare]\nbaselines = ['random']\n"
        "[uncertainty]\nr0 = [2, 3]\ndraws = 3\n"
    )
    file = write_scenario(tmp_path, text)
    file.write_text("title = 'Six towns'\n" + file.read_text())
    plan = ep.plan(scenario := ep.load(file))
    assert "random" in plan.baselines
    run = ep.simulate(plan).to_frame()
    assert (run.day.max(), run[run.day == 0].exposed.tolist()) == (9, [50, 0, 0, 0, 0, 0])
    study = ep.robustness(scenario, plan.activity, runner=ep.Runner(workers=1))
    assert (len(study.draws), list(study.ranges)) == (3, ["r0"])
    ep.write_report(plan, tmp_path / "page.html")
    assert "Six towns" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_calibrate_uses_the_scenarios_cases_and_keys(tmp_path):
    file = with_cases(tmp_path, "[calibration]\nholdout_days = 5\n[simulation]\nbirth_rate = 0.01")
    fit, written = ep.calibrate(ep.load(file)), ep.run(file, tmp_path / "out", "calibrate")
    assert (fit.holdout_days, fit.reports.dates[-1]) == (5, date(2021, 2, 4))
    for name, parameter in written["parameters"].items():
        assert fit.parameters[name].value == pytest.approx(parameter["value"])
    assert ep.calibrate(ep.load(file), holdout_days=7).holdout_days == 7


def test_calibrate_says_when_there_are_no_cases(tmp_path):
    with pytest.raises(ep.InputError, match=r"Add \[cases\]"):
        ep.calibrate(ep.load(write_scenario(tmp_path)))


def test_run_knows_every_command_of_the_command_line():
    names = [one.name or one.callback.__name__ for one in app.registered_commands]
    names.remove("serve")  # which runs until it is stopped, and returns no result
    for group in app.registered_groups:
        names += [one.callback.__name__ for one in group.typer_instance.registered_commands]
    with pytest.raises(ep.InputError, match="Give one of") as refused:
        ep.run("scenario.toml", command="nothing")
    assert sorted(str(refused.value).split("one of ")[1].strip(".").split(", ")) == sorted(names)


@pytest.mark.parametrize(
    ("command", "arguments", "flags", "table"),
    [
        ("plan", {"goal": {"r": 0.8}}, "--set goal.r=0.8", "plan.csv"),
        ("simulate", {"simulation": {"days": 5}}, "--set simulation.days=5", "trajectory.csv"),
        ("calibrate", {}, "", "fit.csv"),
        ("study frontier", {"targets": [0.8, 1.1]}, "--r 0.8 --r 1.1", "frontier.csv"),
        ("study sweep", {"vary": {"goal.r": [0.8, 1.1]}}, "--vary goal.r=0.8,1.1", "plans.csv"),
        ("study uncertainty", {}, "", "draws.csv"),
    ],
)
def test_run_writes_what_the_command_writes(epiplan, tmp_path, command, arguments, flags, table):
    file = with_cases(tmp_path, "[uncertainty]\ndraws = 3")
    summary = ep.run(file, tmp_path / "python", command, **arguments)
    typed = epiplan(*command.split(), file, "--out", tmp_path / "typed", *flags.split())
    assert (summary["kind"], summary["notes"]) == (typed.summary["kind"], typed.summary["notes"])
    assert (tmp_path / "python" / table).read_bytes() == (typed.folder / table).read_bytes()


def test_run_takes_demo_check_and_verify(tmp_path):
    assert ep.run("areas", tmp_path, "demo")["kind"] == "plan"
    readings = ep.run(tmp_path / "scenario.toml", command="check")["readings"]
    assert {"areas", "flows", "model"} <= {one["table"] for one in readings}
    assert "input files are unchanged" in ep.run(tmp_path, command="verify")["holds"][0]


def test_run_takes_impact(tmp_path):
    (tmp_path / "table.csv").write_text(
        "sector,11,722,final_demand\n11,150,500,350\n722,200,100,1700\nvalue_added,650,1400,\n"
    )
    (shock := tmp_path / "shock.csv").write_text("sector,demand_lost\n722,100\n")
    summary = ep.run(tmp_path / "table.csv", tmp_path / "out", "impact", shock=shock)
    lost = np.linalg.solve(np.eye(2) - [[0.15, 0.25], [0.2, 0.05]], [0, 100])
    assert summary["output_lost"] == pytest.approx(lost.sum())


def test_run_takes_example(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(fetch, "_fetch", lambda download, path, host: asked.append(path))
    scenario = ep.run("italy", tmp_path, "example")["scenario"]
    assert scenario == str(tmp_path / "scenario.toml")
    assert (tmp_path / "scenario.toml").is_file()
    assert {path.parent for path in asked} == {tmp_path / "data"}


@pytest.mark.parametrize("given", [{"vary": {"goal.r": [1]}}, {"shock": "a"}, {"backtest": True}])
def test_run_refuses_what_its_command_does_not_use(tmp_path, given):
    with pytest.raises(ep.InputError, match=f'"plan" does not use `{next(iter(given))}`'):
        ep.run(write_scenario(tmp_path), tmp_path / "out", **given)


def test_run_warns_of_targets_that_its_command_does_not_use(tmp_path):
    with pytest.warns(UserWarning, match='"check" does not use `targets`'):
        ep.run(write_scenario(tmp_path), command="check", targets=[0.9])


@pytest.mark.parametrize(
    ("flows", "end"),
    [
        ([[9, "many"], [3, 7]], ", but it has 'many'"),
        ([[9, 1], [3]], ""),
        ([np.eye(2), np.ones((2, 3))], ""),
    ],
)
def test_what_is_not_a_table_of_numbers_is_refused_in_our_words(flows, end):
    with pytest.raises(ep.InputError, match=f"numbers only, in rows of one length{end}.$"):
        ep.Region.from_arrays([6000, 4000], flows)
