"""The verbs for a town of agents."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from epiplan.errors import InputError
from epiplan.inputs.agents.load import load_agents
from epiplan.inputs.demo.agents import write_town
from epiplan.inputs.document import Document
from epiplan.inputs.plan_file import read_plan
from epiplan.inputs.reading import Reading
from epiplan.model.arrays import require_number
from epiplan.model.note import Note
from epiplan.model.question import Question
from epiplan.planning.agents.planner import AgentPlan
from epiplan.planning.agents.question import closure_question
from epiplan.planning.answer import answer
from epiplan.report.sections.agents.assumptions import (
    describe_disease,
    describe_policies,
    describe_town,
)
from epiplan.report.sections.agents.words import SCOPE
from epiplan.simulation.agents.run import compile_engine
from epiplan.simulation.trajectory import Trajectory
from epiplan.workflow.agents.given_plan import under_plan
from epiplan.workflow.agents.outcomes import runs_of
from epiplan.workflow.agents.planning import plan, planned_town
from epiplan.workflow.agents.simulating import simulate
from epiplan.workflow.recheck import verify_answer
from epiplan.workflow.result import Result
from epiplan.workflow.stored import Stored
from epiplan.workflow.verbs import Engine, Options

if TYPE_CHECKING:
    from epiplan.studies.uncertainty.parameters import Uncertainty
    from epiplan.studies.uncertainty.subject import Subject


class AgentEngine(Engine):
    demo = staticmethod(write_town)

    def __init__(self, document: Document) -> None:
        self.loaded = load_agents(document)
        self.settings, self.readings = self.loaded.settings, self.loaded.readings

    def check(self) -> Sequence[Reading]:
        outbreak = self.loaded.outbreak
        return (
            Reading("agents", (), describe_town(outbreak)),
            *self.readings,
            Reading("disease", (), describe_disease(outbreak)),
            Reading("policy", (), describe_policies(outbreak) or ("No measures.",)),
        )

    def plan(self, options: Options) -> Result:
        return plan(self.loaded, options)

    def simulate(self, options: Options) -> Result:
        return simulate(self.loaded, options)

    def best(self, notes: Sequence[Note]) -> AgentPlan:
        self.loaded.settings.goal.require_budget_only()
        found = planned_town(self.loaded, None)
        noted = replace(found.answer, notes=(SCOPE, *found.answer.notes, *notes))
        return replace(found, answer=noted)

    def trajectory(self, plan: Any, days: int | None) -> Trajectory:
        outbreak = self.loaded.outbreak
        outbreak = outbreak if days is None else replace(outbreak, days=days)
        outbreak = outbreak if plan is None else under_plan(outbreak, plan)[0]
        return runs_of(self.loaded, outbreak, None).trajectory

    def verify(self, stored: Stored) -> Sequence[str]:
        return [*verify_answer(self.question()[0], stored), SCOPE]

    def calibrate(self, options: Options) -> Result:
        from epiplan.workflow.agents.calibrate import calibrate

        return calibrate(self.loaded, options)

    def question(self) -> tuple[Question, Sequence[Note]]:
        goal = self.loaded.settings.goal
        return closure_question(self.loaded.outbreak, goal.budget or 0.0, goal.gap), (SCOPE,)

    def subject(self, uncertainty: "Uncertainty", options: Options) -> "Subject":
        from epiplan.studies.uncertainty.agents import agent_subject

        goal, question = self.loaded.settings.goal, self.question()[0]
        outbreak = self.loaded.outbreak
        goal.require_budget_only()
        compile_engine()
        if options.plan_file is not None:
            activity = read_plan(options.plan_file, question.levers)
        elif goal.budget is not None:  # the same plan, without the search for a budget
            require_number(goal.budget, "goal.budget", high=1.0)
            if any(one.closed(outbreak.town.categories).any() for one in outbreak.policies):
                raise InputError("The plan chooses what closes. Remove policy.close.")
            activity = answer(question).activity
        else:
            with options.runner() as runner:
                activity = planned_town(self.loaded, runner).answer.activity
        subject = agent_subject(outbreak, question, activity, goal.stop_below)
        return replace(subject, notes=(SCOPE,))
