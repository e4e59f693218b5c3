"""The N-SIRD model and its planner, against closed forms, IPOPT and a plain integration."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from control.gradients import check_gradient
from control.ipopt import best_lockdown
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from epiplan.errors import InputError, UnreachableGoalError
from epiplan.model.calendar import Calendar
from epiplan.model.network.centrality import centralities
from epiplan.model.network.disease import NetworkDisease
from epiplan.model.network.generators import generate_network
from epiplan.model.network.people import Network
from epiplan.model.network.production import Production
from epiplan.model.network.scenario import NetworkScenario
from epiplan.planning.network.equations import steps_a_day
from epiplan.planning.network.planner import plan_network
from epiplan.planning.network.programme import NetworkProgramme
from epiplan.planning.network.search import cheapest_lockdown
from epiplan.simulation.network.runs import simulate_network

TWO_GROUPS = generate_network("integrated", 9, seed=1)
HARMFUL = Production(sick_productivity=0.4, replace_dead=False, interest=0.5)


def by_hand(found):
    """The fastest growth and the surplus lost, from the paper's own four equations."""
    scenario = found.scenario
    links, n = scenario.network.links.toarray(), len(scenario.network)
    ill, replaced = scenario.production.sick_productivity, scenario.production.replace_dead
    rate = np.log(1 + scenario.production.interest) / 365

    def slope(t, y, lock):
        x, r, d = y[:-1].reshape(3, n)
        new = 0.2 * np.maximum(1 - lock - x - r - d, 0) * (1 - lock) * (links @ ((1 - lock) * x))
        h = (1 - (1 - ill) * x) * (1 - lock) * (1 if replaced else 1 - d)
        surplus = np.exp(-rate * t) * (h ** (2 / 3) - h / 3).sum()
        return np.r_[new - x / 18, 0.8 / 18 * x, 0.2 / 18 * x, surplus]

    state, fastest = np.r_[scenario.disease.start(scenario.network), np.zeros(2 * n + 1)], 0
    for span in pairwise([*found.schedule.days, scenario.days]):
        lock = 1 - found.by_person.on(span[0])
        times = np.linspace(*span, 101)
        path = solve_ivp(slope, span, state, "LSODA", times, args=(lock,), rtol=1e-9, atol=1e-12).y
        fastest, state = max(fastest, *(slope(0, y, lock)[:n].max() for y in path.T)), path[:, -1]
    return fastest, 1 - state[-1] / (n * 2 / 3 * -np.expm1(-rate * scenario.days) / rate)


def test_a_complete_graph_has_the_final_size_of_sir():
    run = simulate_network(nx.complete_graph(21), disease=NetworkDisease(beta=0.005), days=1500)
    escaped = brentq(lambda s: s - 0.99 * np.exp(-0.005 * 20 * 18 * (1 - s)), 0, 0.9)
    assert run.total("susceptible")[0, -1] / 21 == pytest.approx(escaped, rel=1e-6)
    assert run.total("dead")[0, -1] / 21 == pytest.approx(0.2 * (1 - escaped), rel=1e-6)


def test_a_deep_lockdown_cures_nobody_and_loses_nobody():
    disease = NetworkDisease(initial_infected={"1": 1.0, "2": 0.5})
    table = simulate_network(TWO_GROUPS, 0.3, disease=disease, days=40).to_frame()
    assert (table.drop(columns="id") >= 0).all(axis=None)
    assert table[["susceptible", "infectious", "removed"]].sum(axis=1).to_numpy() == pytest.approx(
        1
    )
    first = table[table["id"] == "1"]
    assert first["infectious"].to_numpy() == pytest.approx(np.exp(-first["day"] / 18), rel=1e-6)


@pytest.mark.parametrize(
    "keys", [{}, {"production": HARMFUL, "max_change": 0.1}, {"by_group": True, "reopening": True}]
)
def test_the_adjoint_gradient_matches_finite_differences(keys):
    scenario = NetworkScenario(TWO_GROUPS, 0.02, calendar=Calendar(4), **keys)
    check_gradient(NetworkProgramme(scenario, scenario.lever_of))


@pytest.mark.parametrize("first_cases", [None, {"3": 1}])
def test_long_steps_find_a_lockdown_as_cheap_as_daily_ones_do(first_cases, monkeypatch):
    """From one first case the long steps go wrong, and the search has to notice."""
    network, disease = generate_network("grid", 36), NetworkDisease(initial_infected=first_cases)
    scenario = NetworkScenario(network, 0.02, disease, calendar=Calendar(8))
    assert steps_a_day(scenario, long_steps=True) < 0.5
    found = cheapest_lockdown(scenario, [], briefly=True).outcome
    monkeypatch.setattr("epiplan.planning.network.equations._FEWEST_STEPS", 1)
    daily = cheapest_lockdown(scenario, [], briefly=True).outcome
    assert found.holds(scenario)
    assert found.surplus_lost == pytest.approx(daily.surplus_lost, rel=5e-3)


@pytest.mark.parametrize(("kind", "people", "cap"), [("star", 6, 0.01), ("integrated", 8, 0.02)])
def test_the_surplus_lost_is_that_of_ipopt(kind, people, cap):
    network = generate_network(kind, people, seed=1)
    found = plan_network(network, cap, weeks=10)
    theirs = best_lockdown(network.links, cap, 10, found.baselines["uniform"].by_person.activity)
    assert theirs.converged
    assert found.surplus_lost == pytest.approx(theirs.cost, rel=0.005)


