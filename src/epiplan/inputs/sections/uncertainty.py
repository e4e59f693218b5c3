"""`[uncertainty]`."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from epiplan.inputs.settings import Section

if TYPE_CHECKING:
    from epiplan.studies.uncertainty.parameters import Uncertainty

Interval = Annotated[list[float], Field(min_length=2, max_length=2)]


class UncertaintySettings(Section):
    """95% intervals, whose medians are the scenario's own values, and errors in the flows."""

    r0: Interval | None = None
    r_now: Interval | None = None
    beta: Interval | None = None
    growth_rate: Interval | None = None
    home_share: Interval | None = None
    transmission: Interval | None = None
    reporting: Interval | None = None
    days: dict[str, Interval] | None = None
    infectiousness: dict[str, Interval] | None = None
    share: dict[str, Interval] | None = None
    preset: bool | None = None
    flow_noise: float = 0.0
    dropped_trips: float = 0.0
    draws: int = 200
    seed: int = 0

    def build(self) -> "Uncertainty":
        from epiplan.studies.uncertainty.parameters import Uncertainty

        intervals: dict[str, Any] = {}
        for key, given in self:
            if isinstance(given, dict):
                intervals |= {f"{key}.{stage}": ends for stage, ends in given.items()}
            elif isinstance(given, list):
                intervals[key] = given
        return Uncertainty(
            intervals, self.flow_noise, self.dropped_trips, self.preset, self.draws, self.seed
        )
