"""The lockdown of a network, with its uniform baseline and recheck, against CasADi with IPOPT."""

from collections.abc import Iterator

from benchmarks.measure import Row, measure
from benchmarks.versus_ipopt import against_ipopt
from epiplan.model.network.generators import generate_network
from epiplan.model.network.scenario import MAX_INCIDENCE, WEEKS
from epiplan.planning.network.planner import plan_network


def _ours(people: int, links_each: int):
    network = generate_network("small_world", people, links_each=links_each)
    plan_network(generate_network("star", 3), weeks=1)  # compiles

    def job():
        found = plan_network(network)
        return found.surplus_lost, found.baselines["uniform"].by_person.activity

    return job


def _ipopt(people: int, start):
    from tests.control.ipopt import best_lockdown

    links = generate_network("small_world", people).links
    return lambda: best_lockdown(links, MAX_INCIDENCE, WEEKS, start)


def rows(small: int = 100) -> Iterator[Row]:
    yield against_ipopt(f"Lockdown of {small} people", measure(_ours, small, 4), _ipopt, small)
