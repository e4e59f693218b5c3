"""`ep.plan` and `ep.simulate` answer for any scenario as the command does, and results plot."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import vl_convert

import epiplan as ep

INPUTS = Path(__file__).parent.parent / "format_1/inputs"
SHORT = {
    "venues": {"simulation": {"runs": 2, "days": 7}, "severity": {"admitted": 0.05}},
    "agents": {
        "agents": {"people": 300},
        "simulation": {"days": 25, "runs": 2},
        "severity": {"admitted": 0.05},
    },
    "network": {"severity": {"admitted": 0.05}},
}
RESULTS = {"venues": "VenuePlan", "agents": "AgentPlan", "network": "Lockdown"}


@pytest.mark.parametrize("kind", SHORT)
def test_python_and_the_command_agree(kind, tmp_path):
    file, keys = INPUTS / f"{kind}.toml", SHORT[kind]
    scenario = ep.load(file, **keys)
    found = ep.plan(scenario)
    assert (scenario.kind, type(found).__name__) == (kind, RESULTS[kind])
    ep.run(file, tmp_path / "plan", workers=1, **keys)
    written = tmp_path / "plan" / ("schedule.csv" if kind == "network" else "plan.csv")
    ours = getattr(found, "answer", found).to_frame()["activity"]
    assert np.allclose(ours, pd.read_csv(written)["activity"], atol=1e-6)

    runs = []
    for given, plan in ((None, None), (found, written), (str(written), written)):
        ep.run(file, tmp_path / "run", "simulate", plan=plan, workers=1, **keys)
        theirs = pd.read_csv(tmp_path / "run/trajectory.csv").groupby("day")
        runs.append(run := ep.simulate(scenario, given))
        for column in ("new_infections", "beds"):
            mean = run.total(column).mean(axis=0)
            assert np.allclose(mean, theirs[column].sum(), rtol=1e-4, atol=1e-3)
    assert runs[1].infections < runs[0].infections
    assert ep.simulate(scenario, days=3).days == 3


def test_a_plan_for_venues_waits_for_its_first_day():
    scenario = ep.load(INPUTS / "venues.toml", **SHORT["venues"], closures={"start": 4})
    runs = ep.simulate(scenario, ep.plan(scenario)), ep.simulate(scenario)
    planned, normal = (run.total("new_infections").sum(axis=0) for run in runs)
    assert (planned[:5].tolist(), planned[5:].sum() < normal[5:].sum()) == (
        normal[:5].tolist(),
        True,
    )


def test_no_argument_is_silently_ignored():
    scenario = ep.load(INPUTS / "network.toml")
    with pytest.raises(ep.InputError, match=r"`goal` is for scenarios of areas.*\[network\]"):
        ep.plan(scenario, goal=ep.Goal(r=0.8))
    with pytest.raises(ep.InputError, match="`birth_rate` is for"):
        ep.simulate(scenario, birth_rate=0.01)
    with pytest.raises(ep.InputError, match="scenario of areas"):
        ep.robustness(scenario, [1.0])
    with pytest.raises(ep.InputError, match="scenario of areas"):
        ep.with_confidence(scenario, ep.Uncertainty(), 0.9)
    with pytest.raises(ep.InputError, match=r"\[network\] has no \[cases\].*Give the counts"):
        ep.estimate(scenario)
    with pytest.raises(ep.InputError, match=r"scenario of areas.*epiplan\.run"):
        ep.calibrate(scenario)
    with pytest.raises(ep.InputError, match="simulate_network"):
        ep.simulate(scenario, 0.5)
    with pytest.raises(ep.InputError, match="The table has an activity of 2"):
        ep.simulate(scenario, ep.plan(scenario).to_frame().assign(activity=2.0))


def drawn(chart):
    """The heights of its lines, once it has been shown to render."""
    spec = chart.to_dict()
    assert "<path" in vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    return [[row.get("y") for row in rows] for rows in spec["datasets"].values()]


def shows(chart, values):
    return any(len(ys) == len(values) and np.allclose(ys, values, 1e-4) for ys in drawn(chart))


def test_results_plot_their_own_figures():
    plan = ep.plan(ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000]))
    run, frontier = ep.simulate(plan, days=20), ep.frontier(plan, [0.8, 1.0, 1.3])
    assert shows(run.plot(), run.total("infected")[0])
    assert shows(run.plot("beds"), run.total("beds")[0])
    assert shows(frontier.plot(), frontier.to_frame()["value_kept"])
    cases = pd.DataFrame({"a": 100 * 1.05 ** np.arange(40), "b": 900 * 0.97 ** np.arange(40)})
    cases.index = pd.date_range("2020-09-01", periods=40)
    found = ep.estimate(cases.round())
    assert shows(found.plot(), found.r.query("id == 'all'")["r"])
    assert shows(found.plot("a", "b"), found.r.query("id == 'b'")["r"])
    medians = found.forecast.query("id == 'all' and quantile == 0.5")["cases"]
    assert shows(found.plot(forecast=True), [cases.round()[-7:].sum().sum(), *medians])
    for wrong in (lambda: run.plot("bed"), lambda: found.plot("c")):
        with pytest.raises(ep.InputError, match="Choose from"):
            wrong()
