"""Move the epidemic on, period by period, touching only the infected and the people they meet.

In Coleman's model a susceptible person is infected in a period with chance x = (β / p) s I / N,
with p periods a day. N people are present, I of them infectious, and s is the person's
susceptibility. The kernel gives exactly that chance without ever counting I or N:

- Let c be the most that x can be. Each infectious person makes contacts at the rate −log(1 − c),
  each with someone drawn from those present.
- A contact takes hold if k further people drawn from those present are all infectious, where k + 1
  follows the logarithmic series with parameter c. Most often k is 0.

Contacts that take hold then arrive at the rate x + x²/2 + x³/3 + … = −log(1 − x), so at least one
arrives with chance x. Masks, ages and weaker stages thin each of those draws.
"""

import math
from typing import Any

import numpy as np

from epiplan.model.agents.kinds import AT_HOME, AT_OWN, PERIODS, WEEK, WORKER_KINDS, Place
from epiplan.model.arrays import Ints
from epiplan.simulation import compiled
from epiplan.simulation.agents.population import NOWHERE, People
from epiplan.simulation.agents.state import (
    DEAD,
    FIRST_STAGE,
    JUST_INFECTED,
    NEVER_INFECTED,
    SUSCEPTIBLE_AGAIN,
    AgentState,
    Measures,
    Rates,
)
from epiplan.simulation.agents.streams import Stream, Whole, branch, draw

_HOME = int(Place.HOME)
_COURSE, _SYMPTOMS, _COMPLIANCE = range(3)  # a person's streams
_NO_SYMPTOMS = 2.0  # a defiance that no policy overcomes

# Nothing here allocates, so nothing needs Numba to count references to the arrays.
_OPTIONS: dict[str, Any] = {"forceinline": True, "_nrt": False}
step = compiled.inner(**_OPTIONS)
kernel = compiled.kernel(error_model="numpy", **_OPTIONS)


@kernel
def seed(people: People, rates: Rates, run: AgentState, root: Stream, who: Ints, now: int) -> None:
    """Infect these people just before period `now`."""
    for person in who:
        _infect(people, rates, run, root, person, np.int64(NOWHERE), now - 1)
    _progress(rates, run, now)


@kernel
def advance(
    people: People,
    rates: Rates,
    measures: Measures,
    run: AgentState,
    root: Stream,
    start: int,
    end: int,
) -> None:
    """Live through the periods from `start` up to `end`."""
    for now in range(start, end):
        if measures.stay_home > 0 and PERIODS * now % people.routine.shape[1] == 0:
            _count_sick_days(people, rates, measures, run, now)
        waiting = 0
        for k in range(run.active[0]):
            case = run.cases[k]
            while case.next_contact < now + 1:
                _set_out(people, rates, measures, case, run.contacts[waiting], now)
                waiting += 1
                if waiting == len(run.contacts):
                    _meet(people, rates, measures, run, root, waiting, now)
                    waiting = 0
        _meet(people, rates, measures, run, root, waiting, now)
        _progress(rates, run, now + 1)


@step
def _set_out(
    people: People, rates: Rates, measures: Measures, case: Any, contact: Any, now: int
) -> None:
    case.stream, wait = draw(case.stream)
    case.next_contact -= math.log(wait) / rates.contacts[case.health]
    contact.stream = branch(case.stream, 1)  # however many draws it takes, the case's stay put
    contact.source = case.person
    is_ill = rates.has_symptoms[case.health] & (case.defiance < measures.stay_home)
    # The errand stands in for the place until `_meet` looks that up.
    contact.place = AT_HOME if is_ill else people.routine[case.kind, now % people.routine.shape[1]]


