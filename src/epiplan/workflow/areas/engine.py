"""The verbs for a region of areas. Those that need heavy libraries import them when called."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from epiplan.errors import InputError
from epiplan.inputs.areas.load import load_areas
from epiplan.inputs.document import Document
from epiplan.inputs.plan_file import read_plan
from epiplan.inputs.reading import Reading
from epiplan.model.disease import STRENGTHS
from epiplan.model.note import Note
from epiplan.model.question import Question
from epiplan.planning.areas.planner import make_plan
from epiplan.workflow.areas.simulate import simulate, with_doses_beside
from epiplan.workflow.areas.standing import plan_standing
from epiplan.workflow.result import Result, notes_of
from epiplan.workflow.stored import Stored
from epiplan.workflow.verbs import Engine, Options

if TYPE_CHECKING:
    from epiplan.studies.uncertainty.parameters import Uncertainty
    from epiplan.studies.uncertainty.subject import Subject


_NO_MARGIN = Note(
    "no-margin",
    "The cheapest plan has no margin, so it is apt to miss in half of the draws or more. Set "
    "goal.confidence = 0.95 for one that seldom does.",
)


class AreaEngine(Engine):
    def __init__(self, document: Document) -> None:
        self.loaded = load_areas(document)
        self.settings, self.readings = self.loaded.settings, self.loaded.readings

    @classmethod
    def to_fit(cls, document: Document) -> Self:
        is_given = any(key in document.keys.get("disease", {}) for key in STRENGTHS)
        return cls(document if is_given else document.with_keys({"disease.r0": 1.0}))

    @staticmethod
    def demo(folder: Path) -> None:
        from epiplan.inputs.demo.areas import write_demo

        write_demo(folder)

    def check(self) -> Sequence[Reading]:
        """Building the levers also finds limits that contradict each other."""
        scenario = self.loaded.scenario
        levers = scenario.levers
        facts = (
            f"{len(levers):,} levers carry {levers.value.sum():,.0f} {levers.unit}.",
            f"The disease is {scenario.disease.name}, with r0 = {scenario.r0:.3g}.",
        )
        return (*self.readings, Reading("model", (), facts, scenario.notes))

    def plan(self, options: Options) -> Result:
        if self.loaded.settings.schedule is None:
            return plan_standing(self.loaded, options)
        from epiplan.workflow.areas.schedule import plan_schedule

        return plan_schedule(self.loaded, options)

    def simulate(self, options: Options) -> Result:
        return simulate(self.loaded, options)

    def verify(self, stored: Stored) -> Sequence[str]:
        from epiplan.workflow.areas.verify import verify

        return verify(self.loaded, stored)

    def calibrate(self, options: Options) -> Result:
        from epiplan.workflow.areas.calibrate import calibrate

        return calibrate(self.loaded)

    def question(self) -> tuple[Question, Sequence[Note]]:
        return self.loaded.scenario.question, self.loaded.scenario.notes

    def subject(self, uncertainty: "Uncertainty", options: Options) -> "Subject":
        from epiplan.studies.uncertainty.areas import area_subject
        from epiplan.workflow.areas.confidence import tighten

        scenario, beside = with_doses_beside(self.loaded.scenario, options.plan_file)
        notes = [*self.loaded.scenario.notes, *notes_of(beside)]
        if self.loaded.settings.schedule is not None:
            raise InputError("This study tests a standing plan. Remove [schedule].")
        if options.plan_file is not None:
            activity = read_plan(options.plan_file, scenario.levers)
        elif scenario.goal.confidence is not None:
            tightened = tighten(scenario, uncertainty, options)
            plan = make_plan(tightened.scenario)
            scenario, activity = replace(scenario, doses=plan.scenario.doses), plan.activity
            notes.append(Note("goal-tightened", tightened.line))
        else:
            plan = make_plan(scenario)
            scenario, activity = plan.scenario, plan.activity
            notes += [_NO_MARGIN] * (scenario.question.r_target is not None)
        files = tuple(file for one in beside for file in one.files)
        return replace(area_subject(scenario, activity), notes=notes, files=files)
