"""Modes, next week's orders, variations, measures and doses, from scenario files."""

import shutil
from dataclasses import replace
from datetime import date
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import epiplan as ep
from epiplan.studies.uncertainty.draws import drawn_scenario
from papers.england_weekly import walk

MODES = """
[modes]
open = { transmission = 1.0, value = 1.0 }
distanced = { transmission = 0.6, value = 0.85 }
essential = { transmission = 0.15, value = 0.3 }
"""
DOSES = "vaccines={doses=9000, efficacy=0.8, max_uptake=0.5, floor=0.2, efficacy_against_death=0.9}"


@pytest.fixture
def plan(epiplan, project):
    def run(*keys, out="out", more="", command=("plan",)):
        text = (project / "scenario.toml").read_text(encoding="utf-8")
        (project / "own.toml").write_text(text + more, encoding="utf-8")
        return epiplan(*command, "own.toml", "--out", out, *(f"--set={key}" for key in keys))

    return run


def table(run, name="plan.csv"):
    assert run.status == 0, run.err
    return pd.read_csv(run.folder / name, dtype={"id": str})


def codes(run):
    return {note["code"] for note in run.summary["note_records"]}


def test_modes_are_listed_valued_and_verified(plan, epiplan):
    run = plan("report.page=true", "report.slider=false", more=MODES)
    orders = table(run)
    kept = orders["mode"].map({"open": 1, "distanced": 0.85, "essential": 0.3})
    assert run.summary["value_kept"] == pytest.approx(kept @ orders.value / 27_000)
    assert "The orders" in (run.folder / "report.html").read_text(encoding="utf-8")
    assert "uniform-overshoots" in codes(run)
    assert epiplan("verify", "out").status == 0
    orders.assign(activity=0.1).to_csv("out/plan.csv", index=False)  # safe, but no mode
    assert epiplan("verify", "out").status == 1


@pytest.mark.parametrize("r", [0.6, 0.9, 1.3, 1.8])
def test_a_few_levers_get_their_best_modes_and_are_told_so(plan, r):
    run = plan(f"goal.r={r}", more=MODES)
    question = ep.load("own.toml").question
    plans = map(np.array, product([1, 0.6, 0.15], repeat=3))
    best = min(question.total_cost(x) for x in plans if question.operator.perron(x)[0] <= r)
    assert run.summary["cost"] == pytest.approx(best)
    (note,) = (one["text"] for one in run.summary["note_records"] if one["code"] == "gap-open")
    assert "found no cheaper plan" in note


def test_a_frontier_in_modes_cautions_as_a_plan_does(plan):
    assert "uniform-overshoots" in codes(plan(more=MODES, command=("study", "frontier")))
    assert "uniform-overshoots" not in codes(plan(command=("study", "frontier")))


def test_a_sweep_gives_each_caution_once(plan):
    sweep = ("study", "sweep", "--vary", "disease.r0=2,2.2,2.4", "--workers", "1")
    run = plan(more=MODES, command=sweep)
    loud = [one for one in run.summary["note_records"] if one["level"] == "caution"]
    (said,) = (one["text"] for one in loud if one["code"] == "uniform-overshoots")
    assert "disease.r0=2, and the like at 2 more points" in said
    assert table(run, "sweep.csv").cautions.str.contains("overstates the plan's gain").all()


def test_a_sector_has_modes_of_its_own(plan, project):
    rows = [f"00{k},{name},{100 * k}" for k in (1, 2, 3) for name in ("Pubs", "Works")]
    (project / "jobs.csv").write_text("\n".join(["id,sector,jobs", *rows]), encoding="utf-8")
    own = "sectors.modes.Pubs={takeaway={transmission=0.1, value=0.4}}"
    orders = table(plan("sectors.file=jobs.csv", own, more=MODES))
    assert ((orders["mode"] == "takeaway") == (orders.sector == "Pubs")).all()


@pytest.mark.parametrize("more", [MODES, ""], ids=["modes", "levels"])
def test_last_weeks_folder_is_this_weeks_start(plan, epiplan, more):
    before = table(plan(more=more, out="last"))
    same = plan("in_force.file=last", "cost.change=0.05", more=more)
    assert same.summary["changes"] == 0
    run = plan("in_force.file=last", "limits.max_step=0.45", "goal.r=1.8", more=more)
    moves = (table(run).activity - before.activity).abs()
    assert 0 < moves.max() <= 0.45 + 1e-9
    assert set(table(run, "changes.csv").id) == set(before.id[moves >= 0.005])
    assert epiplan("verify", "out").status == 0


def test_who_pays_by_name_and_within_a_limit(plan):
    free, held = (
        table(plan("limits.burden_by=name", *keys), "who_pays.csv")
        for keys in ([], ["limits.max_difference=0.1"])
    )
    assert free.residents.sum() == 60_000
    assert free.share_lost.max() - free.share_lost.min() > 0.25
    assert held.share_lost.max() - held.share_lost.min() == pytest.approx(0.1, abs=1e-3)


