"""The areas table, its ids, and the value."""

import json

import numpy as np
import pandas as pd
import pytest
from small_region import AREAS, FLOWS, IDS, JOBS, POPULATION, TRIPS, load, notes, shares

from epiplan.errors import InputError
from epiplan.inputs.areas import roster
from epiplan.inputs.areas.load import load_areas
from epiplan.inputs.document import Document
from epiplan.inputs.ids.directory import AMBIGUOUS, UNKNOWN, Directory


def rows(header, form, *columns):
    return header + "\n" + "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


def test_the_plain_files(tmp_path):
    region = load(tmp_path).scenario.region
    assert (region.ids, region.names[0], region.unit) == (IDS, "Añasco County", "jobs")
    assert (tuple(region.population), tuple(region.value)) == (POPULATION, JOBS)
    assert np.allclose(region.trips.toarray(), shares(TRIPS))


def test_pandas_tables_stand_in_for_files(tmp_path):
    areas = pd.DataFrame({"population": POPULATION}, index=pd.Index(IDS, name="fips"))
    flows = pd.DataFrame(TRIPS, index=IDS, columns=IDS)
    keys = {"areas": {"file": areas}, "flows": {"file": flows}}
    region = load_areas(Document(keys, tmp_path)).scenario.region
    assert region.ids == IDS
    assert np.allclose(region.trips.toarray(), shares(TRIPS))


@pytest.mark.parametrize(
    "areas",
    [
        rows("Nr;Kennziffer;Kreis;Einwohner", "{0};{1};K{0};{2}", range(1, 5), IDS, POPULATION),
        rows("objectid,xyz,inhabitants", "{},{},{}", range(4), IDS, POPULATION),
        rows(
            "Municipios;Total", "{} Villa;{}", IDS, (f"{n:_}".replace("_", ".") for n in POPULATION)
        ),
        rows("GEO_ID,total", "0500000US{},{}", IDS, POPULATION),
        rows("STATE,COUNTY,POP", "{},{},{}", (1, 1, 1, 2), (1, 3, 5, 10), POPULATION),
        rows("", "{},{}", IDS, POPULATION),
        rows("code,0-17,18-64,65+", "{},1000,2000,{}", IDS, np.array(POPULATION) - 3000),
        rows("code,age,pop", "{0},young,1000\n{0},old,{1}", IDS, np.array(POPULATION) - 1000),
        rows("geo,sex,age,values", "{0},F,TOTAL,9\n{0},T,Y5,7\n{0},T,TOTAL,{1}", IDS, POPULATION),
        rows("id,group,pop", "{0},Under 5,9\n{0},All ages,{1}\n{0},5+,70", IDS, POPULATION),
    ],
)
def test_columns_and_breakdowns_are_found(tmp_path, areas):
    region = load(tmp_path, areas=areas).scenario.region
    assert tuple(region.population) == POPULATION
    assert np.allclose(region.trips.toarray(), shares(TRIPS))


@pytest.mark.parametrize(
    "extra",
    [
        "Total,,76450,0\n",
        ",Total,76450,0\n",
        "99,Freedonia,76450,0\n",
        "01000,North,54750,0\n02000,South,21700,0\n00000,Freedonia,76450,0\n",
        "01,North,54750,0\n02,South,21700,0\n",
        "R1,North,46500,0\nR2,South,29950,0\nN,Freedonia,76450,0\n",
    ],
)
@pytest.mark.parametrize("on_top", [False, True])
def test_totals_are_never_counted(tmp_path, extra, on_top):
    areas = AREAS.replace("\n", "\n" + extra, 1) if on_top else AREAS + extra
    loaded = load(tmp_path, areas=areas)
    assert loaded.scenario.region.ids == IDS
    assert "total row" in notes(loaded)


def test_a_sum_of_a_few_round_figures_is_no_proof_of_a_total(tmp_path):
    areas, flows = "id,population\nA,100\nB,200\nC,300\n", "from,to,n\nA,A,5\nA,B,1\nB,B,4\n"
    loaded = load(tmp_path, areas=areas, flows=flows)
    assert loaded.scenario.region.ids == ("A", "B", "C")
    assert "WARNING: flows.csv: no trips start in C" in notes(loaded)


def test_an_area_that_equals_a_sum_by_chance_is_kept(tmp_path):
    areas = rows("id,population", "{},{}", IDS, (1001, 2002, 3004, 6007))
    assert load(tmp_path, areas=areas).scenario.region.ids == IDS


