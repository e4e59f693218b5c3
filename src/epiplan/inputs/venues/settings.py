"""The scenario of a city of venues."""

import re
from dataclasses import asdict, fields
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError, model_validator

from epiplan.errors import InputError, plain_wanted, suggestion
from epiplan.inputs.areas.settings import AreasSettings
from epiplan.inputs.economy.settings import EconomySettings
from epiplan.inputs.scenario_settings import Settings
from epiplan.inputs.sections.bare_path import OR_PATH
from epiplan.inputs.sections.calibration import SearchSettings
from epiplan.inputs.sections.goal import CostSettings, GoalSettings
from epiplan.inputs.sections.report import ReportSettings
from epiplan.inputs.sections.simulation import SimulationSettings
from epiplan.inputs.settings import Section
from epiplan.inputs.tables.settings import TableSettings
from epiplan.model.pathogens import PATHOGENS
from epiplan.model.venues.city import HOURS, City
from epiplan.model.venues.closures import PARTS, Closures
from epiplan.model.venues.disease import (
    DAYS,
    DEFAULT_PRESET,
    MOST_DAYS,
    MOST_RUNS,
    PRESETS,
    RUNS,
    VenueDisease,
)
from epiplan.model.venues.measures import KINDS, Measure

OwnTable = Annotated[TableSettings, OR_PATH]
_ON_THE_HOUR = re.compile(r"(\d\d?):00(:00)?")


class VenuesSettings(TableSettings):
    """`file` lists the venues. Their visits are in `visitors` and `visits`, or in `patterns`.

    Keys:
        start: The first day of visits to use. It also dates a table without dates.
        end: The last day of visits to use.
        counts: Whether visits are arrivals, or the people present in each hour. By default that is
            found, or else they are arrivals.
        scale (people): The people for each one counted. By default it comes from `panel`, or else
            is 7 for devices and 1 for plain tables.
        floor_unit: The unit of a floor area whose header names none. The default is square feet.
        clip: Whether floor areas are clipped to their industry's 5th and 95th percentile.
        keep_parents: Whether to keep malls and others that hold listed venues, and so count visits
            twice.
        smooth_spikes: Whether to replace the false peak at midnight UTC that files of 2020 have.
        keep_matrix: Whether each venue's visitors keep their given proportions, in place of being
            rescaled so that every area goes out in proportion to its residents.
        visitors: A table of visitors by venue and home area, or a matrix of areas × venues.
        visits: A table of visits by venue and hour. Without it, `visitors` counts visits a day.
        patterns: SafeGraph's or Advan's weekly patterns, in place of `visitors` and `visits`.
        geometry: A table of floor areas, for patterns that carry none.
        panel: The devices in the panel by home area, which turn devices into people.
        distancing: Social-distancing files, which give the share who left home each day.
    """

    start: date | None = None
    end: date | None = None
    counts: Literal["arrivals", "present"] | None = None
    scale: float | None = Field(None, gt=0, allow_inf_nan=False)
    floor_unit: Literal["square feet", "square metres"] | None = None
    clip: bool = True
    keep_parents: bool = False
    smooth_spikes: bool = True
    visitors: OwnTable | None = None
    visits: OwnTable | None = None
    patterns: OwnTable | None = None
    geometry: OwnTable | None = None
    panel: OwnTable | None = None
    distancing: OwnTable | None = None
    keep_matrix: bool = False

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.patterns is not None and (self.visitors or self.visits):
            raise ValueError("give patterns, or visitors and visits, but not both.")
        if self.patterns is None and self.geometry is not None:
            raise ValueError("geometry goes with patterns. Put floor areas in the venues table.")
        if self.start and self.end and self.end < self.start:
            raise ValueError("end is before start. Swap them.")
        return self


