"""[ages], [schools] and what else a scenario says by age, from small files and from real ones."""

import numpy as np
import pandas as pd
import pytest
from real_scenarios import real, write

import epiplan as ep
from epiplan.inputs.areas.load import load_areas
from epiplan.inputs.document import Document, to_toml
from epiplan.inputs.ids.ages import bands_among

PEOPLE = np.array([[200, 600, 200], [900, 1800, 300]])
BANDS = ("0-19", "20-64", "65+")
DAILY = {
    "home": [[0.6, 2.0, 0.1], [0.9, 1.0, 0.2], [0.2, 0.9, 0.8]],
    "school": [[7.0, 0.8, 0], [0.35, 0.1, 0], [0, 0, 0]],
    "work": [[0.1, 0.3, 0], [0.1, 5.0, 0.1], [0, 0.4, 0.1]],
    "community": [[2.0, 2.0, 0.4], [0.9, 3.0, 0.4], [0.9, 2.0, 1.2]],
}
QUICK = {"compare.baselines": [], "report.page": False}
WIDE = "id,0-19,20-64,65+\nA,200,600,200\nB,900,1800,300\n"


def rows(*lines):
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


@pytest.fixture
def load(tmp_path):
    """Load a small scenario with some files and keys changed, and again as it would be stored."""

    def loaded(keys=None, **files):
        texts = {
            "areas": "id,population\nA,1000\nB,3000\n",
            "flows": "origin,destination,count\nA,A,8\nA,B,2\nB,A,3\nB,B,27\n",
            "ages": WIDE,
            **{name: rows(*matrix) for name, matrix in DAILY.items()},
            **files,
        }
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        sections = {name: {"file": f"{name}.csv"} for name in ("areas", "flows", "ages")}
        sections["ages"]["contacts"] = {name: f"{name}.csv" for name in DAILY}
        first = load_areas(Document(sections, tmp_path).with_keys(keys or {}))
        (stored := tmp_path / "stored.toml").write_text(to_toml(first.settings, tmp_path), "utf-8")
        again = load_areas(Document.read(stored))
        assert again.settings == first.settings
        assert again.scenario.ages.people == pytest.approx(first.scenario.ages.people)
        return first

    return loaded


def notes(loaded):
    found = [*loaded.scenario.notes, *(n for one in loaded.readings for n in one.notes)]
    assert len(set(found)) == len(found)
    assert "rows-unaccounted" not in [note.code for note in found]
    return {note.code: note for note in found}


def long(labels, *more):
    cells = [(a, label, PEOPLE[i, k]) for i, a in enumerate("AB") for k, label in enumerate(labels)]
    return rows(("id", "age", "people"), *cells, *more)


@pytest.mark.parametrize(
    ("labels", "bands"),
    [
        (["Age0-4", "Age5-89", "Age90-90"], ["0-4", "5-89", "90+"]),
        (["Under 5 years", "5 to 84 years", "85 and over"], ["0-4", "5-84", "85+"]),
        (["Y_LT5", "Y5-79", "Y80-84", "Y_GE85", "Y_GE80"], ["0-4", "5-79", "80-84", "85+"]),
        (["age_0_4", "age_5_64", "age_65_plus", "age_85_plus"], ["0-4", "5-64", "65+"]),
        (["[0,20)", "[20,65)", "65+"], list(BANDS)),
        (["0", "20", "65"], list(BANDS)),
        (["<5", "5–98", "99", "100+"], ["0-4", "5-98", "99+", "99+"]),
    ],
)
def test_labels_as_publishers_write_them(labels, bands):
    assert list(bands_among(["total", *labels, "2019"], "ages.csv").values()) == bands


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        "id,total,65+,of_which_85+,0-19,20-64\nB,3000,300,9,900,1800\nA,1000,200,7,200,600\n",
        "id,m_0_19,f_0_19,m_20_64,f_20_64,m_65+,f_65+\nA,50,150,300,300,1,199\nB,1,899,900,900,0,300",
        "id,sex,0-19,20-64,65+\nA,M,50,300,1\nA,F,150,300,199\nB,M,1,900,0\nB,F,899,900,300\n",
        long(BANDS),
        long(["Y_LT20", "Y20-64", "Y_GE65"], ("A", "TOTAL", 1000), ("A", "Y_GE85", 9)),
    ],
)
def test_every_layout_gives_the_same_people(load, table):
    loaded = load(ages=table)
    assert loaded.scenario.ages.bands == BANDS
    assert loaded.scenario.ages.people == pytest.approx(PEOPLE)
    assert "ages-as-shares" not in notes(loaded)


