"""R0 by kind of index case: the people whom one first case infects, counted in the simulation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from epiplan.model.agents.kinds import PEOPLE, WEEK
from epiplan.model.agents.outbreak import INDEX_CASES, Outbreak
from epiplan.model.arrays import Ints
from epiplan.model.whole import require_whole
from epiplan.simulation.agents.kernel import advance, kernel, seed, step
from epiplan.simulation.agents.measures import measures_of
from epiplan.simulation.agents.population import NOWHERE, People, population_of
from epiplan.simulation.agents.state import (
    FIRST_STAGE,
    NEVER_INFECTED,
    AgentState,
    Measures,
    Rates,
    blank_epidemic,
    rates_of,
)
from epiplan.simulation.agents.streams import Stream, branch, draw
from epiplan.simulation.sample_mean import SampleMean

_INDEX_STREAM = 2  # after the population's and the runs'
_LOTTERIES = 20  # which establishments close is drawn anew this many times
_FOLLOWED = 1_000  # later cases compete for the same people, but only so many are followed


@dataclass(frozen=True)
class Reproduction:
    """`average` weights the kinds by their numbers. Kinds without people are left out."""

    by_kind: Mapping[str, SampleMean]
    average: SampleMean


def reproduction(
    outbreak: Outbreak, index_cases: int = INDEX_CASES, *, descendants: bool = False
) -> Reproduction:
    """Follow this many index cases of each kind, with all the policies in force throughout.

    With `descendants`, every infection counts that happens before the index case is over.
    """
    require_whole(index_cases, "simulation.index_cases", 2, 10_000_000)
    population, rates = population_of(outbreak.town, outbreak.seed), rates_of(outbreak.illness)
    people, size = population.people_in(outbreak.illness.periods), outbreak.town.people
    run, infected = blank_epidemic(size, rates), np.empty(size, dtype=np.intp)
    draws, *lotteries = np.random.SeedSequence([outbreak.seed, _INDEX_STREAM]).spawn(1 + _LOTTERIES)
    closures = [measures_of(outbreak.policies, population, lottery) for lottery in lotteries]
    rng, counts = np.random.default_rng(draws), population.census.sum(axis=1)
    by_kind = {}
    for kind in np.flatnonzero(counts).tolist():
        who = rng.choice(np.flatnonzero(people.kind == kind), index_cases)
        found = np.zeros(index_cases, dtype=np.intp)
        parts = (np.array_split(each, _LOTTERIES) for each in (who, found))
        for measures, cases, out in zip(closures, *parts, strict=True):
            root = rng.integers(2**64, dtype=np.uint64)
            _follow_each(people, rates, measures, run, root, cases, descendants, out, infected)
        by_kind[PEOPLE[kind]] = SampleMean.of(found)
    weighted = list(zip((counts[counts > 0] / size).tolist(), by_kind.values(), strict=True))
    mean = sum(share * one.mean for share, one in weighted)
    margin = math.hypot(*(share * (one.high - one.mean) for share, one in weighted))
    return Reproduction(by_kind, SampleMean(mean, max(mean - margin, 0.0), mean + margin))


@kernel
def _follow_each(
    people: People,
    rates: Rates,
    measures: Measures,
    run: AgentState,
    roots: Stream,
    who: Ints,
    descendants: bool,
    found: Ints,
    infected: Ints,
) -> None:
    """Run an outbreak from each index case until that case is over, then undo it."""
    for trial in range(len(who)):
        index, root = who[trial], branch(roots, trial)
        stream, moment = draw(branch(root, len(run.health)))
        now = int(moment * WEEK * people.routine.shape[1])
        seed(people, rates, run, root, who[trial : trial + 1], now)
        infected[0], count = index, 1
        while run.health[index] >= FIRST_STAGE:
            stream = _shuffle(run, stream)
            advance(people, rates, measures, run, root, now, now + 1)
            now += 1
            for k in range(run.active[0]):
                case = run.cases[k]
                if case.source != NOWHERE:
                    found[trial] += descendants or case.source == index
                    case.source = NOWHERE
                    infected[count % len(infected)] = case.person
                    count += 1
            if run.active[0] > _FOLLOWED:
                _keep_only(run, index)
        run.active[0] = 0
        for k in range(min(count, len(infected))):
            run.health[k if count > len(infected) else infected[k]] = NEVER_INFECTED


@step
def _shuffle(run: AgentState, stream: Stream) -> Stream:
    """If several cases infect one person at once, the first has the credit. Make that fair."""
    for k in range(1, run.active[0]):
        stream, share = draw(stream)
        other = int(share * (k + 1))
        run.cases[-1] = run.cases[k]
        run.cases[k] = run.cases[other]
        run.cases[other] = run.cases[-1]
    return stream


@step
def _keep_only(run: AgentState, index: int) -> None:
    """Stop following the others, who stay as they are."""
    for k in range(run.active[0]):
        if run.cases[k].person == index:
            run.cases[0] = run.cases[k]
    run.active[0] = 1
