"""Ma, Liu and Olshevsky, supplement 7, 12, 13 and 15: what the plan for New York depends on.

The paper shows these as plots, so each claim is its words, with a rule that is given beside it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas
import networkx as nx
import numpy as np
from scipy.stats import spearmanr, wasserstein_distance

import epiplan as ep
from benchmarks.measure import data_folder
from papers import new_york
from papers.claim import Claim, listed, verdict
from papers.scenario_files import document, write_region

PERMUTATIONS, NODES, HOTSPOTS = 100, 100, 3
POWERS = (0.0, 0.05, 0.1, 0.15, 0.2)
SYMPTOMATIC_ACTIVITY = (0.1, 0.5, 0.9, 1.0)
USUAL = {"recovery": 0.2, "growth": 0.2, "onset": 0.32, "early": 0.6754}


def disease(recovery: float, growth: float, onset: float, early: float, late: float = 1.0) -> dict:
    """The two-stage model's keys. `early` and `late` are the stages' infectiousness."""
    first = {"name": "asymptomatic", "days": 1 / (onset + recovery), "infectiousness": early}
    first["next"] = {"symptomatic": onset / (onset + recovery)}
    second = {"name": "symptomatic", "days": 1 / recovery, "infectiousness": late}
    return {"disease.stages": [first, second], "disease.growth_rate": growth}


def activities(regions: Sequence[ep.Region], changes: Sequence[dict] = ({},)) -> np.ndarray:
    """The plans, points × areas, for each region with each change. Infections decay by 0.04."""
    keys = disease(**USUAL) | {"goal.halving_days": math.log(2) / 0.04, "cost.curve": "inverse"}
    with TemporaryDirectory() as scratch:
        files = [write_region(one, Path(scratch), str(k)) for k, one in enumerate(regions)]
        points = [names | change for names in files for change in changes]
        plans = ep.sweep(document(regions[0], Path(scratch), keys), points).plans()
    return plans.activity.to_numpy().reshape(len(points), -1)


def claims() -> list[Claim]:
    scenario = new_york.state()
    state = replace(scenario.region, immune=1 - scenario.susceptible)

    def city_over_rest(plans: np.ndarray) -> list[float]:
        return [new_york.city_over_rest(scenario, plan) for plan in plans]

    return [
        *_sensitivity(state),
        _permutation(state),
        *_graphs(),
        _density(city_over_rest(_by_density(state))),
        _symptomatic(city_over_rest(activities([state], _quieter()))),
        _flow_errors(scenario),
    ]


def _sensitivity(state: ep.Region) -> Iterator[Claim]:
    changes = [disease(**USUAL | {k: v * by}) for k, v in USUAL.items() for by in (0.5, 2.0)]
    means = activities([state], changes).mean(axis=1).reshape(-1, 2)
    recovery, growth, onset, early = np.abs(means[:, 1] - means[:, 0])
    yield Claim(
        "Change in mean activity from half to twice the recovery rate, first growth rate, symptom "
        "rate and early infectiousness (holds if the first two are 3× the others)",
        "large, large, slight, slight",
        listed((recovery, growth, onset, early), ".3f"),
        verdict(min(recovery, growth) > 3 * max(onset, early)),
    )
    slower = {"goal.halving_days": math.log(2) / 0.02}
    changes = [disease(**USUAL | {"recovery": rate}) | slower for rate in (0.03, 0.1)]
    low, high = activities([state], changes).mean(axis=1)
    yield Claim(
        "Rise in mean activity as the recovery rate goes from 0.03 to 0.1",
        "over 0.5",
        f"{high - low:.2f}",
        "yes" if high - low > 0.5 else "in kind" if high > low else "no",
    )


def _permutation(state: ep.Region) -> Claim:
    """To permute the network, the paper permutes everything else together."""
    fields = ("population", "value", "immune")
    rng, usual, distances = np.random.default_rng(0), activities([state])[0], []
    for moved in (fields, *([field] for field in fields)):
        orders = [rng.permutation(len(state)) for _ in range(PERMUTATIONS)]
        regions = [replace(state, **{f: getattr(state, f)[k] for f in moved}) for k in orders]
        distances.append(wasserstein_distance(activities(regions).ravel(), usual))
    return Claim(
        "Shift in the histogram of activity when the network, population, employment or "
        "susceptible share is permuted (holds if the first two are the largest)",
        "large, large, slight, slight",
        listed(distances, ".4f"),
        verdict(min(distances[:2]) > max(distances[2:])),
    )


def _on_graph(graph: nx.Graph, people: object = 4000.0, away: object = 0.2) -> ep.Region:
    """A fifth of trips stay at the node, and the rest go evenly to its neighbours."""
    links = nx.to_numpy_array(graph, range(NODES))
    flows = 0.8 * links / np.maximum(links.sum(axis=1, keepdims=True), 1) + 0.2 * np.eye(NODES)
    people, immune = (
        np.broadcast_to(people, NODES),
        np.random.default_rng(0).uniform(0.1, 0.2, NODES),
    )
    return ep.Region.from_arrays(people, flows, people, away_share=away, immune=immune)


def _graphs() -> Iterator[Claim]:
    rng, plain = np.random.default_rng(1), nx.random_geometric_graph(NODES, 0.25, seed=1)
    hubs = plain.copy()
    pairs = ((hub, node) for hub in range(HOTSPOTS) for node in range(hub + 1, NODES))
    hubs.add_edges_from(pair for pair in pairs if rng.random() < 0.9)
    graphs = {"geometric": hubs, "Barabási–Albert": nx.barabasi_albert_graph(NODES, 3, seed=1)}
    people, away = np.linspace(100, 20_000, NODES), np.linspace(0.1, 0.5, NODES)
    regions = [
        *map(_on_graph, graphs.values()),
        _on_graph(plain, people),
        _on_graph(plain, away=away),
    ]
    *by_degree, by_people, by_away = activities(regions)
    for (name, graph), plan in zip(graphs.items(), by_degree, strict=True):
        ranked = plan[np.argsort([graph.degree[node] for node in range(NODES)], kind="stable")]
        low, high = map(np.mean, np.array_split(ranked[:-HOTSPOTS], 2))
        yield _only_extremes(
            f"Only hubs close more, on a {name} graph: activity of the {HOTSPOTS} best-linked "
            "nodes, and of the upper and lower half of the rest",
            ranked[-HOTSPOTS:].mean(),
            high,
            low,
        )
    yield _only_extremes(
        "Only small populations close more: activity of the smallest tenth, and of the lower and "
        "upper half of the rest",
        by_people[: NODES // 10].mean(),
        *map(np.mean, np.array_split(by_people[NODES // 10 :], 2)),
    )
    rank = spearmanr(1 - away, by_away).statistic
    yield Claim(
        "Rank correlation of activity with time at home (holds above 0.5)",
        "positive",
        f"{rank:.2f}",
        verdict(rank > 0.5),
    )


def _only_extremes(claim: str, extreme: float, near: float, far: float) -> Claim:
    """In kind if the extremes close most; it holds if the rest differ by under a third of that."""
    drop = min(near, far) - extreme
    return Claim(
        claim,
        "lower, then about equal",
        listed((extreme, near, far), ".3f"),
        "yes" if drop > 3 * abs(far - near) else "in kind" if drop > 0 else "no",
    )


def _by_density(state: ep.Region) -> np.ndarray:
    shapes = geopandas.read_file(data_folder() / "new-york-counties/NY_counties_2011.geojson")
    area = shapes.set_index("tile_id").to_crs("EPSG:5070").area[list(state.ids)].to_numpy()
    density = state.population / area
    return activities([replace(state, transmission=(density / density.max()) ** h) for h in POWERS])


def _density(ratios: list[float]) -> Claim:
    """In kind if the city's lead shrinks as the power grows."""
    holds = min(ratios[:3]) > 1 and ratios[-1] < 1.02
    return Claim(
        "City's activity over the rest's, with transmission as density to the power "
        + listed(POWERS, "g"),
        "above 1 up to 0.1, unclear from 0.15",
        listed(ratios, ".2f"),
        "yes" if holds else "in kind" if (np.diff(ratios) < 0).all() else "no",
    )


def _quieter() -> list[dict]:
    return [disease(**USUAL, late=share) for share in SYMPTOMATIC_ACTIVITY]


def _symptomatic(ratios: list[float]) -> Claim:
    return Claim(
        "City's activity over the rest's, with symptomatic people at "
        f"{listed(SYMPTOMATIC_ACTIVITY, 'g')} of normal activity",
        "above 1",
        listed(ratios, ".2f"),
        verdict(min(ratios) > 1),
    )


def _flow_errors(scenario: ep.Scenario) -> Claim:
    activity, ratios = ep.plan(scenario).activity, []
    for errors in ({"flow_noise": 1}, {"flow_noise": 10}, {"dropped_trips": 0.5}):
        trials = ep.robustness(scenario, activity, ep.Uncertainty(draws=50, **errors)).trials
        ratios.append(new_york.city_over_rest(scenario, np.mean([t.activity for t in trials], 0)))
    return Claim(
        "City's activity over the rest's, with flow noise of 1 and 10, and half of flows dropped",
        "above 1",
        listed(ratios, ".2f"),
        verdict(min(ratios) > 1),
    )
