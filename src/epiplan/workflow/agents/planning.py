"""`epiplan plan` for agents."""

from dataclasses import replace
from functools import partial
from typing import Any

from epiplan.errors import plural
from epiplan.inputs.agents.load import LoadedAgents
from epiplan.planning.agents.planner import AgentPlan, plan_agents
from epiplan.report.sections.agents.page import plan_page
from epiplan.report.sections.agents.words import SCOPE, rate, stopping_words, versus_random
from epiplan.report.sections.epidemic import bed_lines
from epiplan.simulation.agents.reproduction import reproduction
from epiplan.simulation.agents.run import compile_engine
from epiplan.simulation.tasks import TaskRunner
from epiplan.workflow.agents.given_plan import under_plan
from epiplan.workflow.agents.outcomes import (
    figure,
    outcome_files,
    outcome_notes,
    outcome_summary,
    runs_of,
    setting_summary,
)
from epiplan.workflow.answers import answer_files, answer_lines, answer_summary
from epiplan.workflow.result import Result
from epiplan.workflow.verbs import Options


def plan(loaded: LoadedAgents, options: Options) -> Result:
    settings, readings = loaded.settings, list(loaded.readings)
    settings.goal.require_budget_only()
    compile_engine()
    with options.runner() as runner:
        yours = {}
        if options.plan_file is not None:
            theirs, reading = under_plan(loaded.outbreak, options.plan_file)
            yours["yours"] = runs_of(loaded, theirs, runner)
            readings.append(reading)
        planned = planned_town(loaded, runner)
    planned = replace(planned, outcomes=planned.outcomes | yours)
    answer, outcome = planned.answer, planned.outcomes["plan"]
    r0 = reproduction(outcome.outbreak, settings.simulation.index_cases)
    goal = settings.goal.model_copy(update={"budget": answer.question.budget})

    return Result(
        kind="plan",
        summary={**answer_summary(answer), **_evaluation(planned), **setting_summary(outcome, r0)},
        lines=_lines(planned),
        files={**answer_files(answer), **outcome_files(outcome, r0)},
        settings=settings.model_copy(update={"goal": goal}),
        readings=readings,
        notes=[SCOPE, *answer.notes, *outcome_notes(outcome)],
        page=partial(plan_page, planned, loaded.outbreak, r0),
    )


def planned_town(loaded: LoadedAgents, runner: TaskRunner | None) -> AgentPlan:
    goal, runs = loaded.settings.goal, loaded.settings.simulation.runs
    found = plan_agents(
        loaded.outbreak, goal.budget, runs, stop_below=goal.stop_below, gap=goal.gap, runner=runner
    )
    outcomes = {k: replace(one, severity=loaded.severity) for k, one in found.outcomes.items()}
    return replace(found, outcomes=outcomes)


def _evaluation(planned: AgentPlan) -> dict[str, Any]:
    plan = planned.outcomes["plan"]
    simulated = {name: outcome_summary(one) for name, one in planned.outcomes.items()}
    for name, budget in planned.stopping.items():
        simulated[name] |= figure("stopping_budget", budget)
    saved = planned.outcomes["random"].attack_rate_less(plan)
    return {**simulated.pop("plan"), **figure("gain_over_random", saved), "simulated": simulated}


def _lines(planned: AgentPlan) -> list[str]:
    answer, outcomes, ours = planned.answer, planned.outcomes, planned.outcomes["plan"]
    rates = {name: rate(outcome.attack_rate) for name, outcome in outcomes.items()}
    yours = [f"  your plan {rates['yours']}"] if "yours" in rates else []
    return [
        f"The plan closes {answer.cost:.1%} of jobs.",
        f"Attack rate in the simulation, over {plural(len(outcomes['plan'].runs), 'run')}:",
        f"  the plan {rates['plan']}",
        f"  random closure of as many jobs {rates['random']}",
        *yours,
        f"  no closure {rates['none']}",
        *([f"Deaths under the plan: {ours.deaths:,.0f}."] if ours.deaths.mean else []),
        *bed_lines(ours.trajectory, ours.severity),
        versus_random(planned),
        stopping_words(planned),
        "",
        "In the linear model of the places outside the home:",
        *(f"  {line}" for line in answer_lines(answer)),
    ]
