"""Flows: edge lists, matrices, shares, leavers, unknown places and models."""

import json

import numpy as np
import pandas as pd
import pytest
from small_region import AREAS, FLOWS, IDS, POPULATION, TRIPS, load, notes, shares

from epiplan.errors import InputError

NAMES = ("Anasco", "Belair", "St Clair", "Dover")
LEAVERS = TRIPS - np.diag(np.diag(TRIPS))


def edges(header, form, trips=TRIPS, ids=IDS):
    pairs = zip(*np.nonzero(trips), strict=True)
    return "\n".join([header, *(form.format(ids[i], ids[j], trips[i, j]) for i, j in pairs), ""])


def matrix(trips, corner, ids=IDS, margins=False):
    frame = pd.DataFrame(trips, index=pd.Index(ids, name=corner), columns=ids)
    if margins:
        frame["Total"] = frame.sum(axis=1)
        frame.loc["Total"] = frame.sum()
    return frame.to_csv()


def trips_of(folder, flows, keys=None):
    return load(folder, keys, flows=flows).scenario.region.trips.toarray()


@pytest.mark.parametrize(
    ("flows", "keys"),
    [
        (edges("Arbeitsort;Wohnort;Pendler", "{1};{0};{2}"), {}),
        (edges("n,work_county,home_county", "{2},{1},{0}", ids=NAMES), {}),
        (edges("w_geocode,h_geocode,S000,SA01", "{1}000101,{0}000202,{2},1"), {}),
        (edges("from_id,from_name,to_id,to_name,trips", "{0},x,{1},y,{2}"), {}),
        (edges("a,b,c", "{1},{0},{2}"), {"flows.columns.origin": "b"}),
        (edges("", "{0} {1} {2}"), {}),
        (edges("from,to,n", "{0},{1},1\n{0},{1},{2}", np.maximum(TRIPS - 1, 0)), {}),
        (edges("from,to,mode,n", "{0},{1},Car,9\n{0},{1},All modes,{2}"), {}),
        (FLOWS + "01001,Total,5520\nAll areas,01001,4310\n", {}),
        (edges("from,to,weight", "{},{},{}", shares(TRIPS)), {}),
        (edges("from,to,weight", "{},{},{}", 100 * shares(TRIPS)), {}),
        (matrix(TRIPS, "origin\\destination"), {}),
        (matrix(TRIPS.T, "To", NAMES), {}),
        (pd.DataFrame(TRIPS, columns=IDS).assign(origin=IDS).to_csv(index=False), {}),
        (matrix(TRIPS, "from", margins=True), {}),
        (matrix(TRIPS, "from").replace(",0,", ",,"), {}),
        (matrix(shares(TRIPS).T, None), {}),
        (matrix(TRIPS.T, None), {"flows.rows": "destinations"}),
    ],
)
def test_every_layout_gives_the_same_trips(tmp_path, flows, keys):
    loaded = load(tmp_path, keys, flows=flows)
    assert np.allclose(loaded.scenario.region.trips.toarray(), shares(TRIPS))
    assert "WARNING" not in notes(loaded)


def test_a_matrix_that_does_not_say_its_direction_draws_a_warning(tmp_path):
    loaded = load(tmp_path, flows=matrix(TRIPS, None))
    assert np.allclose(loaded.scenario.region.trips.toarray(), shares(TRIPS))
    assert "WARNING: flows.csv: the matrix does not say which way" in notes(loaded)


def test_small_counts_are_not_taken_for_ids(tmp_path):
    trips = np.array([[3, 1, 2], [2, 3, 1], [1, 1, 2]])
    areas = "id,population\n1,500\n2,700\n3,900\n"
    flows = edges("x,src,dst", "{2},{0},{1}", trips, "123")
    found = load(tmp_path, areas=areas, flows=flows).scenario.region.trips
    assert np.allclose(found.toarray(), shares(trips))


@pytest.mark.parametrize(
    "flows",
    [
        edges("from,to,n", "{},{},{}", LEAVERS),
        matrix(LEAVERS, "from"),
        edges("from,to,share", "{},{},{}", LEAVERS / np.array(POPULATION)[:, None]),
        edges("from,to,percent", "{},{},{}", 100 * LEAVERS / np.array(POPULATION)[:, None]),
    ],
)
def test_without_flows_within_areas_the_other_residents_stay(tmp_path, flows):
    expected = LEAVERS + np.diag(POPULATION - LEAVERS.sum(axis=1))
    assert np.allclose(trips_of(tmp_path, flows), shares(expected))