class VenueDiseaseSettings(Section):
    """A preset and its changes. Every key that is left out is the preset's.

    Keys:
        preset: "chang-2021", "bortolon-2021", or a preset for areas, which lends its stages'
            lengths and its share admitted. All but "covid-2020" lend their deaths too, if any.
        r0: The basic reproduction number of an average resident, in place of `psi` and `beta_base`.
        home_share (share): The part of `r0` that is transmitted at home. The default is 0.
        psi (square feet per hour): The transmission constant ψ of venues.
        beta_base (per hour): The transmission rate outside venues.
        latent_hours (hours): The mean latent period.
        infectious_hours (hours): The mean infectious period.
        stay_factor: A stay of d minutes weighs (d / (d + 60))² if "saturating", or (d / 60)².
        cap_rate: Whether a venue's hourly rate of infection stops at 1.
        reported_share (share): The part of the infections that is reported.
        report_hours (hours): The delay from becoming infectious to the report.
        death_share (share): The infection fatality ratio.
        death_hours (hours): The delay to death.
        deaths_from: Whether that delay counts from the onset of infectiousness, or from removal.
    """

    preset: str = DEFAULT_PRESET
    r0: float | None = None
    home_share: float | None = None
    psi: float | None = None
    beta_base: float | None = None
    latent_hours: float | None = None
    infectious_hours: float | None = None
    stay_factor: Literal["saturating", "squared"] | None = None
    cap_rate: bool | None = None
    reported_share: float | None = None
    report_hours: int | None = None
    death_share: float | None = None
    death_hours: int | None = None
    deaths_from: Literal["onset", "removal"] | None = None

    @model_validator(mode="after")
    def _one_strength(self) -> Self:
        if self.r0 is not None and (self.psi, self.beta_base) != (None, None):
            raise ValueError("give r0 and home_share, or psi and beta_base, but not both.")
        if self.r0 is None and self.home_share is not None:
            raise ValueError("home_share needs r0. With psi, give beta_base.")
        return self

    def course(self, initial_share: float) -> VenueDisease:
        """The disease before `r0` is applied, which needs the city."""
        changes = self.model_dump(exclude={"preset", "r0", "home_share"}, exclude_none=True)
        if known := PATHOGENS.get(self.preset):  # Chang et al.'s deaths are those of COVID-19
            hours = round(HOURS * (known.severity.days_to_death - known.latent))
            changes = {
                "death_share": float(known.severity.rates()[0, 1]),
                "death_hours": hours,
            } | changes
        disease = VenueDisease.preset(self.preset, initial_share=initial_share, **changes)
        is_changs = self.preset in PRESETS and disease.stay_factor == "saturating"
        if self.r0 is None and self.psi is None and not is_changs:
            raise InputError(
                "The disease has no strength: the default psi was fitted for chang-2021 and its "
                "stay factor only. Give disease.r0, or disease.psi."
            )
        return disease

    def build(self, city: City, initial_share: float) -> VenueDisease:
        disease = self.course(initial_share)
        return disease if self.r0 is None else disease.with_r0(city, self.r0, self.home_share or 0)

    def filled(self, disease: VenueDisease) -> Self:
        keys = {key: value for key, value in asdict(disease).items() if key != "initial_share"}
        if self.r0 is not None:
            keys |= {"psi": None, "beta_base": None, "home_share": self.home_share or 0.0}
        return self.changed(**keys)


class MeasureSettings(Section):
    """The other keys are the fields of the kind's class, which may be a user's own.

    Keys:
        kind: "close", "takeaway", "cap", or the kind of your own subclass of `Measure`.
    """

    model_config = ConfigDict(extra="allow")

    kind: str

    def build(self, number: int) -> Measure:
        place, keys = f"measures.{number}", dict(self.model_extra or {})
        if self.kind not in KINDS:
            raise InputError(
                f"{place}.kind is '{self.kind}'.{suggestion(self.kind, KINDS)} "
                f"Choose from {', '.join(KINDS)}."
            )
        known = [field.name for field in fields(KINDS[self.kind])]
        for key in keys.keys() - known:
            hint = suggestion(key, known) or f" The keys of '{self.kind}' are {', '.join(known)}."
            raise InputError(f"unknown key '{place}.{key}'.{hint}")
        for field in fields(KINDS[self.kind]):
            if isinstance(keys.get(field.name), bool) and "bool" not in str(field.type):
                raise InputError(f"{place}.{field.name} cannot be true or false. Give a value.")
        if isinstance(keys.get("industries"), str | int):
            keys["industries"] = [keys["industries"]]
        for key in keys.keys() & {"after", "until"}:
            keys[key] = _hour(keys[key], f"{place}.{key}")
        try:
            return TypeAdapter(KINDS[self.kind]).validate_python(keys)
        except ValidationError as error:
            raise InputError(_explained(error, place)) from None

    def filled(self, measure: Measure) -> "MeasureSettings":
        keys: dict[str, Any] = {
            field.name: getattr(measure, field.name) for field in fields(measure)
        }
        return MeasureSettings(kind=self.kind, **{k: v for k, v in keys.items() if v is not None})


