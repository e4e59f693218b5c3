"""The Leontief system, industry codes and visits, on tables small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest

from epiplan.economy.naics import prefixes, sector_weights
from epiplan.economy.table import Economy
from epiplan.errors import InputError
from epiplan.inputs.economy.demo import write_table
from epiplan.inputs.economy.load import load_multipliers, load_spending, read_economy
from epiplan.inputs.economy.settings import EconomySettings

# A = [[0.15, 0.25], [0.2, 0.05]], so L = [[0.95, 0.25], [0.2, 0.85]] / 0.7575.
TABLE = """sector,name,11,722,final_demand
11,Farms,150,500,350
722,Restaurants,200,100,1700
value_added,,650,1400,
output,,1000,2000,
"""
INVERSE = np.array([[0.95, 0.25], [0.2, 0.85]]) / 0.7575


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table.csv").write_text(TABLE)
    return tmp_path / "table.csv"


def impact(epiplan, table, shock):
    (table.parent / "shock.csv").write_text(shock, encoding="utf-8")
    files = ("--table", table, "--shock", table.parent / "shock.csv")
    return epiplan("impact", *files, "--out", table.parent / "out")


def test_the_command_solves_the_system(epiplan, table):
    run = impact(epiplan, table, "sector,demand_lost\n722,60\nrestaurants,40\nTotal,100\n")
    assert run.summary["direct_value_added_lost"] == pytest.approx(70)
    assert run.summary["value_added_lost"] == pytest.approx(100)
    assert run.summary["hardest_hit"][0]["name"] == "Restaurants"
    found = pd.read_csv(run.folder / "impact.csv")
    assert list(found.columns[:3]) == ["sector", "output_lost", "value_added_lost"]
    assert found["output_lost"].to_numpy() == pytest.approx(100 * INVERSE[:, 1], rel=1e-12)
    assert "added up" in run.out
    assert "Restaurants" in (run.folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("amount", [0, -50])
def test_no_loss_and_a_gain(epiplan, table, amount):
    run = impact(epiplan, table, f"sector,demand_lost\n11,{amount}\n")
    assert run.summary["output_lost"] == pytest.approx(amount * INVERSE[:, 0].sum())


def test_a_shock_in_the_wrong_unit_draws_a_warning(epiplan, table):
    assert "WARNING" in impact(epiplan, table, "sector,demand_lost\n11,5000000\n").out


@pytest.mark.parametrize(
    ("shock", "words"),
    [
        ("sector,demand_lost\n11,1\n723,5\n", "row 3, column 'sector': The table has no sector"),
        ("sector,demand_lost\n11,1\n722,much\n", "'much' is not a number"),
        ("sector,demand_lost\n11,5%\n", "percentages"),
        ("sector,jobs\n11,5\n", "sector and demand_lost"),
    ],
)
def test_bad_shocks(epiplan, table, shock, words):
    run = impact(epiplan, table, shock)
    assert (run.status, words in run.err, run.folder.exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("500,350", "500,380", "sector 11 they come to 1,030 against 1,000"),
        ("650,1400", "650,1300", "inputs and value added"),
        ("200,100", "200,x", "row 3, column '722'"),
        ("722,Restaurants", "11,Restaurants", "twice"),
        ("722,Restaurants", "772,Restaurants", "'772' looks like a sector"),
        (TABLE, "", "no matrix"),
        (TABLE, "sector,a,b\na,0.1,0.2\nb,0.3,0.1\n", "not its coefficients"),
        (TABLE, "sector,a,b\na,60,50\nb,50,60\noutput,100,100\n", "uses up"),
    ],
)
def test_bad_tables(table, old, new, words):
    table.write_text(TABLE.replace(old, new))
    with pytest.raises(InputError, match=words):
        read_economy(table)


@pytest.mark.parametrize(
    "text",
    [
        ",722,11,exports\n11,500,150,350\n722,100,200,1700\n",
        "T\n\nx;11;722\n11;150,0;500\n722;200;100\nwages;600;1.000\nimports;50;400\nSource: us\n",
        "sector,11,722,output\n11,150,500,1000\n722,200,100,2000\n",
        "sector,11,722,demand,value_added\n11,150,500,350,650\n722,200,100,1700,1400\n",
        "sector,11,722,value added,output\n11,150,500,650,1000\n722,200,100,1400,2000\n",
        "sector,11,722,demand,jobs\n11,150,500,350,40\n722,200,100,1700,90\n",
        TABLE + "Employment (thousands),,40,90,\n",
        "sector,11,722,demand,Total\n11,150,500,350,1000\n722,200,100,1700,2000\nTotal,350,600,,\n",
    ],
)
def test_other_ways_to_write_the_table(table, text):
    table.write_text(text)
    assert read_economy(table).total_requirements == pytest.approx(INVERSE)


def test_a_table_that_cannot_be_checked_says_so(epiplan, table):
    shock = "sector,demand_lost\n11,1\n"
    assert "could not be checked" not in impact(epiplan, table, shock).out
    table.write_text("sector,11,722,x\n11,150,500,1000\n722,200,100,2000\n")
    assert "could not be checked" in impact(epiplan, table, shock).out


def test_use_and_make_agree_with_the_rounds_of_orders():
    rng = np.random.default_rng(1)
    make = rng.random((4, 6)) * 100
    use = rng.dirichlet(np.ones(6), 4).T * make.sum(axis=1) * 0.5
    orders = shock = rng.random(4)
    output = np.zeros(4)
    for _ in range(80):
        output += orders
        commodities = use @ (orders / make.sum(axis=1))
        orders = make @ (commodities / make.sum(axis=0))
    assert Economy.from_use_and_make(use, make).impact(shock).output_lost == pytest.approx(output)


def test_pandas_tables_are_matched_by_label():
    flows = pd.DataFrame({"b": [500, 100], "a": [150, 200]}, index=["a", "b"])
    economy = Economy.from_flows(flows, pd.Series({"b": 2000, "a": 1000}))
    lost = economy.impact(pd.Series({"b": 1.0})).output_lost
    assert lost == pytest.approx(INVERSE[:, 1])


def test_lists_of_codes():
    assert prefixes("7223-4, 722514-5") == ["7223", "7224", "722514", "722515"]
    assert prefixes("31-33") == ["31", "32", "33"]
    assert prefixes("n.a.") == []


def test_codes_find_their_sectors(tmp_path):
    write_table(tmp_path / "economy.csv")
    economy = read_economy(tmp_path / "economy.csv")
    codes = ["722511", "445110", "CNS18", "Hotels", "999999", "813110"]
    weights = sector_weights(economy, codes, {"8131": "71"})
    found = [[economy.sectors[k] for k in np.flatnonzero(row)] for row in weights]
    assert found == [["722"], ["44-45"], ["721", "722"], ["721"], [], ["71"]]
    assert weights.sum(axis=1) == pytest.approx([1, 1, 1, 1, 0, 1])


def test_a_concordance_of_ones_own(table):
    listed = table.parent / "codes.csv"
    listed.write_text('sector,naics\n722.0,"7223-4, 7225"\n11,3111.0\n')
    weights = sector_weights(
        read_economy(table, concordance=listed), ["722410", "311119", "111110"]
    )
    assert weights.tolist() == [[0, 1], [1, 0], [0, 0]]
    listed.write_text("sector,naics\n722,about 7225\n")
    with pytest.raises(InputError, match="row 2: 'about 7225'"):
        read_economy(table, concordance=listed)


def test_lost_visits_lose_their_share_of_the_regions_spending(table):
    settings = EconomySettings(table=table, gdp=205)  # a tenth of the table's value added
    codes, visits = ["722511", "722513", "111110"], [300, 100, 7]
    spending, _ = load_spending(settings, codes, visits, days=73, population=1)
    lost = spending.impact([50, 50, 0])
    assert lost.demand_lost == pytest.approx([0, 1700 / 10 / 5 / 4])
    assert spending.value_per_visit @ [50, 50, 0] == pytest.approx(lost.value_added_lost.sum())


def test_visits_to_unknown_industries_count_as_average_ones(table):
    settings = EconomySettings(table=table, share=1)
    spending, reading = load_spending(settings, ["722511", ""], [30, 10], days=365, population=1)
    assert spending.demand_per_visit == pytest.approx([1700 / 40] * 2)
    assert "25.0% of visits" in reading.notes[0]
    with pytest.raises(InputError, match=r"economy\.share"):
        load_spending(EconomySettings(table=table), ["722511"], [1], days=1, population=1)


def test_multipliers_for_an_area_scenarios_sectors(table):
    settings = EconomySettings(table=table, sectors={"eating out": 722})
    assert load_multipliers(settings, ["11", "eating out"])[0] == pytest.approx([1 / 0.65, 1 / 0.7])
    with pytest.raises(InputError, match="mining"):
        load_multipliers(settings, ["mining"])