def test_merging_areas_does_not_hide_that_only_leavers_are_counted(tmp_path):
    keys = {"areas.rename": {"01003": "01001", "01005": "01001"}}
    found = trips_of(tmp_path, edges("from,to,n", "{},{},{}", LEAVERS), keys)
    assert found[0, 1] == pytest.approx(700 / sum(POPULATION[:3]))


def test_an_area_without_trips_stays_at_home(tmp_path):
    flows = "".join(line for line in FLOWS.splitlines(True) if not line.startswith("01005"))
    loaded = load(tmp_path, flows=flows)
    assert loaded.scenario.region.trips.toarray()[2].tolist() == [0, 0, 1, 0]
    assert "no trips start in St. Clair County (01005)" in notes(loaded)


def test_unknown_places_are_dropped_up_to_five_percent(tmp_path):
    assert "dropped 3.2% of the trips" in notes(load(tmp_path, flows=FLOWS + "01001,far,1000\n"))
    flows = FLOWS + "01001,Dovr,2000\n"
    with pytest.raises(InputError, match=r'6.3% .* "Dovr" = "02010".*outside = "drop"'):
        load(tmp_path, flows=flows)
    assert np.allclose(trips_of(tmp_path, flows, {"flows.outside": "drop"}), shares(TRIPS))


def test_a_destination_can_mean_working_at_home(tmp_path):
    found = trips_of(tmp_path, FLOWS + "01003,WFH,9000\n", {"flows.home": ["WFH"]})
    assert np.allclose(found, shares(TRIPS + np.diag([0, 9000, 0, 0])))


def test_a_split_id_is_shared_at_both_ends(tmp_path):
    flows = "from,to,n\nA,A,100\nA,01005,20\n01005,01005,5\n02010,A,8\n"
    found = trips_of(tmp_path, flows, {"flows.rename": {"A": {"01001": 0.25, "01003": 0.75}}})
    assert np.allclose(found[[0, 3]], shares(np.array([[25, 75, 20, 0], [2, 6, 0, 0]])))


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        (edges("a,b,n", "{},{},{}"), "origin could be column 'a' or 'b'"),
        (edges("from,to,trips,workers", "{},{},{},3"), "'trips' or 'workers'"),
        (FLOWS.replace(",700", ",-700"), "row 7, column 'count': '-700' is negative"),
        (matrix(TRIPS, "from").replace("700", "?"), "row 3, column '02010'"),
        (edges("from,to,n", "x{},x{},{}"), r"none of its ids \(x01001"),
        (edges("from,to,n", "{},{},0"), "every flow is 0"),
        ("\n".join(",".join(map(str, row)) for row in TRIPS), "matrix without labels"),
    ],
)
def test_a_bad_flows_table(tmp_path, flows, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, flows=flows)


@pytest.mark.parametrize("model", ["gravity", "radiation"])
def test_modelled_trips_follow_their_formula_and_say_so(tmp_path, model):
    east, people = np.array([0, 1, 3, 7.5]), np.array(POPULATION, dtype=float)
    ends = ["lon,lat", *(f"{x},0" for x in east)]
    areas = "".join(f"{a},{b}\n" for a, b in zip(AREAS.splitlines(), ends, strict=True))
    loaded = load(
        tmp_path, {"flows.model": model, "flows.stay_share": 0.7}, areas=areas, flows=None
    )

    pull = np.zeros((4, 4))
    for i, j in zip(*np.nonzero(1 - np.eye(4)), strict=True):
        far = abs(east - east[i])
        nearer = people[far < far[j]].sum()
        radiation = people[j] / (nearer * (nearer + people[j]))
        pull[i, j] = people[j] / far[j] ** 2 if model == "gravity" else radiation
    assert np.allclose(loaded.scenario.region.trips.toarray(), 0.7 * np.eye(4) + 0.3 * shares(pull))
    assert notes(loaded).startswith("WARNING: The trips are modelled")


def test_social_distancing_files_give_trips_and_away_shares(tmp_path):
    lines = [
        "origin_census_block_group,device_count,completely_home_device_count,destination_cbgs,date"
    ]
    for k, area in enumerate(IDS):
        stops = json.dumps({IDS[k - 1]: 10}).replace('"', '""')
        lines.append(f'{area},100,{20 * k},"{stops}",2020-04-01')
    region = load(tmp_path, flows="\n".join(lines)).scenario.region
    assert np.allclose(region.away_share, [1, 0.8, 0.6, 0.4])
    assert np.array_equal(region.trips.toarray(), np.roll(np.eye(4), -1, axis=1))


def test_a_model_needs_coordinates(tmp_path):
    with pytest.raises(InputError, match="needs the position of each area"):
        load(tmp_path, {"flows.model": "gravity"}, flows=None)
