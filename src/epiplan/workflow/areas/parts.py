"""Which parts a standing plan's result has beside the plan itself."""

from collections.abc import Iterator

from epiplan.inputs.areas.settings import AreaSettings
from epiplan.model.areas.plan import Plan
from epiplan.model.note import caution
from epiplan.model.schedule import Schedule
from epiplan.planning.areas import scrutiny
from epiplan.planning.areas.by_age import by_age, mode_by_age, school_choices
from epiplan.report.sections.areas import ages, orders
from epiplan.workflow.areas.interventions import doses_part, measures_part, waning_part
from epiplan.workflow.areas.scrutiny import burden_part, overshoot_notes, stress_part
from epiplan.workflow.result import ResultPart
from epiplan.workflow.stored import BY_AGE


def parts(plan: Plan, settings: AreaSettings) -> Iterator[ResultPart]:
    scenario = plan.scenario
    if scenario.levers.tiers:
        yield ResultPart([orders.orders_section(plan)], notes=overshoot_notes(plan))
    if (current := scenario.levers.current) is not None:
        table = scrutiny.changes(plan, current)
        section, line = orders.changes_section(plan, table), orders.changes_words(table)
        yield ResultPart([section], {"changes": len(table)}, {"changes.csv": table}, [line])
    yield burden_part(plan, settings)
    yield stress_part(plan, settings)
    if scenario.ages:
        yield _ages_part(plan, settings)
    if scenario.measures:
        yield measures_part(plan, settings)
    if scenario.vaccines:
        yield doses_part(plan, settings)
    if scenario.disease.waning_days:
        yield waning_part(plan, settings)


def _ages_part(plan: Plan, settings: AreaSettings) -> ResultPart:
    epidemic, days = settings.simulation.build(plan.scenario), settings.simulation.days
    is_simulated = plan.scenario.state is not None
    policy = Schedule.standing(plan.activity)
    table = by_age(epidemic, policy, days) if is_simulated else mode_by_age(plan)
    choices = school_choices(epidemic, days) if settings.report.page else []
    said = ages.open_schools_words(choices)
    sections = [ages.schools_section(plan, choices), ages.ages_section(table, is_simulated)]
    notes = [caution("not-with-schools-open", said)] if said else []
    return ResultPart(sections, files={BY_AGE: table}, notes=notes)
