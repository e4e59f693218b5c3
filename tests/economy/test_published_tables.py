"""The publishers' files as shipped, against the results that they publish."""

import numpy as np
import pandas as pd
import pytest

from epiplan.economy.naics import sector_weights, value_added_multipliers
from epiplan.errors import InputError
from epiplan.inputs.economy.load import load_spending, read_economy
from epiplan.inputs.economy.settings import EconomySettings

USE = "bea/IOUse_Before_Redefinitions_PRO_1997-2020_Summary.xlsx"
MAKE = "bea/IOMake_Before_Redefinitions_PRO_1997-2020_Summary.xlsx"
IMPORTS = "bea/ImportMatrices_Before_Redefinitions_SUM_1997-2020.xlsx"
REQUIREMENTS = "bea/IxI_TR_1997-2020_PRO_SUM.xlsx"
USE_AFTER = "bea/Summary_Use_2019_PRO_AfterRedef.csv"
MAKE_AFTER = "bea/Summary_Make_2019_AfterRedef.csv"
DETAIL = (
    "bea/Detail_Use_2017_PRO_BeforeRedef_17sch.csv",
    "bea/Detail_Make_2017_BeforeRedef_17sch.csv",
)
CROSSWALK = "bea/MasterCrosswalk2017.csv"
BLS = ("bls/PROJECTED_USE_2034.xlsx", "bls/PROJECTED_MAKE_2034.xlsx")
ONS = "ons/nasu1719in.xlsx"


@pytest.fixture(scope="module")
def tables(data):
    return data / "input-output"


def sheet(path, name):
    return pd.read_excel(path, name, header=None, engine="calamine")


def multipliers(economy, codes):
    return economy.output_multipliers[[economy.position(code) for code in codes]]


def sectors_of(economy, code):
    return [economy.sectors[k] for k in np.flatnonzero(sector_weights(economy, [code])[0])]


def test_bea_total_requirements_of_2019(tables):
    economy = read_economy(tables / USE_AFTER, tables / MAKE_AFTER)
    published = sheet(tables / REQUIREMENTS, "2019")
    assert list(economy.sectors) == [str(code) for code in published.iloc[7:78, 0]]
    error = economy.total_requirements - published.iloc[7:78, 2:73].to_numpy(float)
    assert np.abs(error).max() < 1e-4


def test_ons_inverse_effects_and_multipliers(tables):
    economy = read_economy(tables / ONS)
    published = sheet(tables / ONS, "Leontief").iloc[7:112, 2:107].to_numpy(float)
    assert np.abs(economy.total_requirements - published).max() < 1e-10
    effects = sheet(tables / ONS, "Effects").iloc[7:112, 9].to_numpy(float)
    assert np.abs(economy.value_added_effects - effects).max() < 1e-10
    ratios = sheet(tables / ONS, "Multipliers")
    column = list(ratios.iloc[4]).index("GVA")
    wanted = ratios.set_index(0).loc["I56", column]
    assert value_added_multipliers(economy, ["I56"])[0] == pytest.approx(wanted, abs=1e-10)
    assert economy.unit == "£ million"


def test_the_command_gives_beas_column(epiplan, tables, tmp_path):
    (tmp_path / "shock.csv").write_text("sector,demand_lost\n722,1000\n")
    files = ("--table", tables / USE_AFTER, "--make", tables / MAKE_AFTER)
    run = epiplan("impact", *files, "--shock", tmp_path / "shock.csv", "--out", tmp_path / "out")
    assert run.summary["output_lost"] == pytest.approx(1891.8, abs=0.3)
    # With imports counted as made at home, nearly all of a dollar ends as someone's value added.
    assert run.summary["value_added_lost"] == pytest.approx(1000, rel=1e-3)


def test_bea_workbooks_with_and_without_imports(tables):
    codes = ("722", "512", "713", "81")
    economy = read_economy(tables / USE, tables / MAKE, year=2019)
    assert multipliers(economy, codes) == pytest.approx([1.9115, 1.8572, 1.8070, 1.7908], abs=1e-4)
    assert economy.value_added.sum() == pytest.approx(21_372_572, abs=10)
    assert economy.names[economy.position("722")] == "Food services and drinking places"
    home = read_economy(tables / USE, tables / MAKE, year=2019, imports=tables / IMPORTS)
    assert multipliers(home, codes) == pytest.approx([1.8048, 1.7732, 1.7069, 1.6632], abs=1e-4)


