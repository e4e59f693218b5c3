"""A result folder's schedule, for any engine."""

from collections.abc import Sequence
from pathlib import Path

from epiplan.errors import InputError, ProofError
from epiplan.inputs.plan_file import Named, read_schedule
from epiplan.model.calendar import Calendar
from epiplan.model.schedule import Schedule

SCHEDULE = "schedule.csv"


def stored_schedule(folder: Path, levers: Named | Sequence[str], calendar: Calendar) -> Schedule:
    """A damaged file is a failed recheck."""
    try:
        schedule = read_schedule(folder / SCHEDULE, levers)
    except InputError as error:
        raise ProofError(str(error)) from None
    if schedule.days != tuple(calendar.starts):
        raise ProofError(f"{folder / SCHEDULE} has other days than its scenario. Plan again.")
    return schedule
