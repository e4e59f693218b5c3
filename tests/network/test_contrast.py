"""p-values and the difference-in-differences, against SciPy and the people's own trajectories."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import pearsonr

import epiplan as ep

SCENARIO = """
network.generate = { kind = "integrated", people = 9 }
compare.network.file = "apart.csv"
schedule.weeks = 3
goal.other_caps = []
"""


@pytest.fixture(scope="module")
def plans():
    kinds = ("integrated", "segregated")
    return [ep.plan_network(ep.generate_network(kind, 9), weeks=3) for kind in kinds]


def test_p_values_are_pearsons(plans):
    for name, values in plans[0].centralities.items():
        assert plans[0].p_values[name] == pytest.approx(pearsonr(plans[0].lockdown, values).pvalue)


def test_the_effect_is_the_papers_formula(plans):
    def gap(values):  # the first three are the minority
        return values[:3].mean() - values[3:].mean()

    effect = ep.difference_in_differences(*plans).set_index("day")
    runs = [plan.simulate().to_frame().query("day == 10") for plan in plans]
    for column in ("infectious", "dead"):
        mixed, apart = (gap(run[column].to_numpy()) for run in runs)
        assert effect.at[10, column] == pytest.approx(apart - mixed, abs=1e-7)
    activity = [plan.by_person.on(14) for plan in plans]
    assert effect.at[14, "lockdown"] == pytest.approx(gap(activity[0] - activity[1]))
    surplus = [(a ** (2 / 3) - a / 3) / (2 / 3) for a in activity]
    assert effect.at[14, "surplus_lost"] == pytest.approx(gap(surplus[0] - surplus[1]))
    assert abs(effect.at[14, "lockdown"]) > 1e-3


def test_a_users_own_pair(epiplan, tmp_path, plans):
    pairs = np.argwhere(np.triu(plans[1].scenario.network.links.toarray()))[::-1] + 1
    pd.DataFrame(pairs, columns=["source", "target"]).to_csv(tmp_path / "apart.csv", index=False)
    (scenario := tmp_path / "scenario.toml").write_text(SCENARIO)
    run = epiplan("plan", scenario, "--out", tmp_path / "out")
    assert run.summary["other_network"]["infections"] == pytest.approx(plans[1].infections, 1e-4)
    written = pd.read_csv(run.folder / "difference_in_differences.csv")
    pd.testing.assert_frame_equal(written, ep.difference_in_differences(*plans), atol=1e-4)
    page = (run.folder / "report.html").read_text("utf-8")
    assert "What the other network changes" in page
    for text in (page, " ".join(run.out.split())):
        assert f"{plans[1].surplus_lost:.1%} of surplus is lost, {plans[1].infections:.1f}" in text
    assert epiplan("verify", run.folder).status == 0
    assert "not a group" in epiplan("check", scenario, "--set", "compare.reference=x").err
    (tmp_path / "apart.csv").write_text("source,target\n1,Ann\n")
    assert "Ann, whom [network] lacks" in epiplan("check", scenario).err
