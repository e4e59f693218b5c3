"""Tables in the layouts of other countries' publishers, and columns that only look right."""

import io
import zipfile

import numpy as np
import pytest
from small_region import (
    AREAS,
    CUMULATIVE,
    DAILY,
    DATES,
    FLOWS,
    IDS,
    JOBS,
    POPULATION,
    TRIPS,
    load,
    long_cases,
    notes,
    shares,
)

from epiplan.errors import InputError
from epiplan.inputs.ids.ages import nested_bands
from epiplan.inputs.tables.dates import is_date

EDGES = [(IDS[i], IDS[j], TRIPS[i, j]) for i, j in zip(*np.nonzero(TRIPS), strict=True)]


def by_area(header, row, figures=POPULATION):
    """`row` makes the lines of one area from its id and its figure."""
    return "\n".join([header, *map(row, IDS, figures), ""])


def by_pair(header, row):
    return "\n".join([header, *(row(*edge) for edge in EDGES), ""])


def by_sex(total, men, women):
    return by_area(
        "id,sex,pop", lambda a, n: f"{a},{total},{n}\n{a},{men},{n - 90}\n{a},{women},90"
    )


@pytest.mark.parametrize(
    "areas",
    [
        by_area("id,population (thousands)", lambda a, n: f"{a},{n / 1000:.3f}"),
        by_area("id;Einwohner in 1 000", lambda a, n: f"{a};{n / 1000}".replace(".", ",")),
        by_area("GEO,SCALAR_FACTOR,VALUE", lambda a, n: f"{a},thousands,{n / 1000}"),
        by_area("id,Population (2000)", lambda a, n: f"{a},{n}"),
        by_area("unit,geo\\time\t2019 ", lambda a, n: f"THS,{a}\t{n / 1000} p"),
        by_area("地域コード,総人口,人口密度,世帯数", lambda a, n: f"{a},{n},7,8").encode("cp932"),
        by_area("SA2_MAINCODE_2016,Tot_P_M,Tot_P_P", lambda a, n: f"{a},1000,{n}"),
        by_sex("Persons", "Males", "Females"),
        by_sex(3, 1, 2),
        by_sex("男女計", "男", "女"),
        by_area("id,age,pop", lambda a, n: f"{a},00+,{n}\n{a},00_59,70\n{a},60+,9"),
        by_area(  # some people's age is unknown
            "id,age,pop",
            lambda a, n: f"{a},0,{n}" + "".join(f"\n{a},{k}9,{n // 4 - 50}" for k in range(4)),
        ),
        "id,name,pop\nDG,Germany,83166711\n01,North,54750\n02,South,21700\n"
        + by_area("", lambda a, n: f"{a},District {a},{n}"),
    ],
    ids=lambda areas: repr(areas[:40]),
)
def test_residents_are_counted_once_and_in_persons(tmp_path, areas):
    region = load(tmp_path, areas=areas).scenario.region
    assert region.ids == IDS
    assert np.allclose(region.population, POPULATION)


@pytest.mark.parametrize(
    "flows",
    [
        by_pair("Werkgemeente;Woongemeente;Banen", lambda a, b, n: f"{b};{a};{n}"),
        by_pair("DCLT;CODGEO;NBFLUX", lambda a, b, n: f"{b};{a};{n},0"),
        by_pair("従業地,常住地,人数", lambda a, b, n: f"{b},{a},{n}"),
        by_pair("works_in,lives_in,people", lambda a, b, n: f"{b},{a},{n}"),
        by_pair(
            "from,to,sex,n",
            lambda a, b, n: f"{a},{b},Persons,{n}\n{a},{b},Males,{n - 4}\n{a},{b},Females,4",
        ),
        by_area(",".join(IDS), lambda a, row: ",".join([a, *map(str, row)]), TRIPS),  # from R
        by_area(",".join(["0", *IDS]), lambda a, row: ",".join([a, *map(str, row)]), TRIPS),
        ",".join(["from", *IDS])
        + "".join(
            f"\n{name}," + ",".join(map(str, row))
            for name, row in zip(("Añasco", "Bélair", "St. Clair", "Dover"), TRIPS, strict=True)
        ),
        FLOWS + f",,{TRIPS.sum()}\n",
    ],
    ids=lambda flows: flows[:20],
)
def test_trips_run_the_right_way_and_are_counted_once(tmp_path, flows):
    region = load(tmp_path, {"value.source": "arrivals"}, flows=flows).scenario.region
    assert np.allclose(region.trips.toarray(), shares(TRIPS))
    assert np.allclose(region.value, TRIPS.sum(axis=0))


