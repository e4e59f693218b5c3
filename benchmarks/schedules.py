"""The optimal schedule, with its two baselines and its recheck, against CasADi with IPOPT."""

from collections.abc import Iterator

import numpy as np

import epiplan as ep
from benchmarks.measure import Row, data_folder, measure
from benchmarks.versus_ipopt import against_ipopt
from epiplan.inputs.areas.load import load_areas
from epiplan.planning.areas.schedules.planner import schedule
from tests.real_scenarios import real

WEEKS, SEEDED, CAP = 26, 2e-3, 0.01


def _scenario(name: str):
    if name == "generated":
        rng = np.random.default_rng(0)
        trips = rng.lognormal(0, 1, (10, 10)) + 30 * np.eye(10)
        region = ep.Region.from_arrays(rng.lognormal(10, 1, 10), trips, rng.lognormal(9, 1, 10))
        return ep.Scenario(region, ep.Disease.preset("covid-2020", r0=2.38))
    return load_areas(real(name, data_folder(), {"cases": None, "shapes": None})).scenario


def _ours(name: str, weeks: int):
    scenario = _scenario(name)
    schedule(_scenario("new-york"), weeks=1, max_infected=CAP)  # compiles

    def job():
        found = schedule(scenario, weeks=weeks, max_infected=CAP, initial_share=SEEDED)
        return found.cost, found.baselines["rolling"].schedule.activity

    return job


def _ipopt(name: str, weeks: int, start):
    from tests.control.ipopt import best_schedule

    scenario = _scenario(name)
    return lambda: best_schedule(scenario, SEEDED, weeks, CAP, start)


def rows(weeks: int = WEEKS) -> Iterator[Row]:
    ours = measure(_ours, "new-york", weeks)
    title = f"Optimal schedule, 62 counties × {weeks} weeks"
    yield against_ipopt(title, ours, _ipopt, "new-york", weeks)
