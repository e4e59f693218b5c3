"""What a standing plan's result says of other measures, of doses, and of waning immunity."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from epiplan.inputs.areas.settings import AreaSettings
from epiplan.model.answer import Answer
from epiplan.model.areas.plan import Plan
from epiplan.model.areas.scenario import Scenario
from epiplan.model.note import Note, caution
from epiplan.model.schedule import Schedule
from epiplan.planning.areas import scrutiny
from epiplan.planning.areas.doses import dose_values
from epiplan.report.sections.areas import measures
from epiplan.report.words import noun, r_text
from epiplan.simulation.areas.runs import advance, run
from epiplan.workflow.result import ResultPart
from epiplan.workflow.stored import DOSES


def _figures(scenario: Scenario, plan: Answer | None, settings: AreaSettings) -> dict[str, Any]:
    if plan is None:
        return {"meets_goal": False}
    found = {"meets_goal": True, "value_kept": plan.value_kept, "r_after": plan.r_after}
    if scenario.state is None:
        return found
    policy, simulation = Schedule.standing(plan.activity), settings.simulation
    (curve,) = run(simulation.build(scenario), [policy], simulation.days)
    return found | {"infections": curve.infections, **curve.health}


def measures_part(plan: Plan, settings: AreaSettings) -> ResultPart:
    scenario, notes = plan.scenario, []
    own = _figures(scenario, plan, settings)
    without = {
        one.name: _figures(one.scenario, one.plan, settings)
        for one in scrutiny.without_each_measure(plan)
    }
    for one, (first, last) in zip(scenario.measures, scenario.measure_days(), strict=True):
        if first > 0:
            text = (
                f"{one.label} begins on {_day(one.start)}. It is simulated, but the plan does not "
                "count on it."
            )
            notes.append(Note("measure-later", text))
        elif 0 < last < np.inf:
            r = max(_r_on(each, int(last), plan) for each in _variations(scenario))
            text = (
                f"The plan counts on {one.label}, which ends on {_day(one.end)}. With today's "
                f"immunity, R is then {r_text(r)}."
            )
            notes.append(caution("measure-ends", text))
    lines = [measures.measure_words(plan, name, own, one) for name, one in without.items()]
    summary = {name: {"with": own, "without": one} for name, one in without.items()}
    section = measures.measures_section(plan, own, without)
    return ResultPart([section], {"measures": summary}, lines=lines, notes=notes)


def _day(when: date | int | None) -> str:
    return f"{when.day} {when:%B %Y}" if isinstance(when, date) else f"day {when}"


def _variations(scenario: Scenario) -> list[Scenario]:
    """The scenario and each variation on its own, with the plan's doses."""
    return [replace(one, also=(), doses=scenario.doses) for one in (scenario, *scenario.also)]


def _r_on(scenario: Scenario, day: int, plan: Plan) -> float:
    then = replace(scenario.question, levers=scenario.levers_at(day))
    return then.operator.perron(plan.activity, tolerance=1e-4)[0]


def doses_part(plan: Plan, settings: AreaSettings) -> ResultPart:
    scenario, table = plan.scenario, plan.doses()
    if scenario.vaccines and scenario.vaccines.per_day:
        text = (
            "Doses arrive over time. They are simulated, but a standing plan does not count on "
            "them; a rolling [schedule] does."
        )
        return ResultPart(notes=[Note("doses-later", text)])
    rules = {
        name: _figures(scenario.with_doses(one.doses), one.plan, settings)
        for name, one in plan.dose_rules.items()
    }
    lines, summary = [], {"doses": float(table["doses"].sum())}
    if rules:
        unit = plan.question.levers.unit
        kept = (
            f"{measures.RULES[k].lower()} {one['value_kept']:.1%}"
            if one["meets_goal"]
            else f"{measures.RULES[k].lower()} misses the goal"
            for k, one in rules.items()
        )
        lines = [
            f"{summary['doses']:,.0f} doses are shared out. Other ways keep, of {noun(unit)}: "
            f"{'; '.join(kept)}.",
            measures.LOCAL_DOSES,
        ]
        rules = {"plan": _figures(scenario, plan, settings), **rules}
    files = {DOSES: table, "dose_values.csv": table.assign(value_of_a_dose=dose_values(plan))}
    more = {"doses_optimum": "local", "dose_rules": rules} if rules else {}
    return ResultPart([measures.doses_section(plan, table, rules)], summary | more, files, lines)


def waning_part(plan: Plan, settings: AreaSettings) -> ResultPart:
    scenario, days = plan.scenario, settings.simulation.days
    epidemic = settings.simulation.build(scenario)
    later = advance(epidemic, Schedule.standing(plan.activity), days).scenario
    naive = (
        replace(one.question, contacts=one.transmission.contacts(1 + 0 * one.susceptible, one.r0))
        for one in _variations(scenario)
    )
    then = _r_on(replace(later, also=()), 0, plan)
    in_the_end = max(one.operator.perron(plan.activity, tolerance=1e-4)[0] for one in naive)
    text = (
        f"The plan's promise is for today's immunity, which wanes. In the simulation R is "
        f"{r_text(then)} after {days} days, and with no immunity left it would be "
        f"{r_text(in_the_end)}."
    )
    note = Note("immunity-wanes", text, "caution" if in_the_end > plan.r_after + 0.005 else "note")
    return ResultPart(summary={"r_after_waning": in_the_end}, notes=[note])