def test_a_numeric_column_makes_fifths(epiplan, data, tmp_path):
    from real_scenarios import write

    keys = {"limits.burden_by": "COVID_DEATH_RATE", "report.page": False}
    run = epiplan("plan", write("nyc-plain", data, tmp_path, keys), "--out", tmp_path / "out")
    residents = table(run, "who_pays.csv").residents
    assert (residents / residents.sum()).tolist() == pytest.approx([0.2] * 5, abs=0.015)


def test_variations_hold_and_move_with_their_folder(plan, epiplan, project, monkeypatch):
    (project / "other.csv").write_text(
        "origin,destination,count\n001,001,1\n002,001,1\n003,003,1\n", encoding="utf-8"
    )
    run = plan('goal.also=[{"flows.file"="other.csv"}, {"disease.home_share"=0.2}]')
    for key, one in zip(
        ["flows.file=other.csv", "disease.home_share=0.2"], run.summary["also"][1:], strict=True
    ):
        alone = plan(key, out="alone", command=("plan", "--compare", "out/plan.csv")).summary
        assert alone["baselines"]["yours"]["r_after"] == pytest.approx(one["r_after"], abs=1e-4)
        assert one["r_after"] <= 0.9 + 1e-6
    monkeypatch.chdir(project.parent)
    shutil.move(project, "moved")
    assert epiplan("verify", "moved/out").status == 0


def test_a_measure_that_ends_is_judged_in_every_variation(plan):
    masks = 'measures=[{name="Masks", kind="reduce", by=0.25, end=30}]'
    run = plan(masks, 'goal.also=[{"disease.r0"=3}]')
    assert "ends on day 30. With today's immunity, R is then 1.20." in run.out + run.err


def test_a_draw_of_the_strength_reaches_every_variation():
    region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]])
    weak, strong = (ep.Scenario(region, ep.Disease.preset("sir", r0=r0)) for r0 in (2.0, 3.0))
    draw = SimpleNamespace(values={"transmission": 1.1})
    drawn = drawn_scenario(replace(weak, also=[strong]), ep.Uncertainty(), draw)
    assert (drawn.r0, drawn.also[0].r0) == pytest.approx((2.2, 3.3))


def test_doses_are_verified_and_simulated(plan, epiplan):
    run = plan(DOSES, "disease.waning_days=200")
    doses = table(run, "doses.csv")
    assert doses.doses.sum() == pytest.approx(9000)
    assert (doses.doses >= 0.2 * 0.15 * pd.Series([9000, 30_000, 21_000]) - 1e-3).all()
    assert "immunity-wanes" in codes(run)
    assert epiplan("verify", "out").status == 0
    again = epiplan("simulate", "out/scenario.toml", "--plan", "out/plan.csv", "--out", "again")
    start = table(again, "trajectory.csv").query("day == 0").removed
    assert start.tolist() == pytest.approx((0.8 * doses.doses).tolist(), rel=1e-3)
    for edited in (2 * doses.doses, 0.2 * 0.15 * pd.Series([9000, 30_000, 21_000])):
        doses.assign(doses=edited).to_csv("out/doses.csv", index=False)
        assert epiplan("verify", "out").status == 1


def test_a_rolling_schedule_reopens_as_doses_arrive(plan):
    keys = ["schedule.method=rolling", "schedule.weeks=4"]
    kept = [
        plan(*keys, *more).summary["value_kept"] for more in ([], [DOSES, "vaccines.per_day=400"])
    ]
    assert kept[1] > kept[0] + 0.005


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("modes.open={transmission=60, value=1}", "modes.open.transmission"),
        ("limits.max_step=0.1", "Add [in_force]"),
        ("limits.burden_by=borough", "no column 'borough'"),
        ('goal.also=[{"goal.r"=0.5}]', "entry 1 of goal.also changes goal.r"),
        ('measures=[{kind="reduce", by=30}]', "measures.1.by"),
        ('measures=[{kind="reduce", by=0.3, areas=[]}]', "measures.1.areas"),
        ('measures=[{kind="reduce", by=0.3, start=2020-05-01}]', "Count its days from 0"),
        ('measures=[{kind="isolate", share=0.3, stage="ill"}]', "exposed, clinical"),
        ('vaccines={doses=1, efficacy=1, order="oldest_first"}', "needs [ages]"),
        ('vaccines={doses=1, efficacy=1, order=["001"], by_area=false}', "Remove one"),
    ],
)
def test_bad_input_names_its_place(plan, key, message):
    run = plan(key)
    assert run.status == 2
    assert message in run.err


@pytest.mark.slow
def test_two_weeks_of_the_walk_through_england(data):
    weeks = walk(data, [date(2020, 11, 1), date(2020, 11, 8)]).set_index("orders")
    assert weeks.changes["real"].tolist() == [315, 0]  # the lockdown of 5 November
    assert weeks.r[0.05].between(0.99, 1 + 1e-6).all()
    assert weeks.changes[0.05].sum() <= weeks.changes[0.0].sum()
