"""Coleman's appendix taken literally: place everyone, count every place, throw everyone's dice.

It shares only the population with the engine. Runs lie along the first axis of every array.
"""

import numpy as np

from epiplan.simulation.agents.population import population_of

SUSCEPTIBLE, RECOVERED, DEAD = -1, -2, -3
# Table 1, for the kinds in our order: (n)ight, day and evening at (h)ome, (w)ork or (s)hop.
TABLE_1 = ["hws", "hws", "hsw", "hws", "hws", "hwh", "hwh", "hhs", "hhh", "hhh"]


def naive_runs(outbreak, runs, shut=(), seed=0):
    """Totals for each run. The one policy's closures are given as the kinds of place `shut`."""
    rng, (policy,) = np.random.default_rng(seed), outbreak.policies
    people, illness = population_of(outbreak.town, outbreak.seed).people, outbreak.illness
    disease, shape = illness.disease, (runs, outbreak.town.people)
    names, (symptomatic, asymptomatic) = disease.stage_names, illness.symptoms
    homes, places = people.home.max() + 1, len(people.place_kind)
    kind_of = np.concatenate([np.full(homes, 5), people.place_kind])
    is_shut = np.isin(kind_of, shut)
    rates = illness.by_age
    susceptibility = np.array([age.susceptibility for age in rates])[people.age]
    death_rate = np.array([age.death_rate for age in rates])[people.age]

    def entering():
        return rng.choice(len(names), shape, p=disease.entry)

    first = rng.random(shape).argsort(axis=1) < outbreak.initial_infected
    health = np.where(first, entering(), SUSCEPTIBLE)
    obeys = (rng.random(shape) >= asymptomatic) & (rng.random(shape) < policy.stay_home)
    ever, cases = first.copy(), first.sum(axis=1)
    found = {"at": np.zeros((runs, 6)), "ill": np.zeros(runs), "infected_days": np.zeros(runs)}
    for day in range(outbreak.days):
        applies = ((cases >= policy.start_cases) & (day >= policy.start_day))[:, None]
        for period in range(3):
            errand = np.array([routine[period] for routine in TABLE_1])[people.kind]
            out = np.select([errand == "w", errand == "s"], [people.own, people.shops[day % 7]], -1)
            planned = np.where(out < 0, people.home, homes + out)
            is_closed = applies & is_shut[planned]
            is_ill = applies & obeys & np.isin(health, [names.index(s) for s in symptomatic])
            found["ill"] += (is_ill & ~is_closed & (errand == "w") & (people.kind < 5)).sum(axis=1)
            place = np.where(is_closed | is_ill, people.home, planned)
            cell = place + (homes + places) * np.arange(runs)[:, None]
            load = np.where(health >= 0, disease.infectiousness[health.clip(0)], 0)
            infectious = np.bincount(cell.ravel(), load.ravel())[cell]
            present = np.bincount(cell.ravel(), (health != DEAD).ravel())[cell]
            chance = illness.beta / 3 * susceptibility * infectious / present.clip(1)
            chance *= 1 - policy.masks * applies
            caught = (health == SUSCEPTIBLE) & (rng.random(shape) < chance)
            np.add.at(found["at"], (caught.nonzero()[0], kind_of[place[caught]]), 1)

            after, dice = np.where(caught, entering(), health), rng.random(shape)
            for k, stage in enumerate(disease.stages):
                days = np.array([age.days.get(stage.name, stage.days) for age in rates])[people.age]
                leaves = (health == k) & (dice < 1 / (3 * days))
                cured = RECOVERED if disease.immunity else SUSCEPTIBLE
                targets = [*(names.index(name) for name in stage.next), cured]
                shares = [*stage.next.values(), 1 - sum(stage.next.values())]
                after[leaves] = rng.choice(targets, leaves.sum(), p=shares)
                if stage.infectiousness:
                    after[(health == k) & ~leaves & (rng.random(shape) < death_rate / 3)] = DEAD
            health, ever, cases = after, ever | caught, cases + caught.sum(axis=1)
        found["infected_days"] += (health >= 0).sum(axis=1)
    return {**found, "ever": ever.sum(axis=1), "dead": (health == DEAD).sum(axis=1)}
