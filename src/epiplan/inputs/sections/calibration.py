"""`[calibration]`."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from epiplan.inputs.settings import Section
from epiplan.inputs.tables.settings import FileSettings


class ReportsSettings(FileSettings):
    """A series of cases or deaths for the whole region.

    Keys:
        counts: Whether the counts are cumulative or daily. By default that is found from the table.
        repeats: "sum" adds up the rows of several places.
    """

    counts: Literal["cumulative", "daily"] | None = None
    repeats: Literal["sum"] | None = None


class SeriesSettings(Section):
    """What every engine is fitted to.

    Keys:
        reports: A table of the whole region's counts. For areas the default is `[cases]`.
        observed: Whether the counts are of cases or of deaths.
        reporting_rate (share): The part of the infections that the counts hold. By default it is
            that of `[cases]`, or else 1. For deaths it is `severity.died` if `[severity]` is
            given, or else 0.0066. Venues otherwise take their disease's.
        delay_days (days): The mean time from infection to report. By default it is the latent
            period. For deaths it is `severity.days_to_death` if `[severity]` is given, or else
            the latent period and 18 days more. Venues otherwise take their disease's.
        delay_spread: The coefficient of variation of that gamma-distributed delay. The default is
            0.5, and 0 is a fixed delay. It does not apply to venues.
        start: The first day to count. By default it is when the total reaches 30, or 1% of its last
            value.
        end: The last day to count. By default it is `cases.as_of`, or else the last report's.
        holdout_days (days): The last days, which a first fit leaves out and forecasts. The default
            is 14, or a quarter of a shorter series.
    """

    reports: ReportsSettings | None = None
    observed: Literal["cases", "deaths"] = "cases"
    reporting_rate: float | None = Field(default=None, gt=0, le=1)
    delay_days: float | None = Field(default=None, ge=0, le=60)
    delay_spread: float | None = Field(default=None, ge=0, le=1)
    start: date | None = None
    end: date | None = None
    holdout_days: int | None = Field(default=None, ge=1)


class CalibrationSettings(SeriesSettings):
    """`[calibration]` for areas.

    Keys:
        changes: The dates from which transmission takes a new fitted level.
        also_fit: Further parameters to fit. Their given values are then first guesses.
    """

    changes: list[date] = Field(default_factory=list)
    also_fit: list[Literal["reporting_rate", "delay_days"]] = Field(default_factory=list)


class SearchSettings(SeriesSettings):
    """`[calibration]` for venues and agents.

    Keys:
        method: "search" chooses each point from those tried so far, and "grid" tries a full grid.
        points: The number of points that the search tries.
        runs: The stochastic runs at each point. The default is `simulation.runs`.
        day_zero: The date on whose evening the simulation starts. By default it is the day before
            `venues.start` if that is within 90 days of the counts, or else one delay before them.
        ranges: The lowest and the highest value to try, by parameter.
        steps: The number of values in the grid, by parameter.
        values: The grid's own values, by parameter, in place of a range and steps.
    """

    method: Literal["search", "grid"] = "search"
    points: int = Field(default=80, ge=16, le=10_000)
    runs: int | None = Field(default=None, ge=1, le=100_000)
    day_zero: date | None = None
    ranges: dict[str, Annotated[list[float], Field(min_length=2, max_length=2)]] | None = None
    steps: dict[str, Annotated[int, Field(ge=2, le=1000)]] | None = None
    values: dict[str, Annotated[list[float], Field(min_length=2, max_length=1000)]] | None = None
