"""Draws for venues, agents and networks, against the same model run with their values."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epiplan as ep
from epiplan.inputs.demo.city import generate
from epiplan.inputs.demo.venues import write_tables

NO_PAGE = {"report": {"page": False}}
CITY = """areas.file = 'areas.csv'
venues = { file = 'venues.csv', visitors = 'visitors.csv', visits = 'visits.csv' }
disease = { r0 = 2.0, home_share = 0.2 }
closures.compare = false
"""
TOWN = """agents.people = 3000
disease.beta = 0.7
goal = { budget = 0.5, stop_below = 0.05 }
simulation = { days = 120, runs = 2, index_cases = 20 }
"""
WARD = "network.file = 'links.csv'\nschedule.weeks = 2\n"


def scenario(folder, text):
    write_tables(generate(8, 30), folder)
    (folder / "links.csv").write_text("source,target,weight\na,b,1\nb,c,0.5\n")
    (folder / "scenario.toml").write_text(text)
    return folder / "scenario.toml"


def study(file, plan=None, draws=3, **intervals):
    out, uncertainty = file.parent / "study", {"draws": draws, **intervals}
    summary = ep.run(file, out, "uncertainty", plan=plan, workers=1, uncertainty=uncertainty)
    return summary, pd.read_csv(out / "draws.csv")


@pytest.mark.parametrize("thinning", ["true", "false"])
def test_a_draw_of_venues_is_the_city_with_those_values(tmp_path, thinning):
    file = scenario(tmp_path, f"{CITY}closures.thinning = {thinning}")
    ep.run(file, tmp_path / "plan", **NO_PAGE)
    _, draws = study(file, days={"infectious": [2.5, 5]}, home_share=[0.1, 0.3])
    for draw in draws.to_dict("records"):
        days = draw["days.infectious"]
        disease = {"r0": 2 * days / 3.5, "home_share": draw["home_share"]}
        keys = {"disease": disease | {"infectious_hours": 24 * days}, **NO_PAGE}
        own = ep.run(file, tmp_path / "own", plan=tmp_path / "plan/plan.csv", **keys)
        assert draw["cost"] == pytest.approx(own["cost"], abs=2e-4)
        assert draw["r_after"] == pytest.approx(own["baselines"]["yours"]["r_after"], rel=1e-5)
        assert draw["meets_goal"] == (draw["r_after"] <= 0.9)


def test_agents_stop_as_often_in_the_draws_as_in_plain_runs(tmp_path):
    file = scenario(tmp_path, TOWN)
    summary, _ = study(file, draws=120, transmission=[0.999, 1.001])
    plan = pd.read_csv(tmp_path / "study/stability.csv")
    policy = ep.Policy(close=dict(zip(plan.id, 1 - plan.activity, strict=True)))
    days = {"exposed": 1 / 0.2710, "infectious": 1 / 0.2882}
    illness = ep.Illness(ep.Disease.preset("seir", beta=0.7, days=days))
    runs = ep.simulate_agents(ep.Outbreak(ep.Town(3000), illness, [policy], days=120), runs=400)
    stopped = np.mean(runs.trajectory.total("new_infections")[:, 1:].sum(axis=1) <= 150)
    low, high = summary["share_meeting_goal_interval"]
    assert 0.1 < stopped < 0.9
    assert low < stopped < high
    # The costs are for the linear model's R, which is not the goal, and the page must say so.
    page = (tmp_path / "study/report.html").read_text(encoding="utf-8")
    assert "outside the home may cost" in page
    assert "cost of meeting the goal" not in page


def test_a_draw_of_a_network_follows_its_equations(tmp_path):
    file = scenario(tmp_path, WARD)
    (plan := tmp_path / "yours.csv").write_text("id,activity\na,0.9\nb,0.5\nc,1\n")
    intervals = {"days": {"infectious": [12, 25]}, "infectiousness": {"infectious": [0.5, 2]}}
    summary, draws = study(file, plan, beta=[0.1, 0.3], **intervals)
    links, active = np.array([[0, 1, 0], [1, 0, 0.5], [0, 0.5, 0]]), np.array([0.9, 0.5, 1])
    for draw in draws.to_dict("records"):
        beta, ill, ever, fastest = draw["beta"] * draw["infectiousness.infectious"], 0.01, 0.01, -1
        for _ in range((14 + 28) * 200):  # Euler steps over the horizon and its 28 further days
            new = beta * np.maximum(active - ever, 0) * active * (links @ (active * ill))
            growth = new - ill / draw["days.infectious"]
            ill, ever, fastest = ill + growth / 200, ever + new / 200, max(fastest, growth.max())
        assert draw["peak_incidence"] == pytest.approx(fastest, rel=5e-3)
        assert draw["infections"] == pytest.approx((ever - 0.01).sum(), rel=5e-3)
        assert draw["meets_goal"] == (fastest <= 0.01)
    assert summary["infections_range"]["median"] == pytest.approx(draws.infections.median())
    assert "schedule-not-replanned" in [note["code"] for note in summary["note_records"]]


def test_a_draw_of_a_network_is_held_to_the_cap_on_deaths(tmp_path):
    (plan := tmp_path / "yours.csv").write_text("id,activity\na,1\nb,1\nc,1\n")
    for most, holds in ((0.001, False), (3, True)):
        file = scenario(tmp_path, f"{WARD}goal = {{ max_incidence = 1, max_deaths = {most} }}")
        _, draws = study(file, plan, beta=[0.1, 0.3])
        assert list(draws.meets_goal) == list(draws.deaths < most) == [holds] * 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TOWN.replace("0.5,", "2,"), "goal.budget"),
        (TOWN + "policy.close = 0.2", "Remove policy.close"),
        (CITY + "uncertainty.flow_noise = 0.1", "is for areas"),
        (WARD + "uncertainty.r0 = [1, 3]", "Give uncertainty.beta"),
    ],
)
def test_what_cannot_be_studied_is_refused(tmp_path, text, words):
    with pytest.raises(ep.InputError, match=words):
        study(scenario(tmp_path, text))


def test_a_plan_outside_the_limits_is_not_studied_quietly(tmp_path):
    file, plan = scenario(tmp_path, CITY + "limits.min_activity = 0.01"), tmp_path / "yours.csv"
    venues = pd.read_csv(tmp_path / "venues.csv")[["id"]]
    venues.assign(activity=0).to_csv(plan, index=False)
    assert "limits-broken" in [note["code"] for note in study(file, plan)[0]["note_records"]]
    venues.assign(activity=1.5).to_csv(plan, index=False)
    with pytest.raises(ep.InputError, match="Give shares from 0 to 1"):
        study(file, plan)


AREAS = Path(__file__).parent.parent / "release_2/inputs"
FEW = {"uncertainty": {"draws": 6}, "workers": 1, **NO_PAGE}


def test_a_goal_that_only_caps_deaths_is_refused_in_words(tmp_path):
    with pytest.raises(ep.InputError, match=r"only caps infections or deaths\. Add goal\.r"):
        ep.run(AREAS / "deaths.toml", tmp_path, "uncertainty", **FEW)


@pytest.mark.parametrize("goal", [{"r": 0.9}, {"r": 0.9, "confidence": 0.8}])
def test_a_plan_is_tried_with_the_doses_that_it_counts_on(tmp_path, goal):
    file, plan = AREAS / "doses.toml", tmp_path / "plan/plan.csv"
    ep.run(file, plan.parent, goal=goal, **FEW)
    own = ep.run(file, tmp_path / "own", "uncertainty", goal=goal, **FEW)
    given = ep.run(file, tmp_path / "given", "uncertainty", plan=plan, goal=goal, **FEW)
    assert given["r_after_range"] == pytest.approx(own["r_after_range"], rel=1e-4)
    assert own["r_after_range"]["low"] < 0.9
    assert any(name.endswith("doses.csv") for name in given["inputs"])
