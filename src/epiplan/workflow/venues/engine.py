"""The verbs for a city of venues."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from epiplan.inputs.demo.venues import write_city
from epiplan.inputs.document import Document
from epiplan.inputs.plan_file import read_plan
from epiplan.inputs.reading import Reading
from epiplan.inputs.venues.load import load_venues
from epiplan.model.note import Note
from epiplan.model.question import Question
from epiplan.model.venues.disease import VenueDisease
from epiplan.planning.venues.planner import VenuePlan
from epiplan.simulation.trajectory import Trajectory
from epiplan.simulation.venues.engine import simulate_venues
from epiplan.workflow.result import Result
from epiplan.workflow.stored import Stored
from epiplan.workflow.venues.planning import plan, plan_of, question_of, verify
from epiplan.workflow.venues.simulating import planned_measures, simulate
from epiplan.workflow.venues.trials import by_name
from epiplan.workflow.verbs import Engine, Options

if TYPE_CHECKING:
    from epiplan.studies.uncertainty.parameters import Uncertainty
    from epiplan.studies.uncertainty.subject import Subject


class VenueEngine(Engine):
    demo = staticmethod(write_city)

    def __init__(self, document: Document) -> None:
        self.loaded = load_venues(document)
        self.settings, self.readings = self.loaded.settings, self.loaded.readings

    @classmethod
    def to_fit(cls, document: Document) -> Self:
        is_given = {"r0", "psi", "home_share"} & set(document.keys.get("disease", ()))
        return cls(document if is_given else document.with_keys({"disease.psi": VenueDisease.psi}))

    def check(self) -> Sequence[Reading]:
        by_name(self.loaded.measures)
        return self.readings

    def plan(self, options: Options) -> Result:
        return plan(self.loaded, options)

    def simulate(self, options: Options) -> Result:
        return simulate(self.loaded, options)

    def best(self, notes: Sequence[Note]) -> VenuePlan:
        found = plan_of(self.loaded)
        return replace(found, notes=(*found.notes, *notes))

    def trajectory(self, plan: Any, days: int | None) -> Trajectory:
        loaded, keys = self.loaded, self.loaded.settings.simulation
        planned = [] if plan is None else planned_measures(plan, loaded.places)[0]
        if isinstance(plan, VenuePlan):  # which knows its first day, as a file does not
            planned = [replace(planned[0], start=plan.measure.start)]
        parts = loaded.city, loaded.disease, [*planned, *loaded.measures]
        days = keys.days if days is None else days
        runs = simulate_venues(*parts, days=days, runs=keys.runs, seed=keys.seed)
        return runs.trajectory.with_severity(loaded.severity)

    def verify(self, stored: Stored) -> Sequence[str]:
        return verify(self.loaded, stored)

    def calibrate(self, options: Options) -> Result:
        from epiplan.workflow.venues.calibrate import calibrate

        return calibrate(self.loaded, options)

    def question(self) -> tuple[Question, Sequence[Note]]:
        return question_of(self.loaded), ()

    def subject(self, uncertainty: "Uncertainty", options: Options) -> "Subject":
        from epiplan.studies.uncertainty.venues import venue_subject

        loaded, question, file = self.loaded, question_of(self.loaded), options.plan_file
        activity = read_plan(file, question.levers) if file else plan_of(loaded).activity
        goal = loaded.settings.goal.build()
        return venue_subject(loaded.places, loaded.disease, goal, question, activity)
