"""What each cap on infection costs a contact network, and who bears its lockdown."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epiplan.errors import listing
from epiplan.planning.network.lockdown import RELEASED, Lockdown
from epiplan.report.charts import DAYS, Axis, Line, bars, lines, scatter
from epiplan.report.page import Chart, PageSection, table_of
from epiplan.report.words import capital

_COLUMNS = {
    "id": ("Person", ""),
    "group": ("Group", ""),
    "people": ("People", ",.0f"),
    "lockdown": ("Lockdown", ".1%"),
    "infected": ("Infected", ".1%"),
    "dead": ("Dead", ".2%"),
    "surplus_lost": ("Surplus lost", ".1%"),
    "degree": ("Degree", ".2f"),
    "rank": ("Order", ",.0f"),
    "day": ("Released on day", ",.0f"),
}
_LOCKDOWN = Axis("Mean lockdown (% of the time)", ".1%")
_EFFECTS = {
    "lockdown": "Lockdown",
    "infected": "Infected so far",
    "dead": "Dead so far",
    "surplus_lost": "Surplus lost that day",
}
_MOST_DOTS, _MOST_BARS = 1500, 15


def trade_off_section(found: Lockdown) -> PageSection:
    table, goal = found.trade_off(), found.scenario.max_incidence
    caps, ours = table["max_incidence"], table["max_incidence"] == goal
    x = Axis("Cap on the daily growth of infection", ".3~r", log=True)

    def chart(column: str, title: str, y: Axis) -> Chart:
        series = [
            Line("Cheapest plan", caps, table[column]),
            Line("This plan", caps[ours], table[column][ours], dots=True),
        ]
        return lines(f"cap_{column}", title, series, x, y)

    return PageSection(
        "Health against wealth",
        [
            "Each cap on infection has a plan of its own. A tighter one costs more surplus.",
            chart("surplus_lost", "What each cap costs", Axis("Surplus lost (%)", ".1%")),
            chart("lockdown", "How much it locks down", _LOCKDOWN),
            chart("infections", "Infections under each cap", Axis("People infected", ",.1f")),
            chart("deaths", "Deaths under each cap", Axis("People dead", ",.1f")),
        ],
    )


def centrality_section(found: Lockdown) -> PageSection:
    ids = found.scenario.network.ids
    shown = np.sort(np.random.default_rng(0).permutation(len(ids))[:_MOST_DOTS])
    charts = [
        scatter(
            name,
            f"Lockdown against {name}",
            [ids[k] for k in shown],
            found.centralities[name][shown],
            found.lockdown[shown],
            Axis(f"{capital(name)} centrality", zero=False),
            _LOCKDOWN,
            caption=f"Correlation: {r:.2f}."
            if np.isfinite(r)
            else "All are alike in one of these.",
        )
        for name, r in found.correlations.items()
    ]
    intro = (
        "Degree is the sum of a person's links. Betweenness is how often they lie on the shortest "
        "path between others, closeness how near they are to everyone, and eigenvector centrality "
        "how well connected their contacts are."
    )
    sample = f" The charts show {len(shown):,} people, drawn at random." * (len(shown) < len(ids))
    mixed = " The correlations pool all groups. Within one group they may differ, even in sign."
    intro += mixed * bool(found.scenario.network.groups)
    return PageSection("Who is locked down", [intro + sample, *charts])


def groups_section(found: Lockdown) -> PageSection:
    table = found.groups().sort_values("lockdown", ascending=False)
    top = table[:_MOST_BARS]
    labels, infected = list(top["group"]), Axis("Infected (% of the group)", ".1%")
    return PageSection(
        "The burden on each group",
        [
            bars("group_lockdown", "Who stays home", labels, top["lockdown"], _LOCKDOWN),
            bars("group_infected", "Who is infected", labels, top["infected"], infected),
            bars(
                "group_dead", "Who dies", labels, top["dead"], Axis("Dead (% of the group)", ".2%")
            ),
            table_of(table, _COLUMNS),
        ],
    )


def other_totals(totals: Mapping[str, float]) -> str:
    return (
        f"On the other network, with a plan of its own, {totals['surplus_lost']:.1%} of surplus is "
        f"lost, {totals['infections']:,.1f} people are infected and {totals['deaths']:,.1f} die."
    )


def other_network_section(
    found: Lockdown, effect: pd.DataFrame, totals: Mapping[str, float]
) -> PageSection:
    (reference,) = set(found.scenario.network.groups or ()) - set(effect["group"])
    groups = list(effect.groupby("group", sort=False))[:6]
    charts = [
        lines(
            f"effect_{key}",
            f"{title}, relative to {reference}",
            [Line(str(name), rows["day"], 100 * rows[key]) for name, rows in groups],
            DAYS,
            Axis("Difference-in-differences (percentage points)", ".2~f"),
            levels={"": 0},
        )
        for key, title in _EFFECTS.items()
    ]
    intro = (
        "Each line is a group's change on moving to that network "
        f"({listing(str(name) for name, _ in groups)}), less the change for {reference}. Above 0, "
        f"the group does worse from the move than {reference}, though both may gain or both lose."
    )
    return PageSection("What the other network changes", [other_totals(totals), intro, *charts])


def release_section(found: Lockdown) -> PageSection:
    order = found.release().astype({"day": float})
    intro = f"Released means back at {RELEASED:.0%} of normal activity or more, for good."
    named = order.rename(columns={"id": "group"}) if found.scenario.by_group else order
    return PageSection("The order of release", [intro, table_of(named, _COLUMNS)])


def people_section(found: Lockdown) -> PageSection:
    return PageSection("Each person", [table_of(found.people(), _COLUMNS)])
