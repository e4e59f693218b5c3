"""Plain tables, and files written here to the layouts that SafeGraph and Advan document."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from epiplan.errors import InputError
from epiplan.inputs.areas.load import load_areas
from epiplan.inputs.document import Document
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.tables.settings import TableSettings
from epiplan.inputs.venues.distancing import read_away_shares
from epiplan.inputs.venues.load import load_venues
from epiplan.inputs.venues.panel import read_panel
from epiplan.model.venues.preparation import clipped_by_industry, spread_arrivals

A, B, FAR = "060750101001", "060750102001", "360610001001"
AREAS = f"census_block_group,population\n{int(A)},1000\n{int(B)},3000\n"  # zeros lost, as shipped
WEEK = np.tile([0] * 8 + [2] * 14 + [0] * 2, 7)


def load(folder, files, venues, **sections):
    for name, content in {"areas.csv": AREAS, **files}.items():
        if isinstance(content, str):
            (folder / name).write_text(content, encoding="utf-8")
        elif name.endswith(".parquet"):
            content.to_parquet(folder / name)
        else:
            content.to_csv(folder / name, index=False)
    keys = {"areas": {"file": "areas.csv"}, "venues": venues, "disease": {"r0": 2}, **sections}
    return load_venues(Document(keys, folder))


def notes(loaded):
    return " ".join(note for reading in loaded.readings for note in reading.notes)


# Plain tables

PLAIN = {
    "venues.csv": "id,name,naics,area_m2,dwell_minutes\n01,Café,722515,100,30\n2,Gym,713940,,150\n",
    "visitors.csv": f"venue,area,visitors\n1,{A},5\n1,{B},10\n2,{B},6\n2,{FAR},2\n",
    "visits.csv": "venue,hour,visits\n1,9,10\n2,9,8\n2,47,4\n",
}
TABLES = {
    "file": "venues.csv",
    "visitors": {"file": "visitors.csv"},
    "visits": {"file": "visits.csv"},
}
WIDE = np.zeros((2, 48), int)
WIDE[[0, 1, 1], [9, 9, 47]] = 10, 8, 4


@pytest.mark.parametrize(
    "visits",
    [
        PLAIN["visits.csv"],
        "venue,hour,visits\n1,10,10\n2,10,8\n2,48,4\n",
        "venue,day,hour,visits\n1,1,9,10\n2,1,9,8\n2,2,23,4\n",
        "venue,date,hour,n\n1,2020-03-02,9,10\n2,2020-03-02,9,8\n2,2020-03-03,23,4\n",
        "poi;time;count\n1;2020-03-02T09:00;10\n2;2020-03-02T09:00;8\n2;2020-03-03T23:00;4\n",
        "venue,date,time,n\n1,2020-03-02,9:00 AM,10\n2,2020-03-02,9:00 AM,8\n"
        "2,2020-03-03,11:00 PM,4\n",
        pd.DataFrame(WIDE, index=pd.Index([1, 2], name="venue")).reset_index(),
        pd.DataFrame(WIDE, index=pd.Index([1, 2], name="poi")).add_prefix("h").reset_index(),
    ],
)
def test_plain_tables(tmp_path, visits):
    loaded = load(tmp_path, PLAIN | {"visits.csv": visits}, TABLES)
    city, expected = loaded.city, np.zeros((48, 2))
    expected[9, 0] = 10
    # A quarter of the gym's visitors live elsewhere, and a stay there lasts two hours and a half.
    expected[[9, 10, 11, 47, 0, 1], 1] = 6, 6, 3, 3, 3, 1.5
    assert city.present == pytest.approx(expected)
    assert city.daily_visits == pytest.approx([5, 4.5])
    assert city.visitors.toarray().tolist() == [[5, 0], [10, 6]]
    assert city.floor_area == pytest.approx([1076.39, 1076.39])
    assert (city.venue_ids, city.venue_names) == (("01", "2"), ("Café", "Gym"))
    assert "1 venues have no floor area" in notes(loaded)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "venues.csv",
            "id,naics,sqft,stay\n1,7,9,9\n1,7,9,9\n",
            "row 3 repeats the venue of .*row 2",
        ),
        ("venues.csv", "id,naics,sqft,stay\n1,7,-9,9\n2,7,9,9\n", "row 2, column 'sqft'"),
        ("visits.csv", "venue,hour,visits\n1,9,1\n1,9,2\n", "repeats the venue and hour"),
        ("visits.csv", "venue,hour,visits\n1,9.5,1\n", "row 2, column 'hour' has a fraction"),
        ("visits.csv", "venue,hour,visits\nx,9,1\n", "none of its venues"),
        ("visits.csv", "venue,hour,visits\n1,9,0\n", "No resident"),
        ("visitors.csv", "venue,area,visitors\n1,nowhere,1\n", "none of its ids"),
    ],
)
def test_bad_plain_tables(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, PLAIN | {name: content}, TABLES)


def test_spreadsheet_codes_a_header_of_hours_and_a_column_named_area(tmp_path):
    files = {
        "venues.csv": 'id,naics,area,floor_area_sqft,stay\nv1,"722,511",10001,900,30\n',
        "visitors.csv": f"venue,area,visitors\nv1,{A},5\n",
        "visits.csv": pd.DataFrame(
            [range(0, 480, 20)], pd.Index(["v1"], name="venue")
        ).reset_index(),
    }
    city = load(tmp_path, files, TABLES).city
    assert (city.industries, city.floor_area[0], city.present[23, 0]) == (("722511",), 900, 460)


def test_floor_areas_are_clipped_within_large_industries():
    areas = np.concatenate([np.arange(101.0), [1, 1000]])
    clipped = clipped_by_industry(areas, ["a"] * 101 + ["b"] * 2)
    assert clipped.tolist() == [*np.clip(np.arange(101), 5, 95), 1, 1000]


def test_arrivals_are_spread_as_a_count_of_each_visit_would_be():
    random = np.random.default_rng(0)
    arrivals, stay = random.poisson(3, (24, 30)).astype(np.float32), random.uniform(0, 2000, 30)
    expected = arrivals.copy()
    for hour, venue in np.ndindex(arrivals.shape):
        for later in range(1, 40):
            part = np.clip(stay[venue] / 60 - later, 0, 1)
            expected[(hour + later) % 24, venue] += part * arrivals[hour, venue]
    spread_arrivals(arrivals, stay)
    assert arrivals == pytest.approx(expected, rel=1e-5)


# Vendors' files


def patterns(week="2021-07-05", hourly=WEEK, **ids):
    return pd.DataFrame(
        {
            **(ids or {"placekey": ["222-222@5vg-7gq-aaa", "223-222@5vg-7gq-bbb"]}),
            "location_name": ["Joe's, Inc.", 'The "Gym"'],
            "date_range_start": f"{week}T00:00:00-07:00",
            "date_range_end": "2021-07-12T00:00:00-07:00",
            "raw_visit_counts": int(WEEK.sum()),
            "raw_visitor_counts": 90,
            "visits_by_day": json.dumps([28] * 7),
            "visits_by_each_hour": json.dumps(hourly.tolist(), separators=(",", ":")),
            "poi_cbg": [A, ""],
            "visitor_home_cbgs": [json.dumps({A: 4, B: 12}), json.dumps({B: 4, "CA:59150001": 4})],
            "visitor_home_aggregation": json.dumps({A[:11]: 9}),
            "distance_from_home": "",
            "median_dwell": [30.0, 45.5],
            "bucketed_dwell_times": json.dumps({"<5": 1, "5-20": 9}),
        }
    )


KEYS = {"placekey": patterns()["placekey"].tolist()}
OLD = {"safegraph_place_id": ["sg:" + "a" * 32, "sg:" + "b" * 32]}
KIND = {
    "top_category": "Any",
    "sub_category": ["Snack Bars", "Fitness"],
    "naics_code": [722515, 713940],
}
METRES = {"wkt_area_sq_meters": [100, 200], "polygon_class": "OWNED_POLYGON"}
FEET = {"includes_parking_lot": False, "area_square_feet": [1076.39, 2152.78]}
APART = {"file": "core.csv", "geometry": {"file": "geo.csv"}}


def delivery(ids, geometry, weekly):
    places = {"core.csv": pd.DataFrame(ids | KIND), "geo.csv": pd.DataFrame(ids | geometry)}
    return places | {"p-1.csv.gz": weekly}


def advan(frame=None):
    return (
        (patterns() if frame is None else frame).assign(**KIND, **METRES).rename(columns=str.upper)
    )


def twice_encoded(frame):
    return frame.assign(
        **{c: frame[c].map(json.dumps) for c in ("VISITOR_HOME_CBGS", "VISITS_BY_EACH_HOUR")}
    )


V1 = patterns("2020-03-01", **OLD).assign(location_name=["Joe's, Inc.", "Gym"])
LAYOUTS = {
    "v1": (
        delivery(OLD, FEET, V1) | {"p-1.csv.gz": V1.to_csv(index=False).replace('""', '\\"')},
        APART,
    ),
    "v2": (delivery(OLD, FEET, patterns("2020-06-01", **OLD)), APART),
    "both ids": (delivery(OLD, FEET, patterns(**KEYS, **OLD)), APART),
    "placekey": (delivery(KEYS, METRES, patterns()), APART),
    "advan": ({"p-1.csv.gz": advan()}, {}),
    "encoded twice": ({"p-1.csv": twice_encoded(advan())}, {}),
    "bars": ({"p-1.csv": advan().to_csv(index=False, sep="|")}, {}),
    "parquet": (
        {
            "p-1.parquet": advan().assign(
                DATE_RANGE_START=pd.Timestamp("2023-01-02"), VISITS_BY_EACH_HOUR=[WEEK.tolist()] * 2
            )
        },
        {},
    ),
}
PATTERNS = {"patterns": {"file": "p-*"}}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_generation_gives_the_same_city(tmp_path, layout):
    files, keys = LAYOUTS[layout]
    city = load(tmp_path, files, {**PATTERNS, "scale": 10, **keys}).city
    assert city.present == pytest.approx(np.outer(WEEK, [10, 5]))
    assert city.visitors.toarray().tolist() == [[4, 0], [12, 4]]
    assert city.floor_area == pytest.approx([1076.39, 2152.78])
    assert city.stay.tolist() == [30, 45.5]
    assert [city.title(city.industries[k]) for k in city.industry] == ["Snack Bars", "Fitness"]
    assert city.venue_names[0] == "Joe's, Inc."


PANEL = f"""date_range_start,date_range_end,region,iso_country_code,census_block_group,\
number_devices_residing,number_devices_primary_daytime
2021-07-05T00:00:00-07:00,2021-07-12,ca,US,{A},90,1
2021-07-05T00:00:00-04:00,2021-07-12,nv,US,{A},10,1
2021-07-05T00:00:00-07:00,2021-07-12,ca,US,{B},700,1
2021-07-05T00:00:00-04:00,2021-07-12,ny,US,{FAR},999,1
2021-07-12T00:00:00-07:00,2021-07-19,ca,US,{A},100,1
2021-07-12T00:00:00-07:00,2021-07-19,ca,US,{B},300,1
"""


def test_the_panel_scales_each_week_and_weeks_pool_across_a_change_of_id(tmp_path):
    files = {
        "p-1.csv": advan(patterns("2021-06-28", **OLD)),
        "p-2.csv": advan(patterns("2021-07-05", **KEYS, **OLD)),
        "p-3.csv": advan(patterns("2021-07-12")),
        "panel.csv": PANEL,
    }
    days = {"start": "2021-07-11", "end": "2021-07-12"}
    city = load(tmp_path, files, {**PATTERNS, "panel": {"file": "panel.csv"}, **days}).city
    assert city.present[[12, 36], 0].tolist() == [2 * 5, 2 * 10]
    assert (city.days, str(city.start), len(city.venue_ids)) == (2, "2021-07-11", 2)
    assert city.visitors.toarray()[:, 0] == pytest.approx(np.array([12 * 10, 36 * 6]) / 7.5)


def test_patterns_plus_is_not_scaled_again(tmp_path):
    plus = advan(patterns(id_store=[11, 12], persistent_id_store=[7, 8]))
    plus.columns = plus.columns.str.removeprefix("RAW_")
    loaded = load(
        tmp_path,
        {"p-1.csv": plus, "panel.csv": PANEL},
        {**PATTERNS, "panel": {"file": "panel.csv"}},
    )
    assert (loaded.city.venue_ids, loaded.city.present[12, 0]) == (("11", "12"), 2)
    assert "WARNING: the patterns count devices" not in notes(loaded)
    (tmp_path / "p-1.csv").unlink()
    assert "WARNING: the patterns count devices" in notes(
        load(tmp_path, {"p-2.csv": advan()}, PATTERNS)
    )


@pytest.mark.parametrize(
    ("visits", "counts", "at_noon"), [(196, "arrivals", 4), (98, "present", 2)]
)
def test_the_weeks_total_tells_arrivals_from_people_present(tmp_path, visits, counts, at_noon):
    weekly = advan().assign(RAW_VISIT_COUNTS=visits, MEDIAN_DWELL=120)
    loaded = load(tmp_path, {"p-1.csv": weekly}, {**PATTERNS, "scale": 1})
    assert (loaded.settings.venues.counts, loaded.city.present[12, 0]) == (counts, at_noon)


@pytest.mark.parametrize(("week", "at_five"), [("2020-06-01", 2), ("2021-06-07", 9)])
def test_the_false_peak_of_2020_is_smoothed(tmp_path, week, at_five):
    hourly = np.where(np.arange(168) % 24 == 17, 9, WEEK)  # midnight UTC, seven hours west
    city = load(tmp_path, {"p-1.csv": advan(patterns(week, hourly))}, {**PATTERNS, "scale": 1}).city
    assert set(city.present[17::24, 0]) == {at_five}


def test_malls_and_venues_elsewhere_or_without_visitors_are_left_out(tmp_path):
    more = advan(patterns(placekey=["mall", "far"])).assign(POI_CBG=[A, FAR])
    empty = advan(patterns(placekey=["c", "d"])).assign(VISITOR_HOME_CBGS=["{}", ""])
    files = {
        "p-1.csv": advan().assign(PARENT_PLACEKEY=["mall", ""]),
        "p-2.csv": more,
        "p-3.csv": empty,
    }
    assert load(tmp_path, files, PATTERNS).city.venue_ids == tuple(KEYS["placekey"])
    assert load(tmp_path, files, {**PATTERNS, "keep_parents": True}).city.venue_ids[2:] == ("mall",)


def test_block_groups_add_up_to_larger_areas(tmp_path):
    files = {"areas.csv": "fips,population\n06075,4000\n06081,500\n", "p-1.csv": advan()}
    assert load(tmp_path, files, PATTERNS).city.visitors.toarray().tolist() == [[16, 4], [0, 0]]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (advan(), r"p-2\.csv, row 2 repeats venue .* week of 2021-07-05"),
        (advan(patterns("2021-07-19")), "do not cover 2021-07-12"),
        (advan(patterns("2021-07-12", WEEK[:24])), r"p-2\.csv, row 2, column .* list of 168"),
        (advan(patterns("2021-07-12", -WEEK)), "list of 168 counts"),
        (advan().assign(VISITOR_HOME_CBGS=["{}", '{"06']), "row 3, column .* JSON object"),
        (advan().assign(POPULARITY_BY_HOUR=""), "Monthly Patterns"),
    ],
)
def test_bad_patterns(tmp_path, second, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, {"p-1.csv": advan(), "p-2.csv": second}, PATTERNS)


def distancing(day, at_home):
    return pd.DataFrame(
        {
            "origin_census_block_group": [A, B, FAR],
            "date_range_start": f"{day}T00:00:00-07:00",
            "date_range_end": "2021-07-31T00:00:00-07:00",
            "device_count": [100, 200, 50],
            "completely_home_device_count": [*at_home, 1],
            "median_home_dwell_time": [720, 1080, 0],
            "at_home_by_each_hour": json.dumps([9] * 24),
            "destination_cbgs": [
                json.dumps(d) for d in ({A: 90, B: 30, FAR: 5}, {B: 150, A: 8}, {A: 1})
            ],
            "candidate_device_count": 999,
        }
    )


DISTANCING = {
    "sd-1.csv.gz": distancing("2021-07-05", [20, 100]),
    "sd-2.csv.gz": distancing("2021-07-06", [40, 140]),
}


def test_social_distancing_gives_each_days_away_shares(tmp_path):
    keys = {**PATTERNS, "distancing": {"file": "sd-*"}}
    loaded = load(tmp_path, {"p-1.csv": advan(), **DISTANCING}, keys)
    assert loaded.city.away_share[:3] == pytest.approx(
        np.array([[0.8, 0.5], [0.6, 0.3], [0.7, 0.4]])
    )
    assert "lack 5 of the 7 days" in notes(loaded)


def test_social_distancing_gives_an_area_scenarios_flows(tmp_path):
    load(tmp_path, {"p-1.csv": advan(), **DISTANCING}, PATTERNS)
    keys = {"areas": {"file": "areas.csv"}, "flows": {"file": "sd-*"}}
    region = load_areas(Document(keys, tmp_path)).scenario.region
    assert region.away_share == pytest.approx([0.5, 0.25])
    assert region.trips.toarray() == pytest.approx(np.array([[2 / 3, 1 / 3], [8 / 38, 30 / 38]]))


def test_safegraphs_published_county_panel_and_distancing(data):
    groups = pd.read_csv(data / "venues/cbg_pop.csv.gz")
    people = groups.groupby(groups["poi_cbg"] // 10**7)["unweighted_pop"].sum()
    counties = Directory([f"{code:05}" for code in people.index])
    panel, _ = read_panel(
        TableSettings(file=data / "venues/panel.csv"), counties, people.to_numpy()
    )
    assert panel.people_per_device == pytest.approx([17], abs=0.3)
    file = data / "venues/distancing.csv"
    away, _ = read_away_shares(TableSettings(file=file), counties, date(2020, 6, 1), 14)
    rows = (
        pd.read_csv(file)
        .query("state_fips == 36 and county_fips == 61")
        .groupby("date")
        .sum(numeric_only=True)
    )
    expected = 1 - rows["completely_home_device_count"] / rows["device_count"]
    assert away[:, counties.ids.index("36061")] == pytest.approx(expected.to_numpy())


def test_patterns_may_end_in_a_row_of_totals(tmp_path):
    total = pd.DataFrame({"PLACEKEY": ["Total"], "RAW_VISIT_COUNTS": [2 * WEEK.sum()]})
    loaded = load(tmp_path, {"p-1.csv": pd.concat([advan(), total])}, PATTERNS)
    assert loaded.city.venue_ids == tuple(KEYS["placekey"])
    assert "dropped 1 total row" in notes(loaded)