def test_eurostats_bulk_file(tmp_path):
    value = by_area(
        "freq,unit,geo\\TIME_PERIOD\t2018 \t2019 ",
        lambda a, n: f"A,EUR_HAB,{a}\t1 \t2 e\nA,MIO_EUR,{a}\t: c\t{n}.00 p",
        JOBS,
    )
    keys = {"value.where.unit": "MIO_EUR", "value.columns.value": "2019"}
    assert tuple(load(tmp_path, keys, value=value).scenario.region.value) == JOBS


def test_dates_within_the_names_of_columns(tmp_path):
    names = [f"{kind}_{day}" for kind in ("new_deaths", "new_cases") for day in DATES]
    rising = np.sort(DAILY)  # only the name shows that these are daily
    rows = np.hstack([0 * rising, rising])
    cases = by_area(",".join(["id", *names]), lambda a, row: ",".join([a, *map(str, row)]), rows)
    assert np.array_equal(load(tmp_path, cases=cases).cases.cumulative, rising.cumsum(axis=1))


def test_a_zip_files_metadata_is_not_its_table(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("17100139_MetaData.csv", "Cube Title,Product Id\nPopulation,17100139\n")
        archive.writestr("17100139.csv", AREAS)
    assert tuple(load(tmp_path, areas=packed.getvalue()).scenario.region.population) == POPULATION


@pytest.mark.parametrize(
    ("section", "text", "role"),
    [
        ("areas", by_area("id,population density", "{},{}".format), "population"),
        ("areas", by_area("id,area_km2", "{},{}".format), "population"),
        ("value", by_area("id,year", "{},2019".format), "value"),
        ("value", by_area("id,gdp_per_capita", "{},{}".format), "value"),
        ("flows", FLOWS.replace("count", "distance_km"), "count"),
        *(
            ("cases", long_cases(header=f"id,date,{name}"), "count")
            for name in ("cases_per_100k", "active_cases", "deaths", "cases_last_7_days", "age")
        ),
    ],
    ids=lambda value: value.partition("\n")[0],
)
def test_the_only_column_is_not_taken_against_its_name(tmp_path, section, text, role):
    with pytest.raises(InputError, match=f"{section}.csv: no column was recognised as the {role}"):
        load(tmp_path, **{section: text})
    name = text.partition("\n")[0].split(",")[-1]
    loaded = load(tmp_path, {f"{section}.columns.{role}": name}, **{section: text})
    assert getattr(loaded.settings, section).columns[role] == name


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"areas": by_area("id,age,pop", "{0},0-64,{1}\n{0},65+,90\n{0},85+,9".format)},
            r"'65\+' include '85\+'",
        ),
        ({"areas": by_area("id,0-64,65+,85+", "{},{},90,9".format)}, r"'65\+' include '85\+'"),
        (
            {"value": by_area("id,naics,emp", "{0},72,{1}\n{0},722,9".format)},
            r"72 includes 722.*\[value\]",
        ),
        ({"flows": FLOWS + ",01003,9000\n"}, "Some rows have no id"),
        (
            {"flows": by_area(",".join(IDS), lambda _, row: ",".join(map(str, row)), TRIPS)},
            "matrix without labels",
        ),
    ],
)
def test_refusals_name_the_cause(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **files)


@pytest.mark.parametrize(
    ("files", "note"),
    [
        (
            {"flows": by_pair("from,to,year,n", "{0},{1},2011,{2}\n{0},{1},2021,{2}".format)},
            "WARNING: flows.csv: the flows were summed over column 'year'",
        ),
        (
            {"cases": long_cases(np.full_like(CUMULATIVE, 5))},
            "WARNING: cases.csv: the counts never fall",
        ),
        (
            {"state": by_area("id,exposed,clinical,subclinical,removed", "{},.1,.1,.1,.2".format)},
            "people, not shares",
        ),
        ({"cases": long_cases(header="id,date,tests")}, "'tests' was taken for the count"),
        ({"areas": AREAS.replace("jobs", "workers")}, "'workers' was not taken for the value"),
    ],
)
def test_doubtful_readings_are_pointed_out(tmp_path, files, note):
    assert note in notes(load(tmp_path, **files))
    assert "WARNING" not in notes(load(tmp_path, cases=long_cases()))


def test_bands_that_only_touch_are_not_nested():
    assert nested_bands(["<5", "5-10", "10-15", "15 and over", "unknown"]) is None
    assert nested_bands(["Y_LT5", "Y_GE75", "Y80-84"]) == ("Y_GE75", "Y80-84")


def test_a_word_that_starts_like_a_month_is_none():
    assert not any(map(is_date, ["SA2_MAINCODE_2016", "decile 1 2020", "Market 12 20"]))
    assert all(map(is_date, ["1 févr. 2020", "3. März 2020", "2 de mayo de 2020", "Sept 1 2020"]))
