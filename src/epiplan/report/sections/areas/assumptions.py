"""An area scenario's assumptions, in sentences."""

import numpy as np

from epiplan.errors import plural
from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Floats
from epiplan.report.sections.areas.first_screen import basis
from epiplan.report.sections.trust import severity_words
from epiplan.report.words import amount, noun, percent, r_text, span


def assumptions(scenario: Scenario) -> list[str]:
    found = [say(scenario) for say in (basis, _region, _disease, _immunity, _cost)]
    return found + severity_words(scenario.disease.severity, _rates(scenario)) + _limits(scenario)


def _rates(scenario: Scenario) -> Floats | None:
    """As they would be if all ages were infected alike."""
    people = scenario.transmission.people
    return people @ scenario.severity_rates / people.sum() if scenario.ages else None


def _span(shares: Floats) -> str:
    return span(percent(float(shares.min())), percent(float(shares.max())))


def _region(scenario: Scenario) -> str:
    region = scenario.region
    return (
        f"{amount(region.population.sum())} people live in {plural(len(region), 'area')}. "
        f"They spend {_span(region.away_share)} of their time out, "
        "where their trips take them, and mix evenly with whoever else is there."
    )


def _disease(scenario: Scenario) -> str:
    disease = scenario.disease
    stages = ", ".join(f"{stage.name} {stage.days:.3g}" for stage in disease.stages)
    home = (
        f"{percent(disease.home_share)} of transmission is at home, where no closure reaches."
        if disease.home_share
        else "None of it happens at home, so closures reach all of it."
    )
    if (ages := scenario.ages) is not None:
        home = f"People in {len(ages.bands)} age bands meet at: {', '.join(ages.contacts)}."
        for name in ("susceptibility", "infectiousness"):
            if np.ptp(factors := getattr(ages, name)) > 1e-9:  # regrouping leaves rounding errors
                home += f" Relative {name} runs from {factors.min():.2g} to {factors.max():.2g}."
        home += " Homes never close."
    return (
        f"With everything open and nobody immune, a case infects {r_text(scenario.r0)} others on "
        f"average. {home} Days in each stage: {stages}."
    )


def _immunity(scenario: Scenario) -> str:
    state = scenario.state
    if state is None and (scenario.unprotected == 1).all():
        return "Everyone is susceptible: no cases and no immunity were given."
    share = float(np.average(scenario.susceptible, weights=scenario.transmission.people))
    return f"{percent(share)} of people are still susceptible."


def _cost(scenario: Scenario) -> str:
    unit = noun(scenario.levers.unit)
    exempt = ", apart from work that moves home" if scenario.levers.from_home.any() else ""
    loss = f"A place at half its activity loses half its transmission and half its {unit}{exempt}."
    if scenario.levers.modes:
        loss = "Each mode keeps the share of value that was given for it."
    if scenario.cost.change:
        loss += (
            f" Moving an order by a whole unit costs {percent(scenario.cost.change)} of its value."
        )
    if scenario.cost.curve != "inverse":
        return loss
    return f"{loss} The plan minimises the inverse cost, which punishes deep closures more."


def _limits(scenario: Scenario) -> list[str]:
    levers, limits, found = scenario.levers, scenario.limits, []
    if levers.modes is not None:
        menus = {
            f"{k} ({percent(m.transmission)} of transmission, {percent(m.value)} of value)"
            for menu in levers.modes.menus
            for k, m in menu.items()
        }
        found.append(f"The only states allowed are: {'; '.join(sorted(menus))}.")
    elif levers.tiers:
        found.append(f"The only levels allowed are {', '.join(map(percent, levers.tiers))}.")
    if levers.lower.max() > min(levers.tiers, default=0):
        found.append(
            f"Where there is a floor on activity, it is {_span(levers.lower[levers.lower > 0])}."
        )
    if levers.upper.min() < min(max(levers.tiers, default=1), 1):
        found.append(f"Where there is a ceiling, it is {_span(levers.upper[levers.upper < 1])}.")
    if limits.max_step is not None:
        found.append(
            f"No order moves by more than {100 * limits.max_step:.3g} points from today's."
        )
    if levers.spread is not None:
        found.append(
            f"No two {'areas' if levers.burden is None else 'groups'} differ by more than "
            f"{100 * levers.spread:.3g} points."
        )
    if limits.groups is not None:
        found.append("Areas in the same group share one level.")
    if limits.neighbours is not None:
        found.append("Neighbours run at a fixed level, and are left out of the cost.")
    return found
