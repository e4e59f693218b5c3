"""The report of a contact network: who stays home, what it costs, and who bears it."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from epiplan.model.network.scenario import TAIL_DAYS, NetworkScenario
from epiplan.model.severity import Severity
from epiplan.planning.network.lockdown import Lockdown
from epiplan.planning.network.outcome import SAMPLES_A_DAY
from epiplan.report.charts import DAYS, Axis, Line, lines, with_marker
from epiplan.report.graph import network_chart
from epiplan.report.page import Chart, Figure, Page
from epiplan.report.sections.epidemic import bed_figures, epidemic_section
from epiplan.report.sections.network import details
from epiplan.report.sections.overview import period_slider
from epiplan.report.sections.trust import severity_words, trust_section
from epiplan.report.words import amount, percent, percents, span
from epiplan.simulation.trajectory import Trajectory

_POLICIES = {"uniform": "Everyone alike", "none": "No lockdown", "yours": "Your plan"}
_CAP = "The cap on infection limits how fast it grows, not how far it goes."
_LEFT_OUT = (
    "Chance. Infection is a probability here, so an outbreak never dies out by itself.",
    "New contacts that replace those that a lockdown cuts, and infections from outside.",
    "Testing and isolation, unless disease.days was shortened to allow for them.",
    "Care, teaching and other work that cannot stop, unless limits.min_activity protects it.",
)


def lockdown_page(
    found: Lockdown,
    severity: Severity | None,
    notes: Sequence[str],
    effect: pd.DataFrame | None = None,
    other: Mapping[str, float] | None = None,
) -> Page:
    scenario, activity = found.scenario, found.by_person.activity
    uniform = found.baselines.get("uniform")
    lost, alike = percents(found.surplus_lost, (uniform or found).surplus_lost)
    against = f";\nlocking down everyone alike loses {alike}" if uniform else ""
    home = 1 - activity.mean(axis=1)
    start = int(scenario.reopening and len(home) > 1) or int(home.argmax())
    runs = {"plan": found.simulate(), **{_POLICIES[k]: found.simulate(k) for k in found.baselines}}
    runs = {name: run.with_severity(severity) for name, run in runs.items()}
    ours, unchecked = _deaths(runs["plan"]), _deaths(runs[_POLICIES["none"]])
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
            *_tolls(runs, severity),
        ],
        picture=network_chart(scenario.network, activity, start),
        aside=with_marker(_course(found), found.schedule.days, list(home), start),
        slider=period_slider(scenario.calendar, start) if len(home) > 1 else None,
        sections=[
            details.release_section(found) if scenario.reopening else None,
            details.trade_off_section(found) if len(found.by_cap) > 1 else None,
            epidemic_section(runs, severity, _CAP),
            details.centrality_section(found),
            details.groups_section(found) if scenario.network.groups else None,
            details.other_network_section(found, effect, other)
            if other and effect is not None
            else None,
            details.people_section(found),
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
    run, named = next(iter(runs.values())), {_POLICIES.get(k, k): one for k, one in runs.items()}
    return Page(
        "Simulation",
        f"In {run.days} days, {amount(run.infections)} of {run.population:,.0f} people are "
        f"infected, and at most {amount(run.peak)} at once.",
        figures=_tolls(named, severity),
        sections=[
            epidemic_section(named, severity),
            trust_section(notes, assumptions=_disease(scenario, severity), left_out=_LEFT_OUT),
        ],
    )


def _deaths(run: Trajectory) -> str:
    return amount(round(run.health.get("deaths", run.total("dead")[0, -1]), 2))


def _tolls(runs: Mapping[str, Trajectory], severity: Severity | None) -> list[Figure]:
    """Those of the first run, beside the others': a cheaper plan may well infect more."""
    (_, ours), *others = runs.items()

    def figure(label: str, text: Callable[[Trajectory], str]) -> Figure:
        return Figure(text(ours), label, "\n".join(f"{k}: {text(run)}" for k, run in others))

    infected = figure("infected", lambda run: amount(run.infections))
    return [infected, figure("dead", _deaths), *bed_figures(ours, severity)]


def _course(found: Lockdown) -> Chart:
    days = [*found.schedule.days, found.scenario.days]
    others = {_POLICIES[name]: one for name, one in found.baselines.items() if name != "none"}
    series = [
        Line(name, days, [1 - one.by_person.on(day).mean() for day in days], dashed=k == 1)
        for k, (name, one) in enumerate({"This plan": found, **others}.items())
    ]
    axis = Axis("Mean lockdown (%)", ".1%")
    return lines("lockdown", "Lockdown over time", series, DAYS, axis, step=True)


def _disease(scenario: NetworkScenario, severity: Severity | None) -> list[str]:
    disease, ends = scenario.disease, (scenario.fatality.min(), scenario.fatality.max())
    dying = span(*(f"{100 * end:.3g}%" for end in ends))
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
        *[f"Deaths are capped at {most or 0:g}, with those still ill at the end."] * bool(most),
        f"Output follows labour to the power {1 - production.capital_share:.2g}. Surplus is output "
        f"less wages, discounted at {percent(production.interest)} a year.",
        *["Illness and death cost no surplus: only the caps protect health."] * unharmed,
        f"The last period goes on for {TAIL_DAYS} more days, under the same cap and at its cost.",
    ]