@pytest.mark.parametrize("table", [WIDE, long(BANDS)])
def test_the_areas_table_serves_by_default(load, table):
    assert load({"ages.file": None}, areas=table).scenario.ages.people == pytest.approx(PEOPLE)


@pytest.mark.parametrize(
    "table", ["0-19,20-64,65+\n0.2,0.5,0.3\n", "band,n\n0-19,2\n20-64,5\n65+,3\n"]
)
def test_one_distribution_serves_the_whole_region(load, table):
    people = load(ages=table).scenario.ages.people
    assert people == pytest.approx(np.outer([1000, 3000], [0.2, 0.5, 0.3]))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"ages": "id,0-19,30-64,65+\nA,1,1,1\n"}, "ages.csv has no band for age 20"),
        ({"ages": "id,0-19,20-64\nA,1,1\n"}, "ages.csv has no band for age 65"),
        ({"ages": "id,m_0_64,m_65+\nA,1,1\n"}, "one sex only"),
        ({"ages": "id,people\nA,1\nB,2\n"}, "ages.csv has no ages"),
        ({"ages": WIDE + "A,1,2,3\n"}, "listed twice"),
        ({"ages": WIDE.replace("600", "")}, "ages.csv, row 2, column '20-64'"),
        ({"ages": WIDE.replace("A", "X").replace("B", "Y")}, "ages.csv: none of its ids"),
        ({"work": "1,2,3\n4,5,6\n"}, "work.csv is not square"),
        ({"work": "n/a,.2,0.3\n4,5,6\n7,8,9\n"}, "work.csv, row 1"),
        ({"work": "1,2\n4,5\n"}, r"work\.csv.* differ in size"),
        ({"work": "1,2,3\n4,-5,6\n7,8,9\n"}, "work.csv, row 2"),
        ({"work": ".5,.5,0\n0,1,0\n0,0,0\n"}, "work.csv sums to 1.*ages.weights.work"),
    ],
)
def test_a_fault_names_its_file(load, files, message):
    with pytest.raises(ep.InputError, match=message):
        load(**files)


WORK = pd.DataFrame(DAILY["work"], BANDS, BANDS)


@pytest.mark.parametrize(
    "text",
    [
        WORK.to_csv(),
        WORK.to_csv(index=False),
        WORK.to_csv(header=False),
        WORK.iloc[[2, 0, 1], [1, 2, 0]].to_csv(index_label="age"),
        WORK.assign(source="survey", age=BANDS).to_csv(index=False),
        WORK.assign(Total=WORK.sum(axis=1)).to_csv() + "Total,0.2,5.7,0.2,6.1\n",
        WORK.set_axis([0, 20, 65]).set_axis([0, 20, 65], axis=1).to_csv(index_label="age"),
        WORK.to_csv(sep=";", decimal=","),
        pd.DataFrame(DAILY["work"]).to_csv(),
        pd.DataFrame(DAILY["work"]).to_csv(index=False),
        pd.DataFrame(DAILY["work"], [1, 2, 3], ["V1", "V2", "V3"]).to_csv(),
    ],
)
def test_a_matrix_is_the_same_with_any_labels(load, text):
    met = PEOPLE.sum(axis=0)[:, None] * WORK.to_numpy()
    assert load(work=text).scenario.ages.contacts["work"] == pytest.approx((met + met.T) / 2)


