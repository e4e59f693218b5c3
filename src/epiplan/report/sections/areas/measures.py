"""What each measure buys, and where the doses go."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epiplan.errors import plural
from epiplan.model.areas.plan import Plan
from epiplan.model.arrays import ratio
from epiplan.report import theme
from epiplan.report.charts import Axis, bars
from epiplan.report.maps import area_map
from epiplan.report.page import PageSection, PageTable
from epiplan.report.sections.baselines import outcomes_table
from epiplan.report.words import noun

Figures = Mapping[str, Mapping[str, Any]]
RULES = {
    "plan": "As planned",
    "none": "No doses",
    "pro_rata": "Pro rata",
    "oldest_first": "Oldest first",
    "working_ages_first": "Ages 20 to 49 first",
    "highest_incidence_first": "Highest incidence first",
}
LOCAL_DOSES = "The doses are a local optimum. The closures are proven for those doses."


def _table(plan: Plan, first: str, rows: Figures) -> PageTable:
    listed = [
        {"policy": name + " (goal out of reach)" * (not one["meets_goal"])}
        | {key: one.get(key) for key in ("value_kept", "r_after", "infections", "deaths")}
        for name, one in rows.items()
    ]
    return outcomes_table(listed, plan.question.levers.unit, policy=(first, ""))


def measure_words(plan: Plan, name: str, own: Mapping[str, Any], without: Mapping[str, Any]) -> str:
    if not without["meets_goal"]:
        return f"Without {name}, the goal is out of reach."
    said = (
        f"{name}: the plan keeps {plan.value_kept:.1%} of {noun(plan.question.levers.unit)} with "
        f"it, and {without['value_kept']:.1%} without"
    )
    if plan.question.budget is not None:
        said += f"; R is {plan.r_after:.2f} against {without['r_after']:.2f}"
    return said + (
        f"; deaths are {own['deaths']:,.0f} against {without['deaths']:,.0f}."
        if "deaths" in own
        else "."
    )


def measures_section(plan: Plan, own: Mapping[str, Any], without: Figures) -> PageSection:
    intro = (
        "Each row is the best plan for the same goal, so a measure is spent on staying open and "
        "need not save lives. The measures' own costs are not counted."
    )
    rows = {"With all measures": own, **{f"Without {name}": one for name, one in without.items()}}
    return PageSection("What each measure buys", [intro, _table(plan, "Plan", rows)])


def doses_section(plan: Plan, doses: pd.DataFrame, rules: Figures) -> PageSection:
    region, model = plan.scenario.region, plan.scenario.transmission
    given, axis = doses["doses"].to_numpy(), Axis("People with a dose (%)", ".0%")
    by_area = ratio(model.by_area(given), region.population)
    charts = [area_map("doses", "Where the doses go", region, by_area, axis, colours=theme.AMOUNT)]
    if len(model.bands) > 1:
        by_band = ratio(
            *(one.reshape(-1, len(model.bands)).sum(axis=0) for one in (given, model.people))
        )
        charts.append(bars("doses-by-age", "Who gets them", model.bands, by_band, axis))
    if not rules:
        return PageSection(
            "Doses", ["The doses are given in the order that was asked for.", *charts]
        )
    without = int(
        ((by_area < 0.1 * given.sum() / model.people.sum()) & (region.population > 0)).sum()
    )
    intro = (
        f"{LOCAL_DOSES} Each row is the best plan for the same goal. Under a goal on R, doses are "
        "spent on staying open and need not save lives, so compare both."
    )
    if without:
        intro += f" In {plural(without, 'area')}, people get under a tenth of their share."
        intro += " vaccines.floor prevents that."
    table = _table(plan, "Doses", {RULES[name]: one for name, one in rules.items()})
    return PageSection("Doses", [intro, *charts, table])
