"""A user's own plan or schedule, for any engine."""

from collections.abc import Iterable, Sequence
from typing import Any

from epiplan.errors import InputError
from epiplan.inputs.plan_file import Named, load_schedule, plan_name
from epiplan.inputs.reading import Reading
from epiplan.model.arrays import Floats
from epiplan.model.levers import Levers
from epiplan.model.note import Note, warning
from epiplan.model.schedule import Schedule
from epiplan.planning.proof import broken_limit


def load_shares(source: Any, levers: Named | Sequence[str]) -> tuple[Schedule, Reading]:
    """For the engines in which nothing can be more than fully open."""
    schedule, reading = load_schedule(source, levers)
    if (highest := schedule.activity.max(axis=0)).max() > 1:
        ids = levers if isinstance(levers, Sequence) else levers.ids
        raise InputError(
            f"{plan_name(source)} has an activity of {highest.max():g} for "
            f"{ids[highest.argmax()]}. Give the share that stays open, from 0 to 1."
        )
    return schedule, reading


def limit_notes(levers: Levers, periods: Iterable[Floats]) -> list[Note]:
    """A warning of the first limit that the activities of any period break."""
    broken = next(filter(None, (broken_limit(levers, activity) for activity in periods)), None)
    text = f"the plan breaks the scenario's limits. {broken}"
    return [warning("limits-broken", text)] if broken else []
