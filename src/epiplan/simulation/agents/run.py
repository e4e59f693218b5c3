"""One run: a pure function of the outbreak and the run's number."""

from dataclasses import dataclass

import numpy as np

from epiplan.model.agents.kinds import Person
from epiplan.model.agents.outbreak import Outbreak
from epiplan.model.agents.town import Town
from epiplan.model.arrays import Ints
from epiplan.simulation.agents import kernel
from epiplan.simulation.agents.measures import measures_of
from epiplan.simulation.agents.population import Numbers, Population, population_of, with_newborns
from epiplan.simulation.agents.state import (
    DEAD,
    FIRST_STAGE,
    JUST_INFECTED,
    NEVER_INFECTED,
    RECOVERED,
    AgentState,
    blank_epidemic,
    rates_of,
)

_RUNS = 1  # the population has stream 0 of the seed


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    daily: Numbers  # days × kinds of person × the trajectory's columns
    infected_at: Ints  # kinds of person × kinds of place
    infected_by_age: Ints  # people who were ever infected, the first cases included
    deaths_by_age: Ints
    closed_days: int  # worker-days lost to closures
    sick_days: int  # and to staying home with symptoms


def run_once(outbreak: Outbreak, number: int) -> Run:
    run = _Progress(outbreak, number)
    days = [run.counts()]
    while run.day < outbreak.days:
        run.live_a_day()
        days.append(run.counts())
    epidemic, daily = run.epidemic, _daily(np.array(days), run.population)
    daily[:, Person.PRESCHOOL, 0] += [outbreak.born(day) for day in range(len(daily))]
    return Run(
        daily.astype(np.int32),
        epidemic.infected_at,
        epidemic.first_infections,
        epidemic.deaths,
        int(run.closed_days.sum()),
        int(epidemic.sick_days.sum()),
    )


def compile_engine() -> None:
    """Ahead of a runner, which would take the wait for the length of a run and start processes."""
    run_once(Outbreak(Town(100), days=1), 0)


def is_stopped(outbreak: Outbreak, number: int, most: float) -> bool:
    """Whether at most `most` infections happen once the first policy has started.

    It is the same run as `run_once`, but ends as soon as the answer is known.
    """
    run, infections, has_started = _Progress(outbreak, number), 0, False
    while run.day < outbreak.days and run.epidemic.active[0] and infections <= most:
        before = run.cases
        run.live_a_day()
        has_started |= run.applying[0]
        infections += (run.cases - before) * has_started
    return infections <= most


class _Progress:
    """A run under way. Policies are reviewed each morning."""

    def __init__(self, outbreak: Outbreak, number: int) -> None:
        self.policies, self.day, self.cases = outbreak.policies, 0, outbreak.initial_infected
        self.population = population_of(outbreak.town, outbreak.seed)
        self.outbreak, illness = outbreak, outbreak.illness
        self.rates, self.changes = rates_of(illness), illness.by_day()
        self.people, self.babies = with_newborns(
            self.population.people_in(illness.periods), outbreak.born(outbreak.days), outbreak.seed
        )
        self.epidemic: AgentState = blank_epidemic(len(self.people.age), self.rates)
        self.epidemic.health[self.babies] = DEAD  # and so absent, until they are born
        self.new_cases = self.deaths = self.onsets = 0
        self.closed_days = np.zeros(len(Person), dtype=np.int64)
        first, self.lottery, root = np.random.SeedSequence([outbreak.seed, _RUNS, number]).spawn(3)
        self.root = root.generate_state(1, np.uint64)[0]
        who = np.random.default_rng(first).choice(outbreak.town.people, self.cases, replace=False)
        if len(self.babies):
            who = np.flatnonzero(self.epidemic.health != DEAD)[who]
        kernel.seed(self.people, self.rates, self.epidemic, self.root, who, 0)
        self._enforce([False] * len(self.policies))

    def _enforce(self, applying: list[bool]) -> None:
        policies = [p for p, applies in zip(self.policies, applying, strict=True) if applies]
        population = self.population
        self.applying, self.measures = applying, measures_of(policies, population, self.lottery)
        closed = self.measures.closed
        idle = np.bincount(
            population.people.place_kind[closed], population.jobs[closed], len(Person)
        )
        self.idle = idle.astype(np.int64)

    def live_a_day(self) -> None:
        seen = self.day, self.cases, self.new_cases, self.deaths
        applying = [policy.applies(*seen) for policy in self.policies]
        if applying != self.applying:
            self._enforce(applying)
        epidemic, periods, born = self.epidemic, self.outbreak.illness.periods, self.outbreak.born
        start = self.day * periods
        if self.day in self.changes:
            self.rates = rates_of(self.changes[self.day])
            kernel.change_rates(self.rates, epidemic, start)
        if epidemic.active[0]:
            kernel.advance(
                self.people, self.rates, self.measures, epidemic, self.root, start, start + periods
            )
            self.cases = int(epidemic.entered[:, JUST_INFECTED].sum())
            self.deaths, onsets = int(epidemic.deaths.sum()), int(epidemic.onsets.sum())
            self.new_cases, self.onsets = max(self.new_cases, onsets - self.onsets), onsets
        epidemic.health[self.babies[born(self.day) : born(self.day + 1)]] = NEVER_INFECTED
        self.closed_days += self.idle
        self.day += 1

    def counts(self) -> Ints:
        """By kind: infections, onsets and days absent so far, then the people of each health."""
        epidemic = self.epidemic
        so_far = (epidemic.entered[:, JUST_INFECTED], epidemic.onsets)
        absent = self.closed_days + epidemic.sick_days
        return np.column_stack([*so_far, absent, epidemic.entered - epidemic.left])


def _daily(counts: Ints, population: Population) -> Ints:
    so_far, health = counts[:, :, :3], counts[:, :, 3:]
    stages, dead = health[:, :, FIRST_STAGE:], health[:, :, DEAD]
    removed = health[:, :, RECOVERED] + dead
    susceptible = population.census.sum(axis=1) - stages.sum(axis=2) - removed
    new = np.diff(so_far, axis=0, prepend=so_far[:1])
    deaths = np.diff(dead, axis=0, prepend=0)
    return np.dstack([susceptible, stages, removed, new[:, :, :2], dead, deaths, new[:, :, 2]])
