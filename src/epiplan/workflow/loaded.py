"""A loaded scenario of venues, agents or a network, which the verbs for areas take too."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from epiplan.errors import InputError
from epiplan.model.note import Note
from epiplan.model.question import Question
from epiplan.simulation.trajectory import Trajectory

if TYPE_CHECKING:
    from epiplan.workflow.verbs import Engine

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class LoadedScenario:
    """A scenario of venues, agents or a contact network, as `epiplan.load` returns it.

    Give it to `epiplan.plan`, `epiplan.simulate` or `epiplan.frontier`. Its `notes` say what was
    assumed or dropped in reading its files.

    Attributes:
        kind: "venues", "agents" or "network".
        engine: The model, with its files read. It is not part of the public interface.

    Examples:
        >>> import epiplan as ep
        >>> town = ep.load(agents={"people": 500}, simulation={"runs": 2, "initial_infected": 5})
        >>> town.kind, ep.simulate(town, days=20).days
        ('agents', 20)
    """

    kind: str
    engine: "Engine"

    def __repr__(self) -> str:
        return f"LoadedScenario({self.kind})"

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed or dropped in reading it. Its plans carry them too."""
        read = (note for reading in self.engine.readings for note in reading.notes)
        return (*self.engine.settings.notes(), *read)

    @property
    def question(self) -> Question:
        return self.engine.question()[0]

    def _plan(self) -> Any:
        return self.engine.best(self.notes)

    def _simulate(self, plan: Any = None, days: int | None = None) -> Trajectory:
        plan = getattr(plan, "answer", plan)  # of agents
        is_result = hasattr(plan, "baselines")
        if not (is_result or isinstance(plan, str | Path | None) or hasattr(plan, "columns")):
            raise InputError(
                f"For [{self.kind}], give a plan from `epiplan.plan`, or a table or file laid out "
                f"like its plan.csv or schedule.csv. `epiplan.simulate_{self.kind}` takes the rest."
            )
        return self.engine.trajectory(Path(plan) if isinstance(plan, str) else plan, days)


def or_loaded(function: Callable[P, T]) -> Callable[P, T]:
    """Hand a LoadedScenario, as the first argument, to its own method for this verb."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> Any:
        given = signature.bind(*arguments, **keywords).arguments
        if not isinstance(subject := given.pop(next(iter(given))), LoadedScenario):
            return function(*arguments, **keywords)
        method = getattr(subject, f"_{function.__name__}")
        for name in sorted(given.keys() - inspect.signature(method).parameters.keys()):
            raise InputError(
                f"`{name}` is for scenarios of areas. For [{subject.kind}], set the scenario's "
                'keys as you load it, as in epiplan.load(file, goal={"budget": 0.2}).'
            )
        return method(**given)

    return call