def _hour(given: object, key: str) -> object:
    """Such as 18, "18:00" or TOML's 18:00:00."""
    if clock := _ON_THE_HOUR.fullmatch(str(given)):
        return int(clock[1])
    if not str(given).removesuffix(".0").isdecimal():
        raise InputError(f"{key} is {given}. Give a whole hour of the day, such as 18.")
    return given


def _explained(error: ValidationError, place: str) -> str:
    first = error.errors()[0]
    if first["type"] == "value_error":  # the kind's own check, which does not know its number
        message = first["msg"].removeprefix("Value error, ")
        is_keyed = message.startswith("measures.")
        return message.replace("measures", place, 1) if is_keyed else f"{place}: {message}"
    key = ".".join([place, *map(str, first["loc"][:1])])
    if first["type"] == "missing":
        return f"'{key}' is missing. Add it."
    wanted = plain_wanted(first["msg"])
    if first["loc"][:1] in (("start",), ("end",)):
        wanted = "a date such as 2020-03-16, or a day counted from 0"
    return f"'{key}' is {first['input']!r}. Give {wanted}."


class ClosuresSettings(Section):
    """`[closures]`: the levers of a plan for venues.

    Keys:
        by: Each venue has a lever, or each industry has one for each part of the day.
        start: The plan's first day, as a date or counted from 0. Until then everything is open.
        thinning: If true, activity x lets in that share of visitors and scales transmission by x².
            Otherwise it opens a venue for that share of the time.
        parts (hour of the day): The time at which each part of the day begins.
        compare: Whether the plan is simulated against baselines of equal cost.
    """

    by: Literal["venue", "industry"] = "venue"
    thinning: bool = False
    start: date | int | None = None
    parts: dict[str, int] = Field(default_factory=lambda: dict(PARTS))
    compare: bool = True


class VenueLimitsSettings(Section):
    """`[limits]` for venues.

    Keys:
        min_activity (share): The floor of activity for every venue.
        industry_floors (share): Floors by the first digits of a NAICS code. The longest code
            counts.
        tiers (share): The only activities allowed.
    """

    min_activity: float = 0.0
    industry_floors: dict[str, float] = Field(default_factory=dict)
    tiers: list[float] | None = None


class VenueSimulationSettings(SimulationSettings):
    """`[simulation]` for venues.

    Keys:
        days (days): The length of each run, and the time over which value is counted.
        initial_share (share): The part of every area that is exposed at the start.
        runs: The number of stochastic runs.
        seed: A run depends only on this and its own number.
    """

    days: int = Field(default=DAYS, ge=1, le=MOST_DAYS)
    runs: int = Field(default=RUNS, ge=1, le=MOST_RUNS)
    seed: int = Field(default=0, ge=0)


class VenueSettings(Settings):
    """A scenario of venues.

    Keys:
        areas: The home areas and their residents.
        venues: The venues and their visits.
        economy: An input-output table, with which a visit is worth the value added that it brings.
        disease: The rates of the disease.
        goal: What the plan must achieve.
        cost: How the cost grows with the depth of a closure.
        closures: What a plan may close, and how.
        limits: The floors and tiers that a plan must keep.
        simulation: The runs and their first infections.
        report: What the page holds.
        calibration: The reports to fit, and the search for parameters.
        measures: The closures and caps to simulate.
    """

    areas: AreasSettings
    venues: VenuesSettings
    economy: EconomySettings | None = None
    disease: VenueDiseaseSettings = Field(default_factory=VenueDiseaseSettings)
    goal: GoalSettings = Field(default_factory=GoalSettings)
    cost: CostSettings = Field(default_factory=CostSettings)
    closures: ClosuresSettings = Field(default_factory=ClosuresSettings)
    limits: VenueLimitsSettings = Field(default_factory=VenueLimitsSettings)
    simulation: VenueSimulationSettings = Field(default_factory=VenueSimulationSettings)
    report: ReportSettings = Field(default_factory=ReportSettings)
    calibration: SearchSettings | None = None
    measures: list[MeasureSettings] | None = None

    def unused(self) -> dict[str, str]:
        return super().unused() | self.report.unused()

    def build_closures(self) -> Closures:
        closures, limits = self.closures, self.limits
        floors = (limits.min_activity, limits.industry_floors)
        tiers, start = limits.tiers or (), closures.start
        return Closures(closures.by, closures.thinning, closures.parts, *floors, tiers, start)