@pytest.mark.parametrize(
    ("areas", "message"),
    [
        (AREAS + "01003,Again,5,5\n", r"row 6: '01003' is listed twice \(also in areas.csv, row 3"),
        (rows("id,year,pop", "{0},2019,{1}\n{0},2020,{1}", IDS, POPULATION), 'where = { "year"'),
        (AREAS.replace("21700,9100", ","), "row 5, column 'population': the number is missing"),
        (AREAS + "02011\n", "row 6, column 'population'"),
        (AREAS.replace("12000", "many"), "row 2, column 'population': 'many'"),
        (AREAS.replace("01003", ""), "row 3, column 'id': the id is missing"),
        (AREAS.replace("population", "a").replace("jobs", "b"), "could be column 'a' or 'b'"),
        (AREAS.replace("population", "gdp"), "no column was recognised as the population"),
    ],
)
def test_a_bad_areas_table(tmp_path, areas, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, areas=areas)


def test_a_place_may_be_called_all(tmp_path):
    areas, flows = (text.replace("01003", "ALL") for text in (AREAS, FLOWS))
    assert len(load(tmp_path, areas=areas, flows=flows).scenario.region) == 4


def test_an_id_that_joins_two_codes(tmp_path):
    both = '"01001,01003"'
    shared = load(tmp_path, value=f"id,jobs\n{both},465\n01005,1\n02010,2\n").scenario.region
    assert np.allclose(shared.value, [120, 345, 1, 2])
    areas = f"id,population\n{both},50000\n01005,9000\n02010,20000\n"
    merged = load(tmp_path, {"value.source": "arrivals"}, areas=areas).scenario.region
    assert merged.value[0] == TRIPS[:, :2].sum()


def test_the_limit_on_areas(tmp_path, monkeypatch):
    monkeypatch.setattr(roster, "MOST_AREAS", 3)
    with pytest.raises(InputError, match="4 areas, and the limit is 3"):
        load(tmp_path)


@pytest.mark.parametrize(
    "keys",
    [{"areas.prefix": 2}, {"areas.rename": dict(zip(IDS, ["01"] * 3 + ["02"], strict=True))}],
)
def test_merged_areas_take_their_parts_rows_in_other_tables(tmp_path, keys):
    region = load(tmp_path, keys).scenario.region
    merge = np.array([[1, 1, 1, 0], [0, 0, 0, 1]])
    assert region.ids == ("01", "02")
    assert region.value.tolist() == (merge @ JOBS).tolist()
    assert np.allclose(region.trips.toarray(), shares(merge @ TRIPS @ merge.T))


def test_names_join_without_case_accents_and_kinds_but_never_nearly():
    names = ["New York County", "Forlì-Cesena", "St. Clair County, Alabama", "Lake County", "Lake"]
    areas = Directory(["1", "02", "3", "4", "5", "6", "7"], [[*names, "Twin", "Twin"]])
    wanted = {
        "NEW YORK": 0, "New York City": UNKNOWN, "forli'_cesena": 1, "Saint Clair": 2, "2.0": 1,
        "Lake": 4, "lake county": 3, "Twin": AMBIGUOUS, "Forli-Cesna": UNKNOWN,
    }  # fmt: skip
    assert areas.locate(list(wanted)).tolist() == list(wanted.values())
    assert areas.near("Forli-Cesna", range(7)) == 1


@pytest.mark.parametrize(
    ("value", "keys"),
    [
        (rows("FIPS,employees", "{}.0,{}", map(int, IDS), JOBS), {}),
        (rows("county,gdp", "{},{}", ["ANASCO", "belair", "St Clair", "Dover"], JOBS), {}),
        (rows("w_geocode,C000", "{0}0001,1\n{0}0002,{1}", map(int, IDS), np.array(JOBS) - 1), {}),
        (rows("u,v", "{0}a,1\n{0}b,{1}", IDS, np.array(JOBS) - 1), {"value.prefix": 5}),
        (rows("id,jobs", "{0},{1}\n{0}01,{1}", IDS, JOBS), {"value.prefix": 5}),
        (
            rows("id,naics,emp", "{0},00,{1}\n{0},11,5\n{0},72,{2}", IDS, JOBS, np.array(JOBS) - 5),
            {},
        ),
        (rows("id,jobs", "{0},1\n{0},{1}", IDS, np.array(JOBS) - 1), {"value.repeats": "sum"}),
        (rows("id,jobs", "{},{}", IDS, JOBS) + "Total,38300\nelsewhere,n/a\n", {}),
    ],
)
def test_a_value_table_joins(tmp_path, value, keys):
    assert tuple(load(tmp_path, keys, value=value).scenario.region.value) == JOBS


