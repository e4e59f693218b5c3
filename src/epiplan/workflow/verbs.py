"""The verbs that every engine answers, and the options that they take."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from epiplan.inputs.document import Document
from epiplan.inputs.reading import Reading
from epiplan.inputs.scenario_settings import Settings
from epiplan.model.note import Note
from epiplan.model.question import Question
from epiplan.workflow.result import Result
from epiplan.workflow.stored import Stored

if TYPE_CHECKING:
    from epiplan.simulation.trajectory import Trajectory
    from epiplan.studies.runner import Runner
    from epiplan.studies.uncertainty.parameters import Uncertainty
    from epiplan.studies.uncertainty.subject import Subject


@dataclass(frozen=True)
class Options:
    """What the command line adds to a scenario. None of it but `plan_file` changes an answer."""

    plan_file: Path | None = None  # a plan or schedule to simulate, or to score beside the best
    scheduler: Any = None
    workers: int | None = None
    checkpoints: Path | None = None  # where finished tasks wait, so that a study can resume
    wait: float | None = None  # seconds for which a cluster may have no worker

    def runner(self) -> "Runner":
        from epiplan.studies.runner import Runner

        return Runner(self.scheduler, self.workers, self.checkpoints, wait=self.wait)


class Engine(ABC):
    """A scenario with its files read. No verb reads them again.

    An engine that cannot do a verb raises InputError, and says what to use instead.
    """

    settings: Settings  # with all that was found filled in
    readings: Sequence[Reading]

    @abstractmethod
    def __init__(self, document: Document) -> None: ...

    @classmethod
    def to_fit(cls, document: Document) -> Self:
        """Load for `calibrate`, which needs no strength of the disease, since it seeks one."""
        return cls(document)

    @staticmethod
    @abstractmethod
    def demo(folder: Path) -> None:
        """Write a generated scenario.toml and its input files."""

    @abstractmethod
    def check(self) -> Sequence[Reading]:
        """The readings, and what the model built from them amounts to."""

    @abstractmethod
    def plan(self, options: Options) -> Result: ...

    @abstractmethod
    def simulate(self, options: Options) -> Result: ...

    @abstractmethod
    def verify(self, stored: Stored) -> Sequence[str]:
        """Recheck a stored plan, whose inputs are known to be unchanged, and say what holds."""

    @abstractmethod
    def calibrate(self, options: Options) -> Result:
        """The result's settings are the scenario with the fitted values in it."""

    @abstractmethod
    def question(self) -> tuple[Question, Sequence[Note]]:
        """What the planner for R is asked, with notes on what that leaves out."""

    @abstractmethod
    def subject(self, uncertainty: "Uncertainty", options: Options) -> "Subject":
        """The scenario's plan, or the user's, ready to be tried in draws."""

    def best(self, notes: Sequence[Note]) -> Any:
        """What `epiplan.plan` returns, with these notes added. Areas load to a Scenario instead."""
        raise NotImplementedError

    def trajectory(self, plan: Any, days: int | None) -> "Trajectory":
        """The same for `epiplan.simulate`. `plan` is a result, a file, a table or None."""
        raise NotImplementedError