@pytest.mark.parametrize("year", [1997, 2008, 2020])
def test_other_years_balance(tables, year):
    assert len(read_economy(tables / USE, tables / MAKE, year=year)) == 71


def test_bea_detail(tables):
    economy = read_economy(*(tables / name for name in DETAIL), concordance=tables / CROSSWALK)
    assert multipliers(economy, ("722110", "813100")) == pytest.approx([1.8080, 1.6068], abs=1e-4)
    assert sectors_of(economy, "722511") == ["722110"]
    assert sectors_of(economy, "7225") == ["722110", "722211", "722A00"]


def test_beas_own_indented_list(tables):
    listed = tables / "bea/PCEBridge_Detail.xlsx"
    economy = read_economy(*(tables / name for name in DETAIL), concordance=listed)
    assert sectors_of(economy, "722515") == ["722A00"]
    assert economy.names[economy.position("722110")] == "Full-service restaurants"


def test_built_in_summary_codes_agree_with_the_epas_crosswalk(tables):
    economy = read_economy(tables / USE_AFTER, tables / MAKE_AFTER)
    rows = pd.read_csv(tables / CROSSWALK, dtype=str).dropna(subset="NAICS_2017_Code")
    rows = rows[rows["NAICS_2017_Code"].str.fullmatch(r"\d{6}")]
    wanted = rows.groupby("NAICS_2017_Code")["BEA_2017_Summary_Code"].agg(set)
    private = wanted[~wanted.index.str.startswith("92")]
    weights = sector_weights(economy, list(private.index))
    found = [{economy.sectors[k] for k in np.flatnonzero(row)} for row in weights]
    assert found == list(private)


def test_bls_returns_its_own_output_from_its_final_demand(tables):
    economy = read_economy(
        *(tables / n for n in BLS), concordance=tables / "bls/SectorPlan2034.xlsx"
    )
    use, make = (pd.read_excel(tables / n, index_col=0, engine="calamine").to_numpy() for n in BLS)
    final = make / make.sum(axis=0) @ use[:176, 176]
    assert economy.impact(final).output_lost == pytest.approx(make.sum(axis=1), abs=0.1)
    assert economy.names[154] == "Full-service restaurants"
    found = [sectors_of(economy, code) for code in ("722511", "813110", "452311", "447110")]
    assert found == [["155"], ["165"], ["83"], ["84"]]


def test_codes_that_only_look_like_naics_are_not_guessed(tables):
    for pair in (BLS, DETAIL):
        with pytest.raises(InputError, match="concordance"):
            sector_weights(read_economy(*(tables / name for name in pair)), ["72"])


def test_a_region_is_sized_by_its_residents_unless_told(tables):
    settings = EconomySettings(table=tables / USE_AFTER, make=tables / MAKE_AFTER)
    spending, reading = load_spending(settings, ["722511"], [1e6], days=73, population=3.28e6)
    national = pd.read_csv(tables / USE_AFTER, index_col=0).loc["722", "F010"]
    lost = spending.impact([1e6]).demand_lost.sum()
    assert lost == pytest.approx(national / 100 / 5, rel=0.05)
    assert any("328 million" in note for note in reading.notes)


@pytest.mark.parametrize(
    ("table", "make", "year", "words"),
    [
        (USE, MAKE, None, "--year"),
        (USE, MAKE, 2031, "no sheet for 2031"),
        (USE, None, 2019, "--make"),
        (USE_AFTER, None, None, "--make"),
        (BLS[0], None, None, "--make"),
        (MAKE, USE, 2019, "use table as the table"),
        (BLS[1], BLS[0], None, "use table as the table"),
        (USE, MAKE_AFTER, 2019, "do not balance"),
        (USE_AFTER, DETAIL[1], None, "level of detail"),
        (REQUIREMENTS, None, 2019, "total requirements"),
        (ONS, None, 2018, "is for 2019"),
    ],
)
def test_files_that_do_not_belong_together(tables, table, make, year, words):
    with pytest.raises(InputError, match=words):
        read_economy(tables / table, make and tables / make, year=year)
