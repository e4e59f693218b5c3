"""Per-area settings, limits, sectors, and plan files."""

import numpy as np
import pandas as pd
import pytest
from small_region import AREAS, IDS, load

from epiplan.errors import InputError
from epiplan.inputs.plan_file import read_plan, read_schedule

EXTRA = [
    "floor,out,borough,abroad,level",
    "0.2,30%,N,no,",
    ",0.4,N,no,",
    "0.5,0.5,S,no,",
    ",0.6,,yes,0.8",
]
RICH = "".join(f"{a},{b}\n" for a, b in zip(AREAS.splitlines(), EXTRA, strict=True))
JOBS = pd.DataFrame(
    {"shops": [10, 20, 0, 40], "offices": [1, 200, 3, 4]}, index=pd.Index(IDS, name="id")
)
LONG = JOBS.stack().rename_axis(["id", "industry"]).rename("jobs").to_csv()


@pytest.mark.parametrize(
    "setting",
    [
        "floor",
        {"01001": 0.2, "St Clair": 0.5},
        {"010*": 0.2, "01003": 0, "01005": 0.5},
        {"file": "f.csv"},
    ],
)
def test_a_floor_for_each_area(tmp_path, setting):
    floors = "fips,lowest\n1001,0.2\n1005,0.5\n"
    loaded = load(tmp_path, {"limits.min_activity": setting}, areas=RICH, f=floors)
    assert loaded.scenario.levers.lower.tolist() == [0.2, 0, 0.5, 0]


def test_columns_for_the_epidemic(tmp_path):
    keys = {"flows.away_share": "out", "areas.immune": "out", "areas.transmission": {"02010": 2}}
    region = load(tmp_path, keys, areas=RICH).scenario.region
    assert region.away_share.tolist() == region.immune.tolist() == [0.3, 0.4, 0.5, 0.6]
    assert region.transmission.tolist() == [1, 1, 1, 2]


@pytest.mark.parametrize(
    "keys",
    [
        {"limits.neighbours": {"02010": 0.8}},
        {"limits.neighbours": ["02*"], "limits.neighbour_activity": 0.8},
        {"limits.neighbours": "abroad", "limits.neighbour_activity": 0.8},
        {"limits.neighbours": "level"},
    ],
)
def test_neighbours(tmp_path, keys):
    levers = load(tmp_path, keys, areas=RICH).scenario.levers
    assert (levers.ids, levers.fixed.tolist()) == (IDS[:3], [0, 0, 0, 0.8])


@pytest.mark.parametrize(
    ("groups", "ids"),
    [
        ("borough", ("N", "S", "02010")),
        (2, ("01", "02")),
        ({"N": ["01001", "Belair"], "01005": "S"}, ("N", "S", "02010")),
        ({"file": "g.csv"}, ("N", "01005", "02010")),
    ],
)
def test_groups(tmp_path, groups, ids):
    loaded = load(tmp_path, {"limits.groups": groups}, areas=RICH, g="id,team\n1001,N\n1003,N\n")
    assert loaded.scenario.levers.ids == ids


def test_named_tiers_and_a_spread(tmp_path):
    keys = {"limits.tiers": {"shut": 0, "open": 1}, "limits.max_spread": 1}
    levers = load(tmp_path, keys).scenario.levers
    assert (levers.tier_names, levers.spread) == ({0: "shut", 1: "open"}, 1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"limits.min_activity": {"Dovr": 0.1}}, "no area 'Dovr'. Did you mean Dover County"),
        ({"limits.min_activity": "flor"}, "no column 'flor'. Did you mean 'floor'"),
        ({"limits.min_activity": [0.1]}, "Give a number, a column's name"),
        ({"limits.groups": {"a": ["01001"], "b": ["01*"]}}, "in 'a' and in 'b'"),
        ({"flows.away_share": "floor"}, "row 3, column 'floor': the number is missing"),
        ({"areas.immune": "jobs"}, "row 2, column 'jobs'.* from 0 to 1"),
        ({"areas.columns.pop": "jobs"}, "Unknown key 'areas.columns.pop'"),
        ({"flows.rename": {"file": "a.csv", "colums": {}}}, "Did you mean 'columns'"),
        ({"flows.file": "flow.csv"}, "does not exist. Did you mean 'flows.csv'"),
    ],
)
def test_a_bad_setting(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, keys, areas=RICH)


