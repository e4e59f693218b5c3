"""The schema of a scenario with `[agents]`."""

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, StrictBool, Tag

from epiplan.errors import InputError
from epiplan.inputs.scenario_settings import Settings
from epiplan.inputs.sections.bare_path import OR_PATH
from epiplan.inputs.sections.calibration import SearchSettings
from epiplan.inputs.sections.disease import DiseaseSettings
from epiplan.inputs.sections.goal import GoalSettings
from epiplan.inputs.sections.report import ReportSettings
from epiplan.inputs.settings import Section
from epiplan.inputs.tables.settings import FileSettings
from epiplan.model.agents.illness import DEFAULT_BETA, DEFAULT_DAYS, AgeRates, Illness, RateChange
from epiplan.model.agents.kinds import PERIODS
from epiplan.model.agents.outbreak import (
    DAYS,
    INDEX_CASES,
    INITIAL_CASES,
    MOST_RUNS,
    RUNS,
    STOP_BELOW,
)
from epiplan.model.agents.policy import Policy
from epiplan.model.agents.town import Town
from epiplan.model.disease import STRENGTHS

# Without this, `stay_home = true` and `close = true` would be read as 1.
Number = Annotated[float, Field(strict=True)]
OwnTable = Annotated[FileSettings, OR_PATH]


class AgeSettings(Section):
    """`[agents.ages.AGE]`.

    Keys:
        susceptibility: This factor multiplies the chance of infection.
        days (days): The mean length of each stage that is named. The others keep the disease's.
        death_rate (per day): The chance of dying while in an infectious stage.
    """

    susceptibility: Number = 1.0
    days: dict[str, Number] = Field(default_factory=dict)
    death_rate: Number = 0.0


class TownSettings(Section):
    """The figures from which a town is generated.

    Keys:
        people (people): The town's population.
        in_college (share): The part of those aged 18 to 22 who study. The others work.
        employed (share): The part of those aged 23 to 64 who work.
        employed_over_65 (share): The part of those aged 65 or more who work.
        office_share (share): The part of the workers who are in offices. The others staff schools
            and colleges, then shops.
        school_pupils (people): The pupils of one school.
        school_staff (people): The staff of one school.
        college_students (people): The students of one college.
        college_staff (people): The staff of one college.
        well_mixed: If true, everyone spends all day in one place.
        births (people): The babies born each day, into the homes of those aged 23 to 64.
    """

    people: int
    in_college: Number = Town.in_college
    employed: Number = Town.employed
    employed_over_65: Number = Town.employed_over_65
    office_share: Number = Town.office_share
    school_pupils: int = Town.school_pupils
    school_staff: int = Town.school_staff
    college_students: int = Town.college_students
    college_staff: int = Town.college_staff
    well_mixed: StrictBool = False
    births: Number = 0.0


class AgentsSettings(TownSettings):
    """`[agents]`.

    Keys:
        asymptomatic (share): The part of the infected who never show symptoms. By default it is 0
            if symptomatic stages are named or listed, and otherwise 0.5.
        symptomatic_stages: The stages in which symptoms show. By default they are those named
            `symptomatic` or `clinical`, or else all infectious stages.
        households: A table of household types, with their members by age and their `share`. The
            default is Coleman's, for the United States.
        establishments: A table of `employees` and `share`, for offices and shops. The default is
            Coleman's, for the United States.
        ages: Rates that differ by age: "0-5", "6-17", "18-22", "23-64" and "65+".
        periods: The steps of a day: a multiple of 3, unless the town is well mixed.
    """

    asymptomatic: Number | None = None
    symptomatic_stages: list[str] | None = None
    households: OwnTable | None = None
    establishments: OwnTable | None = None
    ages: dict[str, AgeSettings] | None = None
    periods: int = PERIODS

    def town(self, **tables: Any) -> Town:
        return Town(**self.model_dump(include=set(TownSettings.model_fields)), **tables)

    def illness(self, disease: "AgentDiseaseSettings") -> Illness:
        changes = [
            RateChange(one.day, one.beta, one.days or {}, _ages(one.ages))
            for one in disease.changes or ()
        ]
        own = self.symptomatic_stages, self.asymptomatic, _ages(self.ages)
        return Illness(disease.build(), *own, disease.early_recovery, self.periods, changes)


def _ages(given: dict[str, AgeSettings] | None) -> dict[str, AgeRates]:
    return {age: AgeRates(**rates.model_dump()) for age, rates in (given or {}).items()}


class RateChangeSettings(Section):
    """`[[disease.changes]]`: new rates from a given day. What is not named stays as it was.

    Keys:
        day (days): The time that passes before the new rates hold, also for those already ill.
        beta (per day): The new transmission rate.
        days (days): The new mean lengths of stages, by stage.
        ages: The new rates of each age that is named, as in `[agents.ages]`.
    """

    day: int
    beta: Number | None = None
    days: dict[str, Number] | None = None
    ages: dict[str, AgeSettings] | None = None


