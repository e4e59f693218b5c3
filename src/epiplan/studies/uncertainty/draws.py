"""One draw: the scenario as it might really be, and how a plan fares in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Ints, Sparse, ratio, scaled
from epiplan.model.disease import Disease
from epiplan.studies.tasks import stream
from epiplan.studies.uncertainty.parameters import Uncertainty, drawn_disease


@dataclass(frozen=True)
class Draw:
    """`purpose` keeps the draws that make a plan apart from those that test it."""

    purpose: str
    number: int
    values: Mapping[str, float]

    def __str__(self) -> str:
        return ", ".join([f"draw {self.number}", *(f"{k}={v:.6g}" for k, v in self.values.items())])


def draws(disease: Disease, uncertainty: Uncertainty, count: int, purpose: str) -> list[Draw]:
    values = uncertainty.values(disease, count, purpose)
    return [Draw(purpose, number, one) for number, one in enumerate(values, start=1)]


def light(scenario: Scenario) -> Scenario:
    """Without what no draw needs, so that there is less to hash and to send."""
    return replace(scenario, region=replace(scenario.region, shapes=None), defaults={})


def drawn_scenario(scenario: Scenario, uncertainty: Uncertainty, draw: Draw) -> Scenario:
    if uncertainty.permute:
        rng = stream(uncertainty.seed, draw.purpose, "order", draw.number)
        scenario = permuted(scenario, uncertainty.permute, rng.permutation(len(scenario.region)))
    region, state, values = scenario.region, scenario.state, draw.values
    if uncertainty.changes_flows:
        rng = stream(uncertainty.seed, draw.purpose, "flows", draw.number)
        trips = perturbed(region.trips, uncertainty.flow_noise, uncertainty.dropped_trips, rng)
        region = replace(region, trips=trips)
    if state is not None and "reporting" in values:
        people = state.infected.sum(axis=1) + state.removed
        factor = np.minimum(1 / values["reporting"], ratio(region.population, people))
        history = None if state.history is None else state.history * factor
        infected, removed = state.infected * factor[:, None], state.removed * factor
        state = replace(state, infected=infected, removed=removed, history=history)
    disease = drawn_disease(scenario.disease, values)
    drawn = replace(scenario, region=region, state=state, disease=disease)
    r0 = drawn.r0 * values.get("transmission", 1.0)
    # A variation keeps its own figures, but is stronger or weaker by the same factor.
    also = [
        replace(one, disease=one.disease.with_r0(one.r0 * r0 / scenario.r0)) for one in drawn.also
    ]
    return replace(drawn, disease=drawn.disease.with_r0(r0), also=also)


def permuted(scenario: Scenario, names: Sequence[str], order: Ints) -> Scenario:
    """Area i takes these figures from area `order[i]`. Infections move, or stay, as shares."""
    region, state, is_moved = scenario.region, scenario.state, "susceptible" in names
    fields = ["immune" if name == "susceptible" else name for name in names]
    moved = replace(region, **{name: getattr(region, name)[order] for name in fields})
    if state is not None:
        source = order if is_moved else np.arange(len(order))
        scale = ratio(moved.population, region.population[source])
        state = replace(
            state,
            infected=state.infected[source] * scale[:, None],
            removed=state.removed[source] * scale,
            history=None if state.history is None else state.history[:, source] * scale,
        )
    return replace(scenario, region=moved, state=state)


def perturbed(trips: Sparse, noise: float, dropped: float, rng: np.random.Generator) -> Sparse:
    """Ma, Liu and Olshevsky's two errors in the flows. Each origin keeps its time away from home.

    An origin that would be left without any trip keeps those that it had.
    """
    lengths = np.diff(trips.indptr)
    origins = np.repeat(np.arange(len(lengths)), lengths)
    kept = trips.data * np.maximum(1 + np.sqrt(noise) * rng.standard_normal(trips.nnz), 0.0)
    if dropped > 0:
        shuffled = np.argsort(origins + rng.random(trips.nnz))
        rank = np.arange(trips.nnz) - trips.indptr[origins]
        losses = np.floor(dropped * lengths + rng.random(len(lengths)))  # right on average
        kept[shuffled[rank < losses[origins]]] = 0.0
    kept = np.where(np.bincount(origins, kept, len(lengths))[origins] > 0, kept, trips.data)
    flows = sparse.csr_array((kept, trips.indices, trips.indptr), trips.shape, copy=True)
    flows.eliminate_zeros()
    return scaled(flows, rows=ratio(1.0, flows.sum(axis=1)))
