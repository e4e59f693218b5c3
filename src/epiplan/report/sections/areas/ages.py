"""Who is infected, where, and who dies; and the choice for schools."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epiplan.model.areas.plan import Plan
from epiplan.model.arrays import Floats
from epiplan.model.mixing import SCHOOL
from epiplan.planning.areas.by_age import SchoolChoice
from epiplan.report.charts import Axis, bars
from epiplan.report.maps import area_map
from epiplan.report.page import Chart, PageSection, PageTable
from epiplan.report.sections.baselines import outcomes_table
from epiplan.report.words import capital, percent, r_text

_PREFIX = "infections_"


def ages_section(table: pd.DataFrame | None, is_simulated: bool = True) -> PageSection | None:
    """`table` is that of by_age.csv."""
    if table is None:
        return None
    settings = {
        name: capital(name.removeprefix(_PREFIX)) for name in table if name.startswith(_PREFIX)
    }
    total, bands = float(table["infections"].sum()) or 1.0, table["age"].tolist()
    intro = "These figures are simulated."
    if not is_simulated:
        intro = "There are no cases, so these figures are for each 1,000 infections under the plan."
    where = table[list(settings)].sum().to_numpy() / total
    share = Axis("Share of all infections (%)", ".0%")
    charts = [
        bars("by-setting", "Where people are infected", list(settings.values()), where, share)
    ]
    if "deaths" in table:
        groups = table.groupby(np.arange(len(bands)) * 4 // len(bands))  # a bar a band is too many
        labels = [_joined(one.tolist()) for _, one in groups["age"]]
        dying = groups["deaths"].sum() / (table["deaths"].sum() or 1.0)
        charts.append(
            bars("deaths-by-age", "Who dies", labels, dying, Axis("Share of all deaths (%)", ".1%"))
        )
    frame = table.rename(columns=lambda name: settings.get(name, capital(name)))
    formats = dict.fromkeys(frame.columns[1:], ",.0f") | {
        "Deaths": ",.1f" if is_simulated else ".2f"
    }
    return PageSection("Ages and settings", [intro, *charts, PageTable(frame, formats)])


def _joined(bands: list[str]) -> str:
    first, last = bands[0].partition("-")[0].rstrip("+"), bands[-1].rpartition("-")[2]
    return f"Aged {first} and over" if last.endswith("+") else f"Aged {first} to {last}"


def schools_section(plan: Plan, choices: Sequence[SchoolChoice]) -> PageSection | None:
    if not choices:
        return None
    rows = [
        {"policy": level, "goal": "met" if one.meets_goal else "out of reach"}
        | {key: getattr(one, key) for key in ("value_kept", "r_after", "infections", "deaths")}
        for level, one in zip(("Open", "Half open", "Shut"), choices, strict=True)
    ]
    table = outcomes_table(
        rows, plan.scenario.levers.unit, policy=("Schools", ""), goal=("Goal", "")
    )
    intro = (
        "Nobody has a figure for what schooling is worth against jobs, so this is a choice to make "
        "and not to compute. Each row is the best plan with schools held at that level. Where the "
        "goal is out of reach, everything else is as closed as the limits allow."
    )
    return PageSection("Schools", [schools_words(plan), intro, table, _map(plan)])


def school_levels(plan: Plan) -> Floats:
    shares, fixed = plan.scenario.plain_levers.reach([SCHOOL])
    return np.asarray(shares @ plan.activity + fixed)


def schools_words(plan: Plan) -> str:
    schools, ages = plan.scenario.schools, plan.scenario.ages
    mean = percent(
        float(np.average(school_levels(plan), weights=ages.pupils + 1e-12 if ages else None))
    )
    if schools is None:
        return f"In this plan schools follow their area, and run at {mean} on average."
    if schools.value is None:
        return f"In this plan schools are held at {mean}."
    return (
        f"In this plan all schooling is taken to be worth {percent(schools.value)} of the total "
        f"value, and {mean} of it goes on."
    )


def open_schools_words(choices: Sequence[SchoolChoice]) -> str:
    if not choices or choices[0].meets_goal:
        return ""
    lowest = r_text(choices[0].r_after)
    return f"The goal cannot be reached with schools open: the lowest R is then {lowest}."


def _map(plan: Plan) -> Chart | None:
    if plan.schooling_kept is None or len(plan.scenario.region) == 1:
        return None
    return area_map("schools", "How open schools stay", plan.scenario.region, school_levels(plan))
