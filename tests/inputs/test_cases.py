"""Cases in every layout, and a user's own state."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from small_region import CUMULATIVE, DAILY, DATES, IDS, POPULATION, load, long_cases, notes

from epiplan.errors import InputError

WIDE = pd.DataFrame(CUMULATIVE, index=pd.Index(IDS, name="fips"), columns=DATES)
LONG = long_cases()


def stacked(form, header):
    cells = [(a, d, CUMULATIVE[i, k]) for i, a in enumerate(IDS) for k, d in enumerate(DATES)]
    return "\n".join([header, *(form.format(a, d, n, n - 1) for a, d, n in cells), ""])


@pytest.mark.parametrize(
    "cases",
    [
        LONG,
        long_cases(DAILY),
        long_cases(DAILY, "county,day,new_cases", ["anasco", "Belair", "St. Clair", "DOVER"]),
        WIDE.to_csv(),
        WIDE.rename(columns=lambda d: f"4/{int(d[-2:])}/20").assign(lat=1.5).to_csv(),
        WIDE.T.assign(Total=CUMULATIVE.sum(axis=0)).rename_axis(index="date").to_csv(),
        pd.DataFrame(DAILY.T, index=DATES, columns=IDS)[::-1].to_csv(),
        stacked("{1},{0},3,{2},9,0.5", "date,id,new cases,total cases,total tests,case rate"),
        stacked("{0},{1},F,1\n{0},{1},M,{3}", "id,date,sex,cases"),
        stacked("{0},{1},0-9,1\n{0},{1},All ages,{2}\n{0},{1},10+,{3}", "id,date,age,cases"),
        stacked("{0},{1},{2}\nSTATE,{1},{2}", "id,date,cases"),
        stacked("{0}01,{1},1\n{0}02,{1},{3}", "tract,date,cases"),
        LONG + "Total,,9999\n",
        WIDE.rename(columns=lambda day: 43921 + int(day[-2:])).to_csv(),
        long_cases(ids=["Anasco", "Belair", "St Clair", "Dover"]).replace("Belair", "BÉLAIR", 3),
        LONG + LONG.splitlines()[9] + "\n",
    ],
)
def test_every_layout_gives_the_same_series(tmp_path, cases):
    loaded = load(tmp_path, cases=cases)
    assert [day.isoformat() for day in loaded.cases.dates] == DATES
    assert loaded.cases.cumulative.tolist() == CUMULATIVE.tolist()
    assert loaded.settings.cases.as_of == date(2020, 4, 18)


def test_a_file_for_each_day(tmp_path):
    for k, day in enumerate(DATES):
        ids = [int(area) if k % 2 else area for area in IDS]
        pd.DataFrame({"zip": ids, "positive": CUMULATIVE[:, k]}).to_csv(tmp_path / f"d{day}.csv")
    loaded = load(tmp_path, {"cases.file": "d2020*.csv"})
    assert loaded.cases.cumulative.tolist() == CUMULATIVE.tolist()


def test_gaps_are_bridged_but_never_from_after_as_of(tmp_path):
    cases = "id,date,cumulative\n01001,2020-04-01,10\n01001,2020-04-05,50\n01003,2020-04-03,7\n"
    loaded = load(
        tmp_path,
        {"cases.as_of": date(2020, 4, 3), "disease.preset": "sir", "disease.r0": 2},
        cases=cases,
    )
    assert loaded.cases.cumulative[:2].tolist() == [[10, 30, 50], [0, 7, 7]]
    state = loaded.scenario.state
    assert (state.removed + state.infected.sum(axis=1)).tolist() == [10, 7, 0, 0]


def test_seroprevalence_and_look_ahead(tmp_path):
    keys = {"cases.seroprevalence": 0.1, "cases.look_ahead": 3}
    state = load(tmp_path, keys, cases=LONG).scenario.state
    rate = CUMULATIVE[:, -4].sum() / (0.1 * sum(POPULATION))
    assert state.as_of == date(2020, 4, 15)
    assert np.allclose(state.infected[:, 0], DAILY[:, -3:].sum(axis=1) / rate)


def test_rows_that_conflict_matter_only_on_a_day_that_is_used(tmp_path):
    clean = load(tmp_path, cases=LONG).scenario.state
    loaded = load(tmp_path, cases=LONG + "01001,2020-04-06,3\n")
    assert np.array_equal(loaded.scenario.state.infected, clean.infected)
    assert "two counts on 2020-04-06" in notes(loaded)
    with pytest.raises(InputError, match=r"row 58.*two counts on 2020-04-18, 999 here"):
        load(tmp_path, cases=LONG + "01001,2020-04-18,999\n")


def test_a_row_that_covers_several_areas_is_shared_by_population(tmp_path):
    cases = "date,place,fips,cases\n2020-04-01,Big City,,930\n2020-04-01,Dover,2010,5\n"
    with pytest.raises(InputError, match=r'rename = { "Big City" = \["ID", "ID"\] }'):
        load(tmp_path, cases=cases)
    loaded = load(tmp_path, {"cases.rename": {"Big City": list(IDS[:2])}}, cases=cases)
    assert np.allclose(loaded.cases.cumulative[:, 0], [240, 690, 0, 5])


def test_cases_of_larger_areas_are_shared_by_population(tmp_path):
    loaded = load(tmp_path, cases="state_fips,date,cases\n1,2020-04-01,5475\n2,2020-04-01,3\n")
    assert np.allclose(loaded.cases.cumulative[:, 0], [1200, 3450, 825, 3])


def test_deaths_are_kept(tmp_path):
    loaded = load(tmp_path, cases=stacked("{0},{1},{2},{3}", "id,date,cases,deaths"))
    assert loaded.cases.deaths.tolist() == (CUMULATIVE - 1).tolist()


@pytest.mark.parametrize(
    ("cases", "keys", "message"),
    [
        (LONG + "01001,2020-04-19,-5\n", {}, "row 58, column 'count': -5 is negative"),
        (LONG + "01001,2020-04-31,5\n", {}, "row 58, column 'date': '2020-04-31' is not a date"),
        (LONG + "01001,2020-04-19,<5\n", {}, "row 58, column 'count': '<5' is not a number"),
        (LONG, {"cases.as_of": date(2021, 1, 1)}, "runs from 2020-04-05 to 2020-04-18"),
        (LONG, {"cases.reporting_rate": 0.001}, "more infections than residents"),
        (stacked("{0},{1},pcr,{2}\n{0},{1},lfd,{3}", "id,date,test,cases"), {}, 'where = { "test"'),
        (stacked("{0},{1},a,1\n{0},{1},b,1", "id,date,lab,new_cases"), {}, 'repeats = "sum"'),
        ("id,cases\n01001,5\n", {}, "no column was recognised as the date"),
    ],
)
def test_a_bad_cases_table(tmp_path, cases, keys, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, keys, cases=cases)


STATE = "id,subclinical,clinical,exposed,removed\n1003,3,2,1,400\n02010,0,0,0,7.5\n"


def test_a_state_file(tmp_path):
    state = load(tmp_path, state=STATE, cases=LONG).scenario.state
    assert state.infected.tolist() == [[0, 0, 0], [1, 2, 3], [0, 0, 0], [0, 0, 0]]
    assert state.removed.tolist() == [0, 400, 0, 7.5]


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (STATE.replace(",clinical", ",sick"), "no column 'clinical'"),
        (STATE.replace("400", "40000"), "state.csv: .*more infections than residents"),
        (STATE + "01003,0,0,0,0\n", "listed twice"),
        (STATE + "nowhere,100,0,0,0\n", "unknown places"),
    ],
)
def test_a_bad_state_file(tmp_path, state, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, state=state)


def test_deaths_after_as_of_do_not_reach_the_state(tmp_path):
    cases = "id,date,cumulative,deaths\n01001,2020-04-01,100,2\n01003,2020-04-03,7,0\n"
    keys = {"cases.as_of": date(2020, 4, 3), "cases.recovered_share": 0.5}
    then, later = (
        load(tmp_path, keys, cases=cases + more).scenario.state
        for more in ("", "01001,2020-04-05,150,40\n")
    )
    assert later.removed.tolist() == then.removed.tolist()