@step
def _meet(
    people: People,
    rates: Rates,
    measures: Measures,
    run: AgentState,
    root: Stream,
    count: int,
    now: int,
) -> None:
    """A batch of contacts, one step at a time, so that their waits for memory overlap."""
    shops = people.shops[now // people.routine.shape[1] % WEEK]
    for k in range(count):
        contact = run.contacts[k]
        who, errand = np.uint32(contact.source), contact.place
        contact.home, own, shop = people.home[who], people.own[who], shops[who]
        contact.place = NOWHERE if errand == AT_HOME else own if errand == AT_OWN else shop
    for k in range(count):
        contact = run.contacts[k]
        if contact.place != NOWHERE and measures.closed[contact.place]:
            contact.place = NOWHERE
        contact.person = _from_roll(people, contact, now)
    for k in range(count):
        _look_up(people, run, run.contacts[k])
    for k in range(count):
        contact = run.contacts[k]
        if _takes_hold(people, rates, measures, run, root, contact, now):
            where = _HOME if contact.place == NOWHERE else people.place_kind[contact.place]
            run.infected_at[contact.kind, where] += 1
            person, source = np.int64(contact.person), np.int64(contact.source)
            _infect(people, rates, run, root, person, source, now)


@step
def _look_up(people: People, run: AgentState, contact: Any) -> None:
    person = contact.person
    contact.health = run.health[person]
    contact.kind, contact.age = people.kind[person], people.age[person]


@step
def _takes_hold(
    people: People,
    rates: Rates,
    measures: Measures,
    run: AgentState,
    root: Stream,
    contact: Any,
    now: int,
) -> bool:
    while not _is_present(people, rates, measures, run, root, contact.person, contact.place, now):
        contact.person = _from_roll(people, contact, now)
        _look_up(people, run, contact)
    if contact.health > SUSCEPTIBLE_AGAIN or run.health[contact.person] == JUST_INFECTED:
        return False
    exposure = measures.transmission * rates.susceptibility[contact.age]
    contact.stream, chance = draw(contact.stream)
    if chance >= exposure:
        return False
    contact.stream, series = draw(contact.stream)
    terms, term = 1, rates.first_term
    while series > term:
        other = _from_roll(people, contact, now)
        if not _is_present(people, rates, measures, run, root, other, contact.place, now):
            continue
        contact.stream, chance = draw(contact.stream)
        if chance >= exposure * rates.infectiousness[run.health[other]]:
            return False
        series -= term
        term *= rates.highest_chance * terms / (terms + 1)
        terms += 1
    return True


@step
def _errand(people: People, person: Whole, kind: int, now: int) -> np.int32:
    """The establishment to which this person's routine leads now, if any."""
    errand = people.routine[kind, now % people.routine.shape[1]]
    if errand == AT_HOME:
        return np.int32(NOWHERE)
    weekday = now // people.routine.shape[1] % WEEK
    return np.int32(people.own[person] if errand == AT_OWN else people.shops[weekday, person])


@step
def _from_roll(people: People, contact: Any, now: int) -> np.int32:
    """Any of those who could be where the contact is made, its source included."""
    contact.stream, share = draw(contact.stream)
    if contact.place == NOWHERE:
        first = people.home_start[contact.home]
        return np.int32(first + int(share * (people.home_start[contact.home + 1] - first)))
    place, weekday = contact.place, now // people.routine.shape[1] % WEEK
    first, first_shopper = people.member_start[place], people.shopper_start[weekday, place]
    members = people.member_start[place + 1] - first
    k = int(share * (members + people.shopper_start[weekday, place + 1] - first_shopper))
    if k < members:
        return np.int32(people.members[first + k])
    return np.int32(people.shoppers[weekday, first_shopper + k - members])


@step
def _is_present(
    people: People,
    rates: Rates,
    measures: Measures,
    run: AgentState,
    root: Stream,
    person: Whole,
    place: int,
    now: int,
) -> bool:
    """Whether someone on the roll of an open establishment, or of a home, is there."""
    health = run.health[person]
    if health == DEAD:
        return False
    is_ill = False
    if measures.stay_home > 0 and rates.has_symptoms[health]:
        is_ill = bool(_defiance(rates, root, np.int64(person)) < measures.stay_home)
    if place != NOWHERE:
        return not is_ill
    errand = _errand(people, person, people.kind[person], now)
    return bool(is_ill or errand == NOWHERE or measures.closed[errand])


@step
def _defiance(rates: Rates, root: Stream, person: Whole) -> np.float32:
    """A trait for the whole run, so that higher compliance only adds to those who comply."""
    own = branch(root, person)
    if draw(branch(own, _SYMPTOMS))[1] < rates.asymptomatic:
        return np.float32(_NO_SYMPTOMS)
    return np.float32(min(draw(branch(own, _COMPLIANCE))[1], 1 - 2.0**-24))


@step
def _infect(
    people: People,
    rates: Rates,
    run: AgentState,
    root: Stream,
    person: Whole,
    source: Whole,
    now: int,
) -> None:
    case = run.cases[run.active[0]]
    run.active[0] += 1
    case.person, case.source = person, source
    case.kind, case.age = people.kind[person], people.age[person]
    case.stream = branch(branch(root, person), _COURSE)
    if run.health[person] == NEVER_INFECTED:
        run.first_infections[case.age] += 1
    else:
        case.stream = branch(case.stream, now)
    case.defiance, case.has_shown = _defiance(rates, root, person), False
    case.stage_ends, case.next_contact = now + 1, math.inf
    case.health = run.health[person]
    _become(run, case, np.int64(JUST_INFECTED))


@step
def _become(run: AgentState, case: Any, health: Whole) -> None:
    run.left[case.kind, case.health] += 1
    run.entered[case.kind, health] += 1
    case.health = run.health[case.person] = health


@step
def _progress(rates: Rates, run: AgentState, now: int) -> None:
    """End the stages that last until `now`, and drop the cases that are over."""
    for k in range(run.active[0] - 1, -1, -1):
        case = run.cases[k]
        if case.stage_ends > now:
            continue
        case.stream, chance = draw(case.stream)
        health = 0
        while rates.onward[case.age, case.health, health] < chance:
            health += 1
        _become(run, case, health)
        if health < FIRST_STAGE:
            run.deaths[case.age] += health == DEAD
            run.active[0] -= 1
            run.cases[k] = run.cases[run.active[0]]
            continue
        _draw_waits(rates, case, now)
        if rates.has_symptoms[health] and case.defiance < _NO_SYMPTOMS and not case.has_shown:
            case.has_shown = True
            run.onsets[case.kind] += 1


@step
def _draw_waits(rates: Rates, case: Any, now: int) -> None:
    """Until the stage ends, and until the next contact."""
    case.stream, wait = draw(case.stream)
    case.stage_ends = now + 1 + np.floor(-math.log(wait) * rates.stay[case.age, case.health])
    case.next_contact = math.inf
    if rates.contacts[case.health] > 0:
        case.stream, wait = draw(case.stream)
        case.next_contact = now - math.log(wait) / rates.contacts[case.health]


@kernel
def change_rates(rates: Rates, run: AgentState, now: int) -> None:
    """Waits have no memory, so drawing them anew puts those already ill on the new rates."""
    for k in range(run.active[0]):
        _draw_waits(rates, run.cases[k], now)


@step
def _count_sick_days(
    people: People, rates: Rates, measures: Measures, run: AgentState, now: int
) -> None:
    """Workers who miss the work that starts now for their symptoms alone."""
    for k in range(run.active[0]):
        case = run.cases[k]
        is_ill = rates.has_symptoms[case.health] & (case.defiance < measures.stay_home)
        is_due = (people.routine[case.kind, now % people.routine.shape[1]] == AT_OWN) & (
            case.kind < WORKER_KINDS
        )
        if is_ill & is_due and not measures.closed[people.own[case.person]]:
            run.sick_days[case.kind] += 1