@pytest.mark.parametrize(
    "keys",
    [
        {"production": HARMFUL},
        {"disease": NetworkDisease(initial_infected={"4": 1.0})},
        {"max_change": 0.05, "min_activity": {"2": 1.0}},
        {"by_group": True, "period_days": 10},
    ],
)
def test_the_cap_holds_and_the_surplus_is_as_stated(keys):
    found = plan_network(TWO_GROUPS, 0.01, weeks=4, **keys)
    fastest, lost = by_hand(found)
    activity = found.schedule.activity
    assert 0.0098 < fastest <= 0.01
    assert found.surplus_lost == pytest.approx(lost, rel=1e-4)
    assert np.abs(np.diff(activity, axis=0)).max() <= keys.get("max_change", 1) + 1e-12
    if "min_activity" in keys:
        assert (activity[:, 1] == 1).all()
        assert "uniform" not in found.baselines
    else:
        assert found.surplus_lost < found.baselines["uniform"].surplus_lost
    if "by_group" in keys:
        assert list(found.to_frame()["id"][:2]) == ["minority", "majority"]


def test_a_tighter_cap_never_costs_less():
    caps = (0.005, 0.01, 0.011, 1.0)
    lost = [plan_network(TWO_GROUPS, cap, weeks=4).surplus_lost for cap in caps]
    assert lost == sorted(lost, reverse=True)
    assert lost[-1] == 0


def test_reopening_starts_shut_never_tightens_and_frees_the_hub_last():
    found = plan_network(generate_network("star", 7), 0.01, weeks=16, reopening=True)
    activity, order = found.schedule.activity, found.release()
    assert not activity[0].any()
    assert (np.diff(activity, axis=0) >= 0).all()
    assert by_hand(found)[0] <= 0.01
    assert order["id"].iloc[-1] == "1"
    assert order["day"].iloc[0] == 7


def test_floors_that_break_the_cap_name_the_lowest_one():
    with pytest.raises(UnreachableGoalError) as refusal:
        plan_network(TWO_GROUPS, 0.001, weeks=3, min_activity=0.8)
    lowest = refusal.value.lowest
    assert plan_network(TWO_GROUPS, 1.001 * lowest, weeks=3, min_activity=0.8).surplus_lost > 0


def test_those_who_produce_less_stay_home_more():
    graph = nx.cycle_graph(6)
    nx.set_node_attributes(graph, {k: 1 + 9 * (k % 2) for k in graph}, "productivity")
    nx.set_node_attributes(graph, {k: "ab"[k % 2] for k in graph}, "group")
    burden = plan_network(graph, weeks=6).groups().set_index("group")
    assert burden.loc["a", "lockdown"] > 2 * burden.loc["b", "lockdown"]


def test_a_wage_above_the_last_hours_output_draws_a_warning():
    network = Network.from_arrays(np.zeros((2, 2)), wage=[0.9, 0.2], productivity=1)
    found = plan_network(network, weeks=2)
    assert found.schedule.activity[0] == pytest.approx([(2 / 3 / 0.9) ** 3, 1], abs=1e-3)
    assert found.surplus_lost == pytest.approx(0, abs=1e-6)
    assert any(note.startswith("WARNING: the wage of 0 ") for note in found.notes)


def test_centralities_are_those_of_networkx():
    graph = nx.karate_club_graph()
    ours = centralities(Network.from_graph(graph))
    for *_, link in graph.edges(data=True):
        link["length"] = 7 / link["weight"]
    theirs = {
        "degree": {k: weight / 7 for k, weight in graph.degree(weight="weight")},
        "closeness": nx.closeness_centrality(graph, distance="length"),
        "eigenvector": nx.eigenvector_centrality_numpy(graph, weight="weight"),
    }
    for name, by_node in theirs.items():
        assert ours[name] == pytest.approx([by_node[k] for k in graph], abs=1e-6)
    assert ours["betweenness"].argmax() == 0


def test_segregation_moves_links_inside_the_groups():
    apart, mixed = (generate_network(kind, 60) for kind in ("segregated", "integrated"))
    assert apart.links.nnz == mixed.links.nnz == 240
    assert apart.links[:20, 20:].nnz < mixed.links[:20, 20:].nnz / 3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Network.from_arrays([[0, -1], [1, 0]]), "weighs -1"),
        (lambda: Network.from_arrays(np.ones((2, 3))), "square"),
        (lambda: Network.from_arrays(np.eye(2), wage=[1, np.nan]), "missing for person 1"),
        (lambda: plan_network([1, 2]), "NetworkX"),
        (lambda: plan_network(nx.path_graph(3), 0), "max_incidence"),
        (lambda: plan_network(nx.path_graph(3), by_group=True), "each person's group"),
        (lambda: simulate_network(nx.path_graph(3), {"7": 1}), "network lacks: 7"),
    ],
)
def test_bad_arguments_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_note_says_when_no_uniform_lockdown_meets_the_goal():
    network = generate_network("star", 6)
    found = plan_network(network, 0.0005, weeks=2, min_activity={network.ids[-1]: 1.0})
    assert "uniform" not in found.baselines
    assert "no-uniform" in [note.code for note in found.notes]
