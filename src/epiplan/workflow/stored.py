"""A result folder as `verify` reads it. A damaged file is a failed proof."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from epiplan.errors import InputError, ProofError
from epiplan.inputs.plan_file import Named, read_plan, read_schedule
from epiplan.model.answer import Certificate
from epiplan.model.arrays import Floats
from epiplan.model.calendar import Calendar
from epiplan.model.question import Question
from epiplan.model.schedule import Schedule
from epiplan.workflow.claims import Claims

PLAN = "plan.csv"
SCHEDULE = "schedule.csv"
CERTIFICATE = "certificate.json"
BASELINES = "baselines.json"
BY_AGE = "by_age.csv"
DOSES = "doses.csv"
T = TypeVar("T")


def baselines_file(policies: Mapping[str, Schedule]) -> dict[str, str]:
    """The baselines' activities, from which their figures can be rechecked."""
    stored = {n: {"days": s.days, "activity": s.activity.tolist()} for n, s in policies.items()}
    return {BASELINES: json.dumps(stored, allow_nan=False) + "\n"}


@dataclass(frozen=True, eq=False)
class Stored:
    folder: Path
    claims: Claims

    def plan(self, question: Question) -> Floats:
        with self.reading(PLAN):
            activity = read_plan(self.folder / PLAN, question.levers)
        return question.costs.transmission(activity)

    def schedule(self, levers: Named | Sequence[str], calendar: Calendar) -> Schedule:
        with self.reading(SCHEDULE):
            schedule = read_schedule(self.folder / SCHEDULE, levers)
        if schedule.days != tuple(calendar.starts):
            raise self.fault(SCHEDULE, "it has other days than its scenario. Plan again.")
        return schedule

    def certificate(self) -> Certificate:
        with self.reading(CERTIFICATE):
            stored = json.loads((self.folder / CERTIFICATE).read_bytes())
            kind = stored.pop("kind")
            return Certificate(kind, {k: np.array(v, dtype=np.float64) for k, v in stored.items()})

    def proven(
        self, question: Question, prove: Callable[[Floats, Certificate], T]
    ) -> tuple[Floats, T]:
        """The plan, and what `prove` makes of it and its certificate."""
        activity, certificate = self.plan(question), self.certificate()
        try:
            return activity, prove(activity, certificate)
        except ProofError as error:
            raise self.fault(PLAN, error) from None

    def baselines(self, levers: int) -> dict[str, Schedule]:
        """Empty for a folder of the first release, which did not keep them."""
        if BASELINES not in self.claims.figures["files"]:
            return {}
        with self.reading(BASELINES):
            stored = json.loads((self.folder / BASELINES).read_bytes())
            found = {name: Schedule(one["days"], one["activity"]) for name, one in stored.items()}
        wrong = [name for name, _ in self.claims.each("baselines") if name not in found]
        for name in wrong + [n for n, one in found.items() if one.activity.shape[1] != levers]:
            raise self.fault(BASELINES, f"it lacks activities for '{name}'. Plan again.")
        return found

    def fault(self, name: str, what: object) -> ProofError:
        return ProofError(f"{self.folder / name}: {what}")

    @contextmanager
    def reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.fault(name, error) from None
        except (OSError, ValueError, KeyError, TypeError, AttributeError, OverflowError):
            raise self.fault(name, "it is missing or damaged. Plan again.") from None
