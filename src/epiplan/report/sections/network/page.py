"""The report of a contact network: who stays home, what it costs, and who bears it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from epiplan.errors import listing
from epiplan.model.network.scenario import TAIL_DAYS, NetworkScenario
from epiplan.model.severity import Severity
from epiplan.planning.network.lockdown import RELEASED, Lockdown
from epiplan.planning.network.outcome import SAMPLES_A_DAY
from epiplan.report.charts import DAYS, Axis, Line, bars, lines, scatter, with_marker
from epiplan.report.graph import network_chart
from epiplan.report.page import Chart, Figure, Page, PageSection, table_of
from epiplan.report.sections.epidemic import bed_figures, epidemic_section
from epiplan.report.sections.overview import period_slider
from epiplan.report.sections.trust import severity_words, trust_section
from epiplan.report.words import amount, capital, percent, percents
from epiplan.simulation.trajectory import Trajectory

_POLICIES = {"uniform": "Everyone alike", "none": "No lockdown", "yours": "Your plan"}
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
_MOST_DOTS, _MOST_BARS = 1500, 15
_CAP = "The cap on infection limits how fast it grows, not how far it goes."
_LEFT_OUT = (
    "Chance. Infection is a probability here, so an outbreak never dies out by luck.",
    "New contacts that replace those that a lockdown cuts, and infections from outside.",
    "Testing: people who are known to be ill are not isolated.",
    "Care, teaching and other work that cannot stop, unless limits.min_activity protects it.",
)


def lockdown_page(
    found: Lockdown,
    severity: Severity | None,
    notes: Sequence[str],
    effect: pd.DataFrame | None = None,
) -> Page:
    scenario, activity = found.scenario, found.by_person.activity
    uniform, none = found.baselines.get("uniform"), found.baselines["none"]
    lost, alike = percents(found.surplus_lost, (uniform or found).surplus_lost)
    against = f";\nlocking down everyone alike loses {alike}" if uniform else ""
    home = 1 - activity.mean(axis=1)
    start = int(scenario.reopening and len(home) > 1) or int(home.argmax())
    runs = {"plan": found.simulate(), **{_POLICIES[k]: found.simulate(k) for k in found.baselines}}
    runs = {name: run.with_severity(severity) for name, run in runs.items()}
    ours, unchecked = (
        amount(round(run.health.get("deaths", run.total("dead")[0, -1]), 2))
        for run in (runs["plan"], runs[_POLICIES["none"]])
    )
    does = "holds the cap on infection"
    if scenario.max_deaths or scenario.death_cost:
        does = f"cuts deaths from {unchecked} to {ours}"
    rechecked = [
        f"Nobody's chance of being infected grows by more than {scenario.max_incidence:g} a day. "
        f"An integrator that the optimiser does not use checked it {SAMPLES_A_DAY} times a day, "
        "and “epiplan verify” on this folder does so again.",
        "It is not proven that no other lockdown loses less.",
    ]
    return Page(
        "Lockdown plan",
        f"The plan {does} and loses {lost} of the surplus{against}.",
        figures=[
            Figure([percent(share) for share in home], "mean lockdown", "in this period"),
            Figure(lost, "of the surplus lost", f"over {scenario.days} days"),
            Figure(amount(found.infections), "infected", f"{amount(none.infections)} with no plan"),
            Figure(ours, "dead", f"{unchecked} with no plan"),
            *bed_figures(runs["plan"], severity),
        ],
        picture=network_chart(scenario.network, activity, start),
        aside=with_marker(_course(found), found.schedule.days, list(home), start),
        slider=period_slider(scenario.calendar, start) if len(home) > 1 else None,
        sections=[
            _release(found) if scenario.reopening else None,
            _trade_off(found) if len(found.by_cap) > 1 else None,
            epidemic_section(runs, severity, _CAP),
            _centrality(found),
            _groups(found) if scenario.network.groups else None,
            None if effect is None else _other_network(found, effect),
            PageSection("Each person", [table_of(found.people(), _COLUMNS)]),
            trust_section(
                notes,
                proven=rechecked,
                assumptions=_planned(scenario, severity),
                left_out=_LEFT_OUT,
            ),
        ],
    )


def simulation_page(
    scenario: NetworkScenario,
    runs: Mapping[str, Trajectory],
    severity: Severity | None,
    notes: Sequence[str],
) -> Page:
    run = next(iter(runs.values()))
    return Page(
        "Simulation",
        f"In {run.days} days, {amount(run.infections)} of {run.population:,.0f} people are "
        f"infected, and at most {amount(run.peak)} at once.",
        figures=bed_figures(run, severity),
        sections=[
            epidemic_section({_POLICIES.get(k, k): one for k, one in runs.items()}, severity),
            trust_section(notes, assumptions=_disease(scenario, severity), left_out=_LEFT_OUT),
        ],
    )


def _course(found: Lockdown) -> Chart:
    days = [*found.schedule.days, found.scenario.days]
    others = {_POLICIES[name]: one for name, one in found.baselines.items() if name != "none"}
    series = [
        Line(name, days, [1 - one.by_person.on(day).mean() for day in days], dashed=k == 1)
        for k, (name, one) in enumerate({"This plan": found, **others}.items())
    ]
    axis = Axis("Mean lockdown (%)", ".1%")
    return lines("lockdown", "Lockdown over time", series, DAYS, axis, step=True)


def _trade_off(found: Lockdown) -> PageSection:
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


def _centrality(found: Lockdown) -> PageSection:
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
    return PageSection("Who is locked down", [intro + sample, *charts])


def _groups(found: Lockdown) -> PageSection:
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


def _other_network(found: Lockdown, effect: pd.DataFrame) -> PageSection:
    (reference,) = set(found.scenario.network.groups or ()) - set(effect["group"])
    groups = list(effect.groupby("group", sort=False))[:6]
    charts = [
        lines(
            f"effect_{key}",
            _COLUMNS[key][0],
            [Line(str(name), rows["day"], 100 * rows[key]) for name, rows in groups],
            DAYS,
            Axis("Difference-in-differences (points)", ".2~f"),
        )
        for key in ("lockdown", "infected", "dead", "surplus_lost")
    ]
    intro = (
        "The other network has a plan of its own. Each line is a group's change on moving to it "
        f"({listing(str(name) for name, _ in groups)}), less the change for {reference}. Above 0, "
        "that network shifts the burden on to the group."
    )
    return PageSection("What the other network changes", [intro, *charts])


def _release(found: Lockdown) -> PageSection:
    order = found.release().astype({"day": float})
    intro = f"Released means back at {RELEASED:.0%} of normal activity or more, for good."
    named = order.rename(columns={"id": "group"}) if found.scenario.by_group else order
    return PageSection("The order of release", [intro, table_of(named, _COLUMNS)])


def _disease(scenario: NetworkScenario, severity: Severity | None) -> list[str]:
    disease, ends = scenario.disease, (scenario.fatality.min(), scenario.fatality.max())
    dying = " to ".join(dict.fromkeys(f"{100 * end:.3g}%" for end in ends))
    return [
        f"Infection passes along a link of weight 1 at a rate of {disease.beta:g} a day. People "
        f"are infectious for {disease.days:g} days on average, and {dying} "
        "of them die.",
        *(severity_words(severity) if severity else ()),
    ]


def _planned(scenario: NetworkScenario, severity: Severity | None) -> list[str]:
    production, price, most = scenario.production, scenario.death_cost, scenario.max_deaths
    unharmed = not price and production.replace_dead and production.sick_productivity == 1
    return [
        *_disease(scenario, severity),
        *[f"A death costs {price:,g} days of one person's surplus."] * bool(price),
        *[f"Deaths are capped at {most}, with those still ill at the end."] * bool(most),
        f"Output follows labour to the power {1 - production.capital_share:.2g}. Surplus is output "
        f"less wages, discounted at {percent(production.interest)} a year.",
        *["Illness and death cost no surplus: only the caps protect health."] * unharmed,
        f"The last period goes on for {TAIL_DAYS} more days, under the same cap and at its cost.",
    ]
