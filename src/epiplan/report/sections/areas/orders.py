"""The plan as orders: what they are, what changes, who pays, and how they stand up to doubt."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from epiplan.errors import plural
from epiplan.model.areas.plan import Plan
from epiplan.planning.areas import scrutiny
from epiplan.planning.areas.scrutiny import Alternative
from epiplan.report.charts import Axis, bars
from epiplan.report.page import Notes, PageSection, PageTable, table_of
from epiplan.report.sections.baselines import outcomes_table
from epiplan.report.words import capital, heading, noun, percent, span

STRESSES = {
    "more_at_home": (
        f"{scrutiny.MORE_AT_HOME:.0%} of the transmission elsewhere in fact happens at home"
    ),
    "more_local_trips": f"{scrutiny.MORE_LOCAL:.0%} of trips stay within their own area",
    "partial_compliance": f"{scrutiny.IGNORED:.0%} of each closure is not followed",
}
REMEDIES = {
    "floor": f"A floor of {scrutiny.FLOOR:.0%} (limits.min_activity)",
    "tiers": f"Three tiers, at {', '.join(map(percent, scrutiny.THREE_TIERS))} (limits.tiers)",
    "groups": "One level for each group (limits.groups)",
}
_MOST_NAMED, _MOST_ROWS = 400, 2000


def orders_section(plan: Plan) -> PageSection | None:
    """One list for each mode or named tier, the strictest first."""
    frame = plan.to_frame()
    if (column := next((name for name in ("mode", "tier") if name in frame), None)) is None:
        return None
    frame["what"] = np.where(plan.question.levers.is_school, "Schools", frame.get("sector", ""))
    frame["is_shared"] = frame.groupby("name")["id"].transform("nunique") > 1
    counts, lists = frame["what"].value_counts(), []
    for mode, orders in frame.sort_values("activity", kind="stable").groupby(column, sort=False):
        items = [
            f"{what}{': ' * bool(what)}{_places(one, counts[what])}."
            for what, one in orders.groupby("what")
        ]
        level = span(*map(percent, orders["activity"].agg(["min", "max"])))
        title = f"{capital(str(mode))}: {level} of normal activity ({plural(len(orders), 'order')})"
        lists.append(Notes(title, items))
    return PageSection(
        "The orders", ["These lists are ready to print. plan.csv has them too.", *lists]
    )


def _places(orders: pd.DataFrame, of: int) -> str:
    """A name that several areas share is given once, with their ids."""
    if len(orders) == of > 1:
        return "everywhere"
    ids = orders[orders["is_shared"]].groupby("name")["id"].agg(", ".join)
    names = [f"{name} ({ids[name]})" if name in ids else name for name in set(orders["name"])]
    more = f", and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return "; ".join(sorted(names)[:_MOST_NAMED]) + more


def changes_words(table: pd.DataFrame) -> str:
    if table.empty:
        return "No order changes."
    stricter = int((table["after"] < table["before"]).sum())
    return (
        f"Orders that change: {stricter:,} become stricter, and {len(table) - stricter:,} looser."
    )


def changes_section(plan: Plan, table: pd.DataFrame) -> PageSection:
    levers, shown = plan.question.levers, table.head(_MOST_ROWS)
    gained = heading(levers.unit, "gained")
    frame = pd.DataFrame({"Place": [levers.label(k) for k in shown.index]})
    for title, key in (("Now", "before"), ("Planned", "after")):
        frame[title] = shown[key].to_numpy()
    if "mode" in shown:
        frame["Mode"] = shown["mode"].to_numpy()
    frame[gained], frame["Why"] = shown["value_change"].to_numpy(), shown["why"].to_numpy()
    formats = {"Now": ".0%", "Planned": ".0%", gained: ",.4~r"}
    listed = None if table.empty else PageTable(frame, formats, shaded=["Now", "Planned"])
    return PageSection("What changes", [changes_words(table), listed])


def stress_section(
    plan: Plan, stress: Mapping[str, float], varied: Mapping[str, Mapping[str, float]]
) -> PageSection:
    rows = [("As modelled", plan.r_after, "")] * (not varied)
    rows += [
        (capital(name), one["r_after"], "planned for" + ", and binds" * bool(one["binds"]))
        for name, one in varied.items()
    ]
    rows += [(f"If {STRESSES[name]}", r, "grows" if r > 1 else "") for name, r in stress.items()]
    intro = (
        "The same plan is tried in worlds that differ from the model. To plan for one, use "
        "goal.also."
    )
    return PageSection(
        "If the model is wrong",
        [intro, PageTable(pd.DataFrame(rows, columns=["World", "R", "Note"]), {"R": ".2f"})],
    )


def burden_section(
    plan: Plan, table: pd.DataFrame | None, others: Sequence[Alternative]
) -> PageSection | None:
    unit = noun(plan.question.levers.unit)
    if table is None:
        return PageSection("Who pays", [*_remedies(plan, others)]) if others else None
    columns = {
        "group": ("Group", ""),
        "residents": ("Residents", ",.0f"),
        "residents_under_closure": ("Under closure", ",.0f"),
        "residents_shut": ("In areas that shut", ",.0f"),
        "value": (heading(plan.question.levers.unit), ",.0f"),
        "value_lost": (heading(plan.question.levers.unit, "lost"), ",.0f"),
        "share_lost": ("Share lost", ".1%"),
    }
    worst = table.nlargest(20, "share_lost").sort_index()
    chart = bars(
        "who-pays",
        f"{capital(unit)} lost in each group",
        worst["group"].tolist(),
        worst["share_lost"],
        Axis(f"{capital(unit)} lost (%)", ".0%"),
    )
    intro = (
        "Losses are counted where the work is done. Residents are under closure if their "
        f"area runs below {scrutiny.CLOSED:.0%}, and it shuts below {scrutiny.SHUT:.0%}."
    )
    return PageSection(
        "Who pays", [intro, chart, table_of(table, columns), *_remedies(plan, others)]
    )


def _remedies(plan: Plan, others: Sequence[Alternative]) -> list[str | PageTable]:
    rows = [
        {"policy": f"{name}: out of reach"}
        if one is None
        else {"policy": name, "value_kept": one.value_kept}
        | {"less": 100 * (plan.value_kept - one.value_kept), "r_after": one.r_after}
        for name, one in [("This plan", plan), *((REMEDIES[k.name], k.plan) for k in others)]
    ]
    columns = {"policy": ("Rule", ""), "less": ("Points given up", ".1f")}
    intro = "A gentler or more even plan would cost this, for the same goal."
    return [intro, outcomes_table(rows, plan.question.levers.unit, **columns)] if others else []
