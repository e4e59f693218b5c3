"""The main job: one standing plan for a region of areas."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from epiplan.errors import UnreachableGoalError
from epiplan.inputs.areas.load import LoadedAreas
from epiplan.inputs.areas.settings import AreaSettings
from epiplan.inputs.plan_file import read_plan
from epiplan.inputs.reading import Reading
from epiplan.model.answer import Answer
from epiplan.model.areas.plan import Plan
from epiplan.model.areas.scenario import Scenario
from epiplan.model.note import Note
from epiplan.planning.areas.outlook import Outlook, outlook, outlooks
from epiplan.planning.areas.planner import make_plan, with_yours
from epiplan.planning.threads import one_blas_thread
from epiplan.report.contents import Content
from epiplan.report.sections.areas.first_screen import (
    basis,
    health_lines,
    more_infections,
    people,
    strength_source,
)
from epiplan.studies.frontier import frontier
from epiplan.workflow.answers import answer_files, answer_lines, answer_summary
from epiplan.workflow.areas.parts import parts
from epiplan.workflow.areas.simulate import severity_notes, start_notes
from epiplan.workflow.result import Result
from epiplan.workflow.verbs import Options

if TYPE_CHECKING:
    from epiplan.report.page import Page, PageSection

_NO_CASES = Note(
    "no-cases", "Without today's infections, no beds or deaths can be counted. Add [cases]."
)


def plan_standing(loaded: LoadedAreas, options: Options) -> Result:
    """With `goal.confidence`, this is the plan for a goal tightened to hold that often."""
    if loaded.scenario.goal.confidence is None:
        return _plan(loaded, options)
    from epiplan.workflow.areas.confidence import tighten

    tight = tighten(loaded.scenario, loaded.settings.drawn().build(), options)
    result = _plan(replace(loaded, scenario=tight.scenario), options)
    return replace(
        result,
        summary={**result.summary, **tight.summary},
        lines=[tight.line, *result.lines],
        notes=[*tight.notes, *result.notes],
    )


@one_blas_thread()
def _plan(loaded: LoadedAreas, options: Options) -> Result:
    scenario, readings = loaded.scenario, loaded.readings
    bands = len(scenario.transmission.bands)  # each pair of which meets along every flow
    compare = loaded.settings.compare.filled(scenario.region.trips.nnz * bands**2)
    settings = loaded.settings.model_copy(update={"compare": compare})
    yours = None
    if options.plan_file is not None:
        yours = read_plan(options.plan_file, scenario.levers)
        readings = (*readings, Reading("plan", (options.plan_file,)))
    plan = make_plan(scenario, compare.baselines or (), both_ways=True)
    plan = plan if yours is None else with_yours(plan, yours)
    summary, notes, more, ahead = answer_summary(plan), list(plan.notes), [], None
    epidemic = settings.simulation.build(plan.scenario)
    summary |= today_summary(scenario)
    if scenario.state is None:
        notes.append(_NO_CASES)
    else:
        ahead = outlook(plan, epidemic, settings.simulation.days)
        summary, more = _with_outlook(summary, ahead), _outlook_lines(plan, ahead)
        notes += [*start_notes(epidemic), *severity_notes(scenario, ahead.curves["plan"])]
        notes += _infection_notes(ahead)
    lines, files = answer_lines(plan, scenario.r_today, more), _files(plan)
    extra: list[PageSection | None] = []
    for part in parts(plan, settings):
        summary, files, lines = (
            {**summary, **part.summary},
            {**files, **part.files},
            [*lines, *part.lines],
        )
        notes, extra = [*notes, *part.notes], [*extra, *part.sections]
    lines.append(basis(scenario))
    shown = partial(_page, plan, settings, ahead, extra) if settings.report.page else None
    return Result("plan", summary, lines, files, settings, readings, notes, shown)


def today_summary(scenario: Scenario) -> dict[str, Any]:
    """The keys that say where the plan starts from."""
    known = {"as_of": scenario.as_of} if scenario.state else {}
    today = {} if scenario.r_today is None else {"r_today": scenario.r_today}
    return {**known, "r0": scenario.r0, "r0_source": strength_source(scenario), **today}


def _with_outlook(summary: dict[str, Any], ahead: Outlook) -> dict[str, Any]:
    baselines = {name: one | ahead.figures(name) for name, one in summary["baselines"].items()}
    summary = summary | {"days": ahead.curves["plan"].days, **ahead.figures("plan")}
    if ahead.equal_uniform is not None:
        summary["gain_at_equal_infections"] = summary["value_kept"] - ahead.equal_uniform
    return summary | {"baselines": baselines}


def _outlook_lines(plan: Plan, ahead: Outlook) -> list[str]:
    unchecked = people(ahead.curves["none"].infections)
    return [
        *filter(None, [more_infections(plan, ahead)]),
        f"Simulated, against {unchecked} infections with everything open:",
        *health_lines(plan.scenario, ahead.curves),
    ]


def _infection_notes(ahead: Outlook) -> list[Note]:
    ours, theirs = (ahead.curves[name].infections for name in ("plan", "uniform"))
    if theirs >= 0.99 * ours - 0.5:
        return []
    text = (
        f"The uniform closure infects {1 - theirs / ours:.0%} fewer people than this plan, because "
        "a goal on R does not see where the cases are. For the cheapest plan with no more "
        f"infections than that, set goal.max_infections = {math.ceil(theirs)}."
    )
    return [Note("more-infections", text)]


def _files(plan: Plan) -> dict[str, Content]:
    from epiplan.report.geojson import plan_geojson

    files = answer_files(plan) | {"reasons.csv": plan.explain()}
    if plan.scenario.levers.ids != plan.scenario.region.ids:
        files["plan_by_area.csv"] = plan.by_area()
    if (shapes := plan_geojson(plan)) is not None:
        files["plan.geojson"] = shapes
    return files


@one_blas_thread()
def _page(
    plan: Plan,
    settings: AreaSettings,
    ahead: Outlook | None,
    more: Sequence["PageSection | None"],
    notes: Sequence[Note],
) -> "Page":
    from epiplan.report.sections.areas.page import plan_page

    others: Sequence[Answer] = ()
    if (plan.r_target or plan.health) and (stops := settings.report.stops(len(plan.activity))):
        with suppress(UnreachableGoalError):
            others = frontier(plan.question, stops, None if plan.health else plan).answers
    by_answer = {}
    if ahead is not None:
        rest, epidemic = (
            [one for one in others if one is not plan],
            settings.simulation.build(plan.scenario),
        )
        by_answer = {plan: ahead, **dict(zip(rest, outlooks(rest, ahead, epidemic), strict=True))}
    return plan_page(
        plan, notes, generated=settings.generated, frontier=others, outlooks=by_answer, more=more
    )
