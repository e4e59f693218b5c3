"""A plan area by area: its map and its table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epiplan.model.answer import Answer
from epiplan.model.areas.plan import Plan
from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Floats, ratio
from epiplan.report.charts import ACTIVITY, Axis
from epiplan.report.maps import area_map
from epiplan.report.page import Chart, PageSection, PageTable
from epiplan.report.words import heading, kept_heading

_MOST_LAYER_FIGURES = 500_000  # about 2.5 MB of the page


def sector_activity(scenario: Scenario, activity: Floats) -> dict[str, Floats]:
    """Each sector's activity in each area; NaN where the area has no such sector."""
    if scenario.sectors is None:
        return {}
    levers, names = scenario.levers, scenario.sectors.names
    area, lever = (levers.shares + levers.area_value).nonzero()
    table = np.full((len(names), len(scenario.region)), np.nan)
    table[levers.band[lever], area] = activity[lever]
    return dict(zip(names, table, strict=True))


def value_format(value: Floats) -> str:
    return ",.0f" if value.max(initial=0) >= 1000 else ",.3~r"


def plan_map(plan: Plan, stops: Sequence[Answer] = ()) -> Chart:
    """A frame for each of `stops`, which are answers on the plan's own levers."""
    stops = stops or [plan]
    scenario, levers = plan.scenario, plan.scenario.levers
    governed = plan.by_area()["governed"].to_numpy()
    activity = np.array([levers.area_activity(one.activity) for one in stops])
    value, unit = levers.area_value.sum(axis=1), levers.unit
    details = {
        Axis(heading(unit), value_format(value)): np.where(governed, value, np.nan),
        Axis("Residents", ",.0f"): scenario.region.population,
    }
    layers, remarks = {}, []
    if scenario.sectors is not None:
        lost = np.array([levers.area_value @ one.share_lost for one in stops])
        kept = Axis(kept_heading(unit), ".0%")
        details[kept] = np.where(value > 0, 1 - ratio(lost, value), np.nan)
        remarks.append("Activity is what goes on in person, with sectors weighted by contacts.")
        if activity.size * len(scenario.sectors.names) <= _MOST_LAYER_FIGURES:
            frames = [sector_activity(scenario, one.activity) for one in stops]
            layers = {name: [frame[name] for frame in frames] for name in frames[0]}
    if not governed.all():
        details[Axis("Activity as a neighbour", ".0%")] = np.where(governed, np.nan, levers.fixed)
        remarks.append("Grey areas are neighbours, which the plan does not govern.")
    tiers = {level: f"{level:.0%}" for level in levers.tiers if scenario.sectors is None}
    names = levers.tier_names
    if levers.modes is not None:
        names = {one.transmission: name for name, one in levers.modes.menus[0].items()}
    return area_map(
        "map",
        "How open each area stays",
        scenario.region,
        np.where(governed, activity, np.nan),
        Axis(ACTIVITY.title, ACTIVITY.format, domain=(0, max(1.0, float(activity.max())))),
        start=stops.index(plan),
        details=details,
        layers=layers,
        classes={k: f"{names.get(k, '')} {text}".strip() for k, text in tiers.items()},
        caption=" ".join(remarks),
    )


def areas_section(plan: Plan) -> PageSection:
    scenario, levers, areas = plan.scenario, plan.scenario.levers, plan.by_area()
    there, lost = heading(levers.unit, "there"), heading(levers.unit, "lost")
    governed = areas["governed"]
    columns: list[tuple[str, object]] = [("Area", areas["name"])]
    if scenario.region.names != scenario.region.ids:
        columns.append(("Id", areas["id"]))
    columns.append(("Activity", areas["activity"]))
    if levers.tier_names and scenario.sectors is None:
        columns.append(("Tier", areas["activity"].where(governed).map(levers.tier_names)))
    if not governed.all():
        columns.append(("Governed", governed))
    sectors = {
        f"{name} (open)": one for name, one in sector_activity(scenario, plan.activity).items()
    }
    columns += [
        ("Residents", scenario.region.population),
        (there, areas["value"].where(governed)),
        (lost, areas["value_lost"].where(governed)),
        *sectors.items(),
    ]
    formats = dict.fromkeys(["Activity", *sectors], ".0%") | {"Residents": ",.0f"}
    formats |= dict.fromkeys([there, lost], value_format(levers.value))
    frame = pd.DataFrame(dict(columns)).sort_values(lost, ascending=False, kind="stable")
    intro = "The areas that lose most come first. Choose a heading to sort by it."
    table = PageTable(frame, formats, shaded=["Activity", *sectors], search=True)
    return PageSection("Area by area", [intro, table])