def test_a_chain_of_crosswalks_maps_merges_and_splits(tmp_path):
    files = {
        "value": "postcode,jobs\np1,100\np2,300\np3,1000\np4,50\n",
        "first": "zone,postcode\nz1,p1\nz1,p2\nz2,p3\n",
        "second": "zone,county,pct\nz1,1001,25\nz1,1003,75\nz2,1005,100\n",
    }
    keys = {"value.rename": ["first.csv", {"file": "second.csv"}, {"p4": {"02010": 0.5}}]}
    loaded = load(tmp_path, keys, **files)
    assert loaded.scenario.region.value.tolist() == [100, 300, 1000, 25]
    opened = {path.name for reading in loaded.readings for path in reading.files}
    assert {"first.csv", "second.csv"} <= opened


def squares(ids, edges):
    def square(left, right):
        ring = [[left, 0], [right, 0], [right, 1], [left, 1], [left, 0]]
        return {"type": "Polygon", "coordinates": [ring]}

    features = [
        {"type": "Feature", "id": id_, "properties": {}, "geometry": square(*edges[k : k + 2])}
        for k, id_ in enumerate(ids)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_shares_from_the_overlap_of_two_shapes_files(tmp_path):
    files = {"old": squares("ab", [0, 2.5, 4]), "shapes": squares(IDS, range(5))}
    keys = {"value.rename": {"file": "old.csv", "overlap": "shapes.csv"}}
    region = load(tmp_path, keys, value="id,jobs\na,100\nb,30\n", **files).scenario.region
    assert np.allclose(region.value, [40, 40, 20 + 10, 20])
    assert np.allclose(region.coordinates, [[k + 0.5, 0.5] for k in range(4)])


@pytest.mark.parametrize("form", ["gpkg", "shp", "shp.zip", "geojson"])
def test_shapes_in_any_projection(tmp_path, form):
    import geopandas

    frame = geopandas.GeoDataFrame.from_features(json.loads(squares(IDS, range(5))), crs=4326)
    frame.assign(code=IDS)[::-1].to_crs(3857).to_file(tmp_path / f"s.{form}")
    region = load(tmp_path, {"shapes.file": f"s.{form}"}).scenario.region
    assert np.allclose([s.bounds for s in region.shapes], [[k, 0, k + 1, 1] for k in range(4)])


def test_shapes_in_metres_need_their_projection(tmp_path):
    shapes = squares(IDS, np.arange(5) * 111_319.49)
    with pytest.raises(InputError, match="not in degrees"):
        load(tmp_path, shapes=shapes)
    region = load(tmp_path, {"shapes.crs": "EPSG:3857"}, shapes=shapes).scenario.region
    assert np.allclose(region.coordinates[:, 0], [0.5, 1.5, 2.5, 3.5])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (
            rows("county,jobs", "{},{}", ["Anasco", "Bellair", "St Clair", "Dover"], JOBS),
            'no row for Bélair County.*rename = { "Bellair" = "01003" }',
        ),
        (rows("from_id,id2,jobs", "{},{},{}", IDS, IDS[::-1], JOBS), "match the areas differently"),
        (rows("id,jobs,gdp", "{0},{1},7", IDS, JOBS), "'jobs' or 'gdp'"),
        ("id,jobs\n3.6005E+10,1\n", "spreadsheet has rounded"),
    ],
)
def test_a_doubtful_value_table_stops(tmp_path, value, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, value=value)


def test_residents_are_never_the_default_value(tmp_path):
    areas = rows("id,population", "{},{}", IDS, POPULATION)
    region = load(tmp_path, areas=areas).scenario.region
    assert np.allclose(region.value, 0.4 * np.array(POPULATION) @ shares(TRIPS))
    assert "No value was given" in region.notes[0]
    chosen = load(tmp_path, {"value.columns.value": "population"}, areas=areas)
    assert "WARNING: The value is counted where people live" in notes(chosen)


def test_arrivals_count_those_from_outside(tmp_path):
    loaded = load(tmp_path, {"value.source": "arrivals"}, flows=FLOWS + "far,01001,50\n")
    assert (
        loaded.scenario.region.value.tolist()
        == (TRIPS.sum(axis=0) + np.array([50, 0, 0, 0])).tolist()
    )
