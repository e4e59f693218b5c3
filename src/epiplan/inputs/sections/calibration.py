"""`[calibration]`."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from epiplan.inputs.settings import Section
from epiplan.inputs.tables.settings import FileSettings


class ReportsSettings(FileSettings):
    """A series of cases or deaths for the whole region."""

    counts: Literal["cumulative", "daily"] | None = None
    repeats: Literal["sum"] | None = None


class SeriesSettings(Section):
    """What every engine is fitted to."""

    reports: ReportsSettings | None = None
    observed: Literal["cases", "deaths"] = "cases"
    reporting_rate: float | None = Field(default=None, gt=0, le=1)
    delay_days: float | None = Field(default=None, ge=0, le=60)
    delay_spread: float | None = Field(default=None, ge=0, le=1)
    start: date | None = None
    end: date | None = None
    holdout_days: int | None = Field(default=None, ge=1)


class CalibrationSettings(SeriesSettings):
    """For areas."""

    changes: list[date] = Field(default_factory=list)
    also_fit: list[Literal["reporting_rate", "delay_days"]] = Field(default_factory=list)


class SearchSettings(SeriesSettings):
    """For venues and agents."""

    method: Literal["search", "grid"] = "search"
    points: int = Field(default=80, ge=16, le=10_000)
    runs: int | None = Field(default=None, ge=1)
    day_zero: date | None = None
    ranges: dict[str, Annotated[list[float], Field(min_length=2, max_length=2)]] | None = None
    steps: dict[str, Annotated[int, Field(ge=2, le=1000)]] | None = None