def test_a_transposed_matrix_is_named_and_can_be_turned(load):
    turned = {name: rows(*np.transpose(matrix)) for name, matrix in DAILY.items()}
    assert "(community.csv)" in "".join(load(**turned).scenario.notes)
    mended = load({"ages.transposed": True}, **turned)
    assert "contacts-transposed" not in notes(mended)
    assert mended.scenario.ages.contacts["home"] == pytest.approx(
        load().scenario.ages.contacts["home"]
    )


@pytest.mark.parametrize(
    "table",
    [
        "date,id,age,new_cases\n"
        + "".join(
            f"2020-04-0{day},{area},{age},{n}\n"
            for day in (1, 2, 3)
            for area in "AB"
            for age, n in (("0-39", 1), ("40+", 3), ("unknown", 1), ("Total", 5))
        ),
        "id,age_group,2020-04-01,2020-04-02,2020-04-03\n"
        "A,0-39,1,2,3\nA,40+,3,6,9\nB,0-39,1,2,3\nB,40+,3,6,9\n",
    ],
)
def test_cases_by_age_stop_at_as_of(load, table):
    state = load(
        {"cases.file": "cases.csv", "cases.as_of": "2020-04-02"}, cases=table
    ).scenario.state
    assert state.cases_by_age == {"0-39": 4, "40+": 12}


def test_a_line_list_gives_cases_by_age(load):
    table = "date,id,age\n" + "2020-04-01,A,7\n2020-04-02,B,81\n2020-04-02,B,81\n2020-04-02,A,\n"
    state = load({"cases.file": "cases.csv", "cases.counts": "rows"}, cases=table).scenario.state
    assert state.cases_by_age == {"7": 1, "81": 2}


JOBS = {"jobs": "id,shops,offices\nA,10,30\nB,40,20\n"}


def test_customers_default_to_contacts(load):
    keys = {"sectors.file": "jobs.csv", "sectors.contacts": {"offices": 2}}
    assert load(keys, **JOBS).scenario.sectors.customers is None
    inline = load(keys | {"sectors.customers": {"shops": 5}}, **JOBS)
    assert inline.scenario.sectors.customers.tolist() == [5, 2]
    figures = "sector,customers\nshops,5\noffices,0\n"
    listed = load(keys | {"sectors.figures": {"file": "f.csv"}}, **JOBS, f=figures)
    assert listed.scenario.sectors.customers.tolist() == [5, 0]


def test_schools_by_area(load):
    keys = {"schools.activity": {"B": 0.3}, "in_force.activity": 0.6, "in_force.schools": {"A": 0}}
    scenario = load(keys).scenario
    assert scenario.schools.activity.tolist() == [1, 0.3]
    assert scenario.in_force.schools.on(None).ravel().tolist() == [0, 1]


@pytest.mark.parametrize("more", [{}, {"sectors.file": "jobs.csv"}])
@pytest.mark.parametrize("file", ["first", "first/plan.csv"])
def test_an_earlier_plan_with_schools_is_in_force(load, epiplan, tmp_path, more, file):
    keys = {"schools.value": 0.3, "goal.r": 1.3, **more}
    load(keys, **JOBS)
    first = epiplan("plan", tmp_path / "stored.toml", "--out", tmp_path / "first")
    assert first.status == 0, first.err
    loaded = load(keys | {"in_force.file": file}, **JOBS)
    assert "in-force-absent" not in notes(loaded)
    planned = pd.read_csv(tmp_path / "first/plan.csv")["activity"].to_numpy()
    assert loaded.scenario.levers.current == pytest.approx(planned)