class AgentDiseaseSettings(DiseaseSettings):
    """`[disease]` for agents.

    Keys:
        preset: The name of a built-in disease. Without it or `stages`, the disease is Coleman's.
        r0: The basic reproduction number in one well-mixed crowd. In a town it is lower.
        r_now: The effective reproduction number in one well-mixed crowd.
        growth_rate (per day): The exponential growth rate of infections in one well-mixed crowd.
        beta (per day): The transmission rate at infectiousness 1. Coleman's disease has 0.6866.
        home_share (share): It must stay 0, since agents have homes of their own.
        early_recovery: If true, people can recover in the very period in which they become
            infectious, and so infect nobody. Coleman's published attack rates need it.
        changes: Rates that change on given days.
    """

    early_recovery: StrictBool = False
    changes: list[RateChangeSettings] | None = None

    def filled(self) -> Self:
        """Without a preset or stages, Coleman's rates, under whatever else is given."""
        if self.preset is not None or self.stages is not None:
            return super().filled()
        defaults: dict[str, Any] = {"preset": "seir", "days": DEFAULT_DAYS | (self.days or {})}
        if all(getattr(self, key) is None for key in STRENGTHS):
            defaults["beta"] = DEFAULT_BETA
        return self.changed(**defaults)


class PolicySettings(Section):
    """`[policy]`, or one of several `[[policy]]`.

    Keys:
        stay_home (share): The part of the people who stay at home while they have symptoms.
        masks (share): Every chance of infection falls by this much, at home too.
        close (share): The part of all establishments that close, drawn at random; or a list of
            kinds; or shares by kind or category.
        start_day (days): The time that passes before the policy starts.
        start_cases (people): The policy also waits until this many have been infected.
        end_day (days): The time after which the policy ends. By default it outlasts the epidemic.
        start_new_cases (people): The policy also waits until one day has revealed this many new
            cases with symptoms.
        start_deaths (people): The policy also waits until this many have died, at the
            `death_rate` of `[agents.ages]`.
    """

    stay_home: Number = 0.0
    masks: Number = 0.0
    close: Number | str | list[str] | dict[str, Number] = 0.0
    start_day: int = 0
    start_cases: int = 0
    end_day: int | None = None
    start_new_cases: int = 0
    start_deaths: int = 0

    def build(self) -> Policy:
        return Policy(**self.model_dump())


class AgentGoalSettings(GoalSettings):
    """`[goal]` for agents.

    Keys:
        budget (share): The part of the jobs that may close. By default it is the least that stops
            the simulated epidemic.
        stop_below (share): A run counts as stopped if at most this part of the people is infected
            from the first closure to the last day.
        r: It is refused for agents, since the planner's R leaves out homes.
        halving_days (days): It is refused for agents.
        falling: It is refused for agents.
        confidence (probability): It is refused for agents.
    """

    stop_below: Number = Field(default=STOP_BELOW, ge=0, le=1)

    def require_budget_only(self) -> None:
        for key in (
            "r",
            "halving_days",
            "falling",
            "confidence",
            "max_infections",
            "max_deaths",
            "minimise",
        ):
            if getattr(self, key) is not None:
                raise InputError(
                    f"goal.{key} does not apply to agents: the planner's R leaves out homes, so "
                    "it does not say whether the epidemic stops. Give goal.budget, or no goal to "
                    "have the simulation find the budget that stops it."
                )


class AgentSimulationSettings(Section):
    """`[simulation]` for agents.

    Keys:
        days (days): The length of each run.
        runs: The number of stochastic runs.
        seed: The seed of the population and of every run.
        initial_infected (people): The newly infected on day 0. The default is 10.
        initial_share (share): The part of the people newly infected on day 0, in place of a number.
        index_cases (people): The index cases of each kind of person that are followed to measure
            R0.
        descendants: If true, `simulate` also counts R0 with everyone whom an index case's chain
            infects before that case recovers.
    """

    days: int = DAYS
    runs: int = Field(default=RUNS, ge=1, le=MOST_RUNS)
    seed: int = 1
    initial_infected: int | None = None
    initial_share: Number | None = Field(default=None, ge=0, le=1)
    index_cases: int = Field(default=INDEX_CASES, ge=2, le=10_000_000)
    descendants: StrictBool = False

    def first_cases(self, people: int) -> int:
        if self.initial_share is None:
            given = self.initial_infected
            return min(INITIAL_CASES, people) if given is None else given
        if self.initial_infected is not None:
            raise InputError("Give simulation.initial_infected or initial_share, but not both.")
        return max(round(self.initial_share * people), int(self.initial_share > 0))


def _count(policy: Any) -> str:
    return "several" if isinstance(policy, list) else "one"


class AgentScenarioSettings(Settings):
    """A scenario of agents.

    Keys:
        agents: The town, and how the illness differs by age.
        disease: The stages and the strength of the disease.
        policy: The measures in force: one table, or several with their own dates.
        goal: The budget of a plan, and what counts as stopping the epidemic.
        simulation: The runs and their first cases.
        report: What the page holds.
        calibration: The reports to fit, and the search for parameters.
    """

    agents: AgentsSettings
    disease: AgentDiseaseSettings = Field(default_factory=AgentDiseaseSettings)
    policy: Annotated[
        Annotated[PolicySettings, Tag("one")] | Annotated[list[PolicySettings], Tag("several")],
        Discriminator(_count),
    ] = Field(default_factory=PolicySettings)
    goal: AgentGoalSettings = Field(default_factory=AgentGoalSettings)
    simulation: AgentSimulationSettings = Field(default_factory=AgentSimulationSettings)
    report: ReportSettings = Field(default_factory=ReportSettings)
    calibration: SearchSettings | None = None

    def unused(self) -> dict[str, str]:
        return super().unused() | self.report.unused()

    @property
    def policies(self) -> list[Policy]:
        listed = self.policy if isinstance(self.policy, list) else [self.policy]
        return [policy.build() for policy in listed]
