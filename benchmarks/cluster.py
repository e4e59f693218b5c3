"""An agent study on a real Dask cluster on loopback: two workers against one."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Row, Timing, faster, measure
from epiplan.model.agents.outbreak import Outbreak
from epiplan.model.agents.town import Town
from epiplan.simulation.agents.outcome import simulate_agents
from epiplan.studies.runner import Runner

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from dask_cluster import DaskCluster

PEOPLE, DAYS, RUNS, REPEATS = 1_000_000, 180, 40, 4


def _timed(cluster: DaskCluster, workers: int, outbreak: Outbreak, runs: int) -> Timing:
    """Each worker first loads the kernels and builds the town, as in any study's first task."""
    import psutil

    cluster.staff(workers)
    with Runner(cluster.address) as runner:
        simulate_agents(outbreak, 4 * workers, runner=runner)
        start = time.perf_counter()
        totals = simulate_agents(outbreak, runs, runner=runner).trajectory.totals
        seconds = time.perf_counter() - start
    memory = max(psutil.Process(worker.pid).memory_info().rss for worker in cluster.workers)
    return Timing(seconds, memory / 2**20, totals)


def _alone(outbreak: Outbreak, runs: int):
    simulate_agents(outbreak, 4)
    return lambda: simulate_agents(outbreak, runs).attack_rate


def _side_by_side(outbreak: Outbreak, runs: int) -> Row:
    """What two cores give here at best: two processes that never speak, against one."""
    one = measure(_alone, outbreak, runs)
    with ThreadPoolExecutor(2) as pool:
        both = list(pool.map(lambda _: measure(_alone, outbreak, runs), range(2)))
    two = max(both, key=lambda timing: timing.seconds)
    problem, shown = f"{runs} runs in each of two bare processes", 2 * one.seconds / two.seconds
    return Row(problem, two, "one process", one.seconds, f"{shown:.1f}× the runs", "none", True)


def rows(people: int = PEOPLE, runs: int = RUNS) -> list[Row]:
    outbreak = Outbreak(Town(people), days=DAYS, initial_infected=people // 1000)
    with ExitStack() as stack:
        folders = [Path(stack.enter_context(TemporaryDirectory())) for _ in range(2)]
        clusters = [stack.enter_context(DaskCluster(folder)) for folder in folders]
        # In turns, since the machine's speed drifts.
        pairs = [
            [_timed(cluster, k, outbreak, runs) for k, cluster in enumerate(clusters, 1)]
            for _ in range(REPEATS)
        ]
    if not all((one.value == two.value).all() for one, two in pairs):
        raise SystemExit("One worker and two gave different results.")
    ratios = [one.seconds / two.seconds for one, two in pairs]
    one, two = pairs[ratios.index(min(ratios))]
    problem = f"{runs} runs of {people:,} agents on two Dask workers, worst of {REPEATS}"
    row = faster(problem, two, "one worker", one.seconds, 1.7)
    return [
        replace(row, ratio=f"{row.ratio}; the best is {max(ratios):.2f}×"),
        _side_by_side(outbreak, runs // 2),
    ]