@pytest.mark.parametrize(("schools", "cost"), [({}, 0.774521), ({"schools.value": 0.3}, 0.990382)])
def test_englands_optima(epiplan, data, tmp_path, schools, cost):
    scenario = write("england-ages", data, tmp_path, schools | QUICK)
    summary = epiplan("plan", scenario, "--out", tmp_path / "out").summary
    assert summary["r_before"] == pytest.approx(2.06740, abs=1e-5)
    assert summary["cost_lower_bound"] <= cost
    assert summary["cost"] == pytest.approx(cost, abs=1e-4)  # both are optima to within the gap
    assert epiplan("verify", tmp_path / "out").status == 0


def test_england_cannot_keep_its_schools_open(epiplan, data, tmp_path):
    scenario = write("england-ages", data, tmp_path, {"schools.activity": 1} | QUICK)
    run = epiplan("plan", scenario, "--out", tmp_path / "out")
    assert run.status != 0
    assert "1.27" in run.err
    assert "schools" in run.err


@pytest.mark.parametrize(
    ("name", "keys", "old", "within"),
    [
        ("nyc-plain", {"file": "ages/derived/nyc_age_by_modzcta.csv"}, 0.141, 0.002),
        ("nyc-plain", {"file": "ages/nyc_age_by_zcta_acs2018.csv"}, 0.141, 0.002),
        ("us-counties-plain", {"file": "ages/us_county_age_2018.csv"}, 0.160, 0.002),
        ("new-york-plain", {"file": "ages/us_county_age_decades.csv"}, 0.135, 0.01),
        ("italy-commuting", {}, 0.232, 0.001),
        ("italy-commuting", {"file": "ages/derived/italy_age_by_province.csv"}, 0.232, 0.001),
        ("italy-commuting", {"file": "age-contacts/Italy_*_distribution_18.csv"}, 0.2, 0.02),
        ("england-ages", {"file": "ages/prem-2021-uk/age_distribution.csv"}, 0.19, 0.01),
        ("england-ages", {"file": "england-*/*.xls", "sheet": "MYE2 - Persons"}, 0.184, 0.001),
    ],
)
def test_real_ages_have_the_published_share_over_65(data, name, keys, old, within):
    files = {"home": "Home", "school": "School", "work": "Work", "community": "Others"}
    contacts = {key: f"age-contacts/prem-italy/{file}.csv" for key, file in files.items()}
    loaded = load_areas(real(name, data, {"ages": {**keys, "contacts": contacts}}))
    people = loaded.scenario.ages.people.sum(axis=0)
    assert people[13:].sum() / people.sum() == pytest.approx(old, abs=within)
    assert "ages-absent" not in notes(loaded)


def test_mistrys_probabilities_get_their_weights(data):
    stem = "age-contacts/Italy_country_level"
    files = {key: f"{stem}_F_{key.replace('home', 'household')}_setting_18.csv" for key in DAILY}
    ages = {"file": f"{stem}_age_distribution_18.csv", "contacts": files}
    loaded = load_areas(real("italy-commuting", data, {"ages": ages}))
    ages = loaded.scenario.ages
    daily = sum(ages.contacts.values()) / ages.people.sum(axis=0)[:, None]
    overall = np.loadtxt(data / f"{stem}_M_overall_contact_matrix_18.csv", delimiter=",")
    assert daily == pytest.approx(overall, abs=0.004)
    assert "school 11.41" in notes(loaded)["contacts-weighted"]


@pytest.mark.parametrize("shares", ["A,.2,.6,.2\nB,.3,.6,.1\n", "A,20,60,20\nB,30,60,10\n"])
def test_shares_are_not_taken_for_wrong_totals(load, shares):
    loaded = load(ages=f"id,0-19,20-64,65+\n{shares}")
    assert loaded.scenario.ages.people == pytest.approx(PEOPLE)
    said = " ".join([*loaded.scenario.notes, *(n for one in loaded.readings for n in one.notes)])
    assert "read as shares of its residents" in said
    assert "% off" not in said
