"""The verbs for a contact network."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from epiplan.errors import InputError
from epiplan.inputs.demo.network import write_demo
from epiplan.inputs.document import Document
from epiplan.inputs.network.load import load_network
from epiplan.inputs.reading import Reading
from epiplan.model.note import Note, caution
from epiplan.model.question import Question
from epiplan.planning.network.lockdown import Lockdown
from epiplan.simulation.trajectory import Trajectory
from epiplan.workflow.network.planning import lockdown_of, plan, verify
from epiplan.workflow.network.shared import course, read_lockdown, start_note
from epiplan.workflow.network.simulating import simulate
from epiplan.workflow.result import Result
from epiplan.workflow.stored import Stored
from epiplan.workflow.verbs import Engine, Options

if TYPE_CHECKING:
    from epiplan.studies.uncertainty.parameters import Uncertainty
    from epiplan.studies.uncertainty.subject import Subject

_TIMED = caution(
    "schedule-not-replanned",
    "The schedule is followed as it stands in every draw. One that just holds its cap can break "
    "it with a weaker disease too, which leaves more people susceptible when it reopens. For a "
    "margin, plan for a lower goal.max_incidence and test that schedule with --plan.",
)


class NetworkEngine(Engine):
    demo = staticmethod(write_demo)

    def __init__(self, document: Document) -> None:
        self.loaded, self.name = load_network(document), document.name
        self.settings, self.readings = self.loaded.settings, self.loaded.readings

    def check(self) -> Sequence[Reading]:
        return self.readings

    def plan(self, options: Options) -> Result:
        return plan(self.loaded, options)

    def simulate(self, options: Options) -> Result:
        return simulate(self.loaded, options)

    def best(self, notes: Sequence[Note]) -> Lockdown:
        found = lockdown_of(self.loaded)[0]
        return replace(found, notes=(*found.notes, *start_note(found.scenario), *notes))

    def trajectory(self, plan: Any, days: int | None) -> Trajectory:
        loaded = self.loaded
        activity = 1.0 if plan is None else read_lockdown(plan, loaded.scenario)[0]
        return course(loaded, activity, loaded.settings.simulation.days if days is None else days)

    def verify(self, stored: Stored) -> Sequence[str]:
        return verify(self.loaded, stored)

    def calibrate(self, options: Options) -> Result:
        raise InputError(
            f"{self.name} is a contact network, which cannot be calibrated. Give a scenario "
            "with [flows], [venues] or [agents]."
        )

    def question(self) -> tuple[Question, Sequence[Note]]:
        raise InputError(
            "A plan for [network] has no target R, so it has no frontier. "
            "Use `epiplan study sweep` on its goal."
        )

    def subject(self, uncertainty: "Uncertainty", options: Options) -> "Subject":
        from epiplan.studies.uncertainty.network import network_subject

        scenario = self.loaded.scenario
        if options.plan_file is not None:
            by_person = read_lockdown(options.plan_file, scenario)[0]
        else:
            from epiplan.planning.network.planner import make_lockdown  # brings in Numba

            by_person = make_lockdown(scenario, ()).by_person
        notes = [_TIMED, *start_note(scenario)]
        return replace(network_subject(scenario, by_person), notes=notes)
