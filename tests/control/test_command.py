"""A scenario with `[schedule]`, from the command line."""

import pandas as pd
import pytest

SCENARIO = """format = 1
[areas]
file = "areas.csv"
[flows]
file = "flows.csv"
[simulation]
initial_share = 0.002
[schedule]
weeks = 5
max_infected = 400
"""


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "areas.csv").write_text("id,population,jobs\n01,30000,9000\n02,50000,40000\n")
    flows = "origin,destination,count\n01,01,8\n01,02,3\n02,02,9\n02,01,1\n"
    (tmp_path / "flows.csv").write_text(flows)
    (tmp_path / "scenario.toml").write_text(SCENARIO)
    return tmp_path / "scenario.toml"


@pytest.mark.parametrize("method", ["rolling", "optimal"])
def test_a_schedule_is_written_replayed_and_verified(scenario, epiplan, method):
    out = scenario.parent / "out"
    summary = epiplan("plan", scenario, "--set", f"schedule.method={method}", "--out", out).summary
    table = pd.read_csv(out / "schedule.csv", dtype={"id": str})
    assert list(table) == ["day", "id", "activity"]
    assert list(zip(table["day"], table["id"], strict=True))[1:3] == [(0, "02"), (7, "01")]
    assert (summary["optimum"] == "local") == (method == "optimal")
    assert epiplan("verify", out).status == 0

    again = scenario.parent / "again"
    replay = epiplan("simulate", scenario, "--plan", out / "schedule.csv", "--out", again)
    assert replay.summary["peak"] == pytest.approx(summary["peak"])
    assert summary["peak"] <= 400

    table.loc[table["day"] == 0, "activity"] = 1.0
    table.loc[table["day"] == 7, "activity"] = 1.0
    table.to_csv(out / "schedule.csv", index=False)
    refused = epiplan("verify", out)
    assert refused.status == 1
    assert "above the cap" in refused.err


def test_a_cap_below_todays_infections_exits_with_the_lowest(scenario, epiplan):
    run = epiplan(
        "plan", scenario, "--set", "schedule.max_infected=50", "--out", scenario.parent / "o"
    )
    assert run.status == 3
    assert "set schedule.max_infected to 160 or more" in run.err