@pytest.mark.parametrize(
    "sectors",
    [
        JOBS.to_csv(),
        JOBS.assign(Total=JOBS.sum(axis=1)).to_csv(),
        LONG,
        LONG + "01001,All industries,11\n",
        LONG.replace("industry", "what"),
        LONG.replace("01005,shops", "01005,Shops."),
    ],
)
def test_jobs_by_sector_long_or_wide(tmp_path, sectors):
    keys = {"sectors.contacts": {"Shops": 5}, "sectors.figures.file": "f.csv"}
    figures = "sector,value,from_home,min_activity\noffices,3,0.7,\nshops,1,0,0.25\nmines,1,0,0\n"
    scenario = load(tmp_path, keys, sectors=sectors, f=figures).scenario
    found = scenario.sectors
    assert (found.names, found.jobs.tolist()) == (("shops", "offices"), JOBS.to_numpy().tolist())
    figures = (found.contacts, found.value, found.from_home, found.min_activity)
    assert np.array(figures).tolist() == [[5, 1], [1, 3], [0, 0.7], [0.25, 0]]
    assert scenario.region.value.tolist() == [13, 620, 9, 52]


def test_sectors_from_the_areas_table_with_one_level_each(tmp_path):
    keys = {"sectors.columns.jobs": ["shops", "offices"], "sectors.by_area": False}
    levers = load(tmp_path, keys, areas=JOBS.assign(population=9000).to_csv()).scenario.levers
    assert (levers.sectors, levers.value.tolist()) == (("shops", "offices"), [70, 208])


@pytest.mark.parametrize(
    ("sectors", "keys", "message"),
    [
        (LONG, {"sectors.contacts": {"shop": 2}}, "no sector 'shop'. Did you mean 'shops'"),
        (LONG.replace("shops", "44").replace("offices", "441"), {}, "44 includes 441"),
        (LONG + "01001,shops,3\n", {}, "'01001, shops' is listed twice"),
    ],
)
def test_bad_sectors(tmp_path, sectors, keys, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, keys, sectors=sectors)


def write(folder, text):
    (folder / "plan.csv").write_text(text)
    return folder / "plan.csv"


def test_a_plan_keeps_every_digit(tmp_path):
    activity = np.random.default_rng(1).random(4) ** 9
    lines = [f"{int(a)},x,{x!r}" for a, x in zip(IDS, activity.tolist(), strict=True)]
    path = write(tmp_path, "\n".join(["id,name,activity", *lines[::-1]]))
    assert read_plan(path, IDS).tolist() == activity.tolist()


def test_a_plan_by_sector_or_for_whole_areas(tmp_path):
    levers = load(tmp_path, sectors=LONG).scenario.levers
    frame = pd.DataFrame({"id": levers.ids, "sector": levers.sectors, "activity": np.arange(7) / 8})
    assert read_plan(frame[::-1], levers).tolist() == frame.activity.tolist()
    whole = pd.DataFrame({"id": IDS, "activity": [0, 0.25, 0.5, 1]})
    assert read_plan(whole, levers).tolist() == [0, 0, 0.25, 0.25, 0.5, 1, 1]


def test_a_schedule_lists_changes_and_is_open_before_it_starts(tmp_path):
    path = write(tmp_path, "day,id,activity\n20,b,0.9\n5,a,0.1\n5,b,0.2\n")
    schedule = read_schedule(path, ["a", "b"])
    assert (schedule.days, schedule.activity.tolist()) == (
        (0, 5, 20),
        [[1, 1], [0.1, 0.2], [0.1, 0.9]],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,activity\na,1\n", "no activity for b"),
        ("id,activity\na,1\nb,1\nc,1\n", "row 4, column 'id': the scenario has no 'c'"),
        ("id,activity\na,1\nb,1\na,0\n", "row 4 repeats plan.csv, row 2"),
        ("id,activity\na,1\nb,-1\n", "row 3, column 'activity'"),
        ("id,value\na,1\nb,1\n", "no column 'activity'"),
        ("day,id,activity\n0,a,1\n0,b,1\n7,a,0\n", "is a schedule"),
        ("day,id,activity\n0.5,a,1\n", "whole day"),
    ],
)
def test_a_bad_plan_file(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_plan(write(tmp_path, text), ["a", "b"])
