"""What a plan for areas means in jobs, lives, beds and time, for the page and the terminal."""

from collections.abc import Callable, Mapping

import numpy as np

from epiplan.errors import plural
from epiplan.model.answer import Answer
from epiplan.model.areas.scenario import Scenario
from epiplan.model.areas.schedule_constraints import END_INFECTED
from epiplan.planning.areas.outlook import Outlook
from epiplan.report.page import Figure
from epiplan.report.sections.epidemic import against_capacity
from epiplan.report.sections.overview import headline, key_figures
from epiplan.report.words import amount, day_text, percent, percents, r_text
from epiplan.simulation.trajectory import Trajectory

RIVALS = {"uniform": "closing alike", "in_force": "as now"}
MASS_INFECTION = 0.2  # of the population
END = f"until 1 in {1 / END_INFECTED:,.0f} is infected"


def plan_headline(plan: Answer, scenario: Scenario, outlook: Outlook | None) -> str:
    said = headline(plan, scenario.r_today)
    if outlook is None or not (more := more_infections(plan, outlook)):
        return said
    return f"{said}\n{more}"


def more_infections(plan: Answer, outlook: Outlook) -> str:
    """No gain is claimed that infections pay for."""
    if not outlook.infects_more:
        return ""
    ours, theirs = (outlook.curves[name].infections for name in ("plan", "uniform"))
    many = f"{ours / theirs - 1:.0%} more people than" if ours < 1.95 * theirs else ""
    many = many or f"{ours / max(theirs, 1):,.1f} times as many people as"
    said = f"But the plan infects {many} closing alike"
    if outlook.equal_uniform is None:
        return f"{said}."
    points = 100 * (plan.value_kept - outlook.equal_uniform)
    gain = f"{'gains' if points > 0 else 'loses'} {abs(points):.1f} points"
    return f"{said}; at equal infections it {gain if abs(points) >= 0.05 else 'gains nothing'}."


def plan_figures(plan: Answer, scenario: Scenario, outlook: Outlook | None) -> list[Figure]:
    kept, r, *gain = key_figures(plan)
    others = {name: plan.baselines[name] for name in RIVALS if name in plan.baselines}
    shares = [
        f"{percents(one.value_kept, plan.value_kept)[0]} {RIVALS[k]}" for k, one in others.items()
    ]
    taught = (
        [] if plan.schooling_kept is None else [f"and {percent(plan.schooling_kept)} of schooling"]
    )
    kept = Figure(kept.value, kept.label, "\n".join([*shares, str(kept.detail), *taught]))
    today = [] if scenario.r_today is None else [f"{r_text(scenario.r_today)} today"]
    r = Figure(r.value, r.label, "\n".join([*today, f"{r.detail}, {strength_source(scenario)}"]))
    if outlook is None:
        return [kept, r, *gain]
    return [kept, r, *health_figures(scenario, outlook.curves)]


def health_figures(scenario: Scenario, curves: Mapping[str, Trajectory]) -> list[Figure]:
    """Those of the first of `curves`, each beside the `RIVALS` among them."""
    ours, severity = next(iter(curves.values())), scenario.disease.severity

    def figure(label: str, text: Callable[[Trajectory], str], *more: str) -> Figure:
        beside = [f"{text(curves[name])} {RIVALS[name]}" for name in RIVALS if name in curves]
        return Figure(text(ours), label, "\n".join([*beside, *more]))

    found = [figure(f"infections in {ours.days} days", lambda one: people(one.infections))]
    if "deaths" in ours.health:
        found.append(
            figure(f"deaths in {ours.days} days", lambda one: people(one.health["deaths"]))
        )
    if severity and "peak_beds" in ours.health:
        room = against_capacity(ours, severity)
        found.append(figure("beds at the peak", lambda one: people(one.health["peak_beds"]), *room))
    return [*found, figure(f"to hold, {END}", duration, *_burnt_out(curves))]


def _burnt_out(curves: Mapping[str, Trajectory]) -> list[str]:
    """An unchecked epidemic is soon over, which must not read as a success."""
    now = curves.get("in_force")
    share = now.infections / now.population if now else 0
    return [f"as now, {percent(share)} of people catch it"] * (share > MASS_INFECTION)


def capacity(scenario: Scenario) -> float | None:
    return scenario.disease.severity.capacity if scenario.disease.severity else None


def people(count: float) -> str:
    return amount(round(count))


def duration(curve: Trajectory) -> str:
    days = curve.days_until(END_INFECTED * curve.population)
    if days is None or days > 3 * 365:
        return "no end in sight"
    if days > 120:
        return f"{days / 30.44:.0f} months"
    return f"{days / 7:.0f} weeks" if days > 20 else plural(days, "day")


def health_lines(scenario: Scenario, curves: Mapping[str, Trajectory]) -> list[str]:
    return [f"  {one.as_line()}" for one in health_figures(scenario, curves)]


def strength_source(scenario: Scenario) -> str:
    if scenario.disease.case_growth is not None:
        return "from the cases"
    return "assumed" if scenario.fitted_to is None else "fitted"


def basis(scenario: Scenario) -> str:
    """The date of the data, where R comes from, and every factor that the user set."""
    region, disease, as_of = scenario.region, scenario.disease, scenario.as_of
    undated = "" if scenario.state else "No cases were given."
    said = [f"Cases as of {day_text(as_of)}." if as_of else undated, _strength(scenario)]
    if scenario.in_force is not None:
        activity = scenario.mean_activity(scenario.in_force.on(as_of))
        said.append(f"Activity in force is {percent(activity)} of normal.")
    if (region.transmission != 1).any():
        low, high = region.transmission.min(), region.transmission.max()
        said.append(f"Transmission is scaled by {low:.3g}{f' to {high:.3g}' * bool(high > low)}.")
    if (scenario.unprotected < 1).any():
        immune = 1 - float(np.average(scenario.unprotected, weights=scenario.transmission.people))
        said.append(f"{percent(immune)} of people are taken to be protected.")
    if scenario.measures:
        said.append(f"With: {', '.join(dict.fromkeys(one.label for one in scenario.measures))}.")
    if scenario.vaccines is not None:
        said.append(
            f"With {people(scenario.vaccines.doses)} doses of "
            f"{percent(scenario.vaccines.efficacy)} efficacy."
        )
    if disease.home_share:
        said.append(f"{percent(disease.home_share)} of transmission is at home.")
    return " ".join(filter(None, said))


def _strength(scenario: Scenario) -> str:
    r0, (key, value) = r_text(scenario.r0), scenario.disease.strength
    if key == "case_growth":
        return f"R is estimated from the cases, and comes to r0 = {r0} in normal life."
    if scenario.fitted_to is not None:
        return f"r0 = {r0} was fitted to reports until {day_text(scenario.fitted_to)}."
    given = "" if key == "r0" else f", from {key} = {value:g}"
    return f"R is assumed, not measured: r0 = {r0}{given}."
