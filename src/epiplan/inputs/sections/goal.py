"""`[goal]` and `[cost]`."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import PlainSerializer, SerializationInfo

from epiplan.inputs.settings import Section, for_scenario
from epiplan.model.areas.scenario import DEFAULT_R
from epiplan.model.cost import Cost
from epiplan.model.goal import Goal
from epiplan.model.question import DEFAULT_GAP


class GoalSettings(Section):
    """`[goal]`. Give one of `r`, `halving_days`, `budget` and `falling`.

    Keys:
        r: The highest effective reproduction number allowed. Without any goal it is 0.9.
        halving_days (days): Infections must halve within this time.
        budget (share): The plan has the lowest R that costs at most this part of the total value.
        falling: Today's infections must fall in every area that has cases, or in total. It is for
            areas only.
        confidence (probability): The goal must hold in this share of the draws of `[uncertainty]`.
            It is for areas only.
        max_infections (people): The most infections still to come, alone or beside `r`. It is
            for areas only.
        max_deaths (people): The most deaths still to come, those of people already infected
            included. It is for areas only.
        minimise: What a budget is spent on: "r", which is the default, "infections" or "deaths".
        gap (share): The duality gap at which the solver may stop, against the total value.
    """

    r: float | None = None
    halving_days: float | None = None
    budget: float | None = None
    falling: Literal["everywhere", "total"] | None = None
    confidence: float | None = None
    max_infections: float | None = None
    max_deaths: float | None = None
    minimise: Literal["r", "infections", "deaths"] | None = None
    gap: float = DEFAULT_GAP

    def filled(self) -> "GoalSettings":
        """With the default goal written out."""
        is_empty = not self.model_dump(exclude_none=True, exclude={"confidence", "gap", "also"})
        return self.changed(r=DEFAULT_R) if is_empty else self

    def build(self) -> Goal:
        return Goal(**self.filled().model_dump(exclude_none=True, exclude={"gap", "also"}))


def _written(entries: list[dict[str, Any]], info: SerializationInfo) -> list[dict[str, Any]]:
    def plain(value: Any) -> Any:
        if isinstance(value, list):
            return [plain(one) for one in value]
        return for_scenario(value, info) if isinstance(value, Path) else value

    return [{key: plain(value) for key, value in entry.items()} for entry in entries]


class AreaGoalSettings(GoalSettings):
    """`[goal]` for areas.

    Keys:
        also: Variations in which the goal must hold too, each a table of changed keys, such as
            [{ "disease.home_share" = 0.2 }]. One that names another file for a table starts that
            table's keys afresh, but for `outside`, `repeats`, `missing` and those on reporting.
    """

    also: Annotated[list[dict[str, Any]], PlainSerializer(_written)] | None = None


class CostSettings(Section):
    """`[cost]`.

    Keys:
        curve: Activity x costs 1 − x of a lever's value if "linear", and 1/x − 1 if "inverse".
        power: The exponent k of the inverse curve, 1/xᵏ − 1.
        cap: The most that 1/xᵏ can count on the inverse curve. By default there is no cap.
        change (share): What it costs, of a lever's value, to move it by a whole unit from the
            activity in force. It is for areas only.
    """

    curve: Literal["linear", "inverse"] = "linear"
    power: float = 1.0
    cap: float | None = None
    change: float = 0.0

    def build(self) -> Cost:
        return Cost(self.curve, self.power, self.cap, self.change)
