"""`disease.from_cases`: the strength at which the model grows as the cases do."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from epiplan.inputs.areas.cases import Cases
from epiplan.inputs.areas.estimate import Today, today
from epiplan.inputs.areas.settings import AreaSettings
from epiplan.inputs.reading import Reading
from epiplan.model.areas.in_force import InForce
from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import ratio, read_only
from epiplan.model.note import Note, caution

_OTHER_HOME_SHARE = 0.25
_DEEP = 0.7  # an activity below which the step to normal life is a long one
_UNSETTLED = 0.1  # a relative change of activity that the cases cannot have shown in full
_SETTLING_DAYS = 7


def with_strength_from_cases(
    scenario: Scenario, in_force: InForce, cases: Cases, settings: AreaSettings
) -> tuple[Scenario, Reading]:
    disease = scenario.disease
    found = today(cases, scenario.region, disease, settings.estimate)
    given = settings.in_force.delay_days if settings.in_force else None
    delay = timedelta(round(disease.latent_days if given is None else given))
    # Even at R = 0 infections fall no faster than the slowest stage empties.
    low, growth, high = np.maximum(
        sorted([found.growth_rate, *found.growth_interval]),
        -disease.slowest_rate * np.array([0.97, 0.95, 0.9]),
    ).tolist()
    in_force = replace(in_force, window=(found.start - delay, found.end - delay))
    disease = replace(disease, case_growth=growth, interval=(low, high))
    scenario = replace(scenario, disease=disease, in_force=in_force)
    notes = [*found.notes]
    if settings.disease.from_cases == "by_area":
        scenario = _with_each_areas_transmission(scenario, found)
        notes.append(_BY_AREA)
    r, least, most = map(disease.r_for_growth, (growth, low, high))
    fact = (
        f"From {found.start} to {found.end} the cases changed by {growth:+.1%} a day, which with "
        f"the disease's stages is R = {r:.2f} (95% interval {least:.2f} to {most:.2f}). With "
        f"everything open and nobody immune that is r0 = {scenario.r0:.2f} "
        f"({scenario.r0 * least / r:.2f} to {scenario.r0 * most / r:.2f})."
    )
    notes += [Note("r-from-cases", f"{fact} goal.confidence and studies draw from that interval.")]
    notes += _step_to_normal(scenario, in_force)
    notes += _unsettled(scenario, in_force, found.start - delay)
    return scenario, Reading("disease", (), (fact,), tuple(notes))


_BY_AREA = Note(
    "transmission-by-area",
    "Each area's relative transmission was set so that its own R is the estimated one. Such "
    "differences tend to fade within weeks, so plan again as cases come in.",
)


def _with_each_areas_transmission(scenario: Scenario, found: Today) -> Scenario:
    """An area's own R is that which it would have if prevalence were the same everywhere."""
    region, model = scenario.region, scenario.transmission
    levels = scenario.levels_behind_cases
    infected = (
        model.force(levels[None], model.people[None])[0] * scenario.susceptible * model.people
    )
    factor = ratio(found.area_r * region.population, model.by_area(infected))
    people = factor.astype(bool) * region.population
    factor = np.where(factor > 0, factor / np.average(factor, weights=people), 1.0)
    region = replace(region, transmission=read_only(region.transmission * factor))
    return replace(scenario, region=region)


def _step_to_normal(scenario: Scenario, in_force: InForce) -> list[Note]:
    activity = scenario.mean_activity(in_force.behind_cases(scenario.as_of))
    home = scenario.disease.home_share
    if activity > 0.95:
        return []
    text = (
        f"R for normal life is scaled up from an activity of {activity:.0%}, which multiplies any "
        "error in that activity and in the cases. "
    )
    if scenario.ages is None:
        other = home / 2 if home >= 0.15 else _OTHER_HOME_SHARE
        r0 = replace(scenario, disease=replace(scenario.disease, home_share=other)).r0
        text += (
            f"It also rests on disease.home_share = {home:g}: at {other:g}, r0 would be {r0:.2f} "
            f"and not {scenario.r0:.2f}. "
        )
    text += "Reopen in steps, and estimate again after each."
    return [Note("step-to-normal", text, "caution" if activity < _DEEP else "note")]


def _unsettled(scenario: Scenario, in_force: InForce, first: date) -> list[Note]:
    days = (first - timedelta(_SETTLING_DAYS), scenario.as_of)
    before, now = (scenario.mean_activity(in_force.on(day)) for day in days)
    if abs(now - before) <= _UNSETTLED * max(now, before):
        return []
    text = (
        f"Activity went from {before:.0%} on {days[0]} to {now:.0%} today, and the cases do not "
        "yet show all of that change. R then depends on in_force.delay_days, the time from "
        "infection to report. Estimate again in a week."
    )
    return [caution("activity-unsettled", text)]
