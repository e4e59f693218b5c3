"""Rows for the two problems of optimal control."""

import time
from collections.abc import Callable
from multiprocessing import get_context
from typing import Any

from benchmarks.measure import Row, Timing

TIMES = 10
_WITHIN = 0.005


def against_ipopt(
    problem: str, ours: Timing, prepare: Callable[..., Any], *arguments: Any, at_least: float = 0.0
) -> Row:
    """IPOPT is stopped once it has lost, but not before `at_least` seconds.

    `ours.value` is our cost and the start that we hand to IPOPT. Its time includes the building of
    its derivatives by CasADi.
    """
    cost, start = ours.value
    seconds, theirs = _until(
        max((TIMES + 0.5) * ours.seconds, at_least), prepare, (*arguments, start)
    )
    ratio = seconds / ours.seconds
    if theirs is None:
        shown, met = f"over {ratio:.0f}× faster: IPOPT was stopped unfinished", ratio >= TIMES
    elif not theirs.converged:
        shown, met = "IPOPT gave up, so there is no ratio", False
    else:
        shown = f"{ratio:.1f}× faster, cost {cost:.5f} against {theirs.cost:.5f}"
        met = ratio >= TIMES and cost <= (1 + _WITHIN) * theirs.cost
    return Row(problem, ours, "CasADi with IPOPT", seconds, shown, f"{TIMES}×", met)


def _until(limit: float, prepare: Callable[..., Any], arguments: tuple) -> tuple[float, Any]:
    """IPOPT's own time limit is no use here: a single iteration can outlast it."""
    context = get_context("spawn")
    here, there = context.Pipe()
    process = context.Process(target=_run, args=(there, prepare, arguments))
    process.start()
    there.close()
    try:
        here.recv()
        began = time.perf_counter()
        found = here.recv() if here.poll(limit) else None
        return time.perf_counter() - began, found
    finally:
        process.kill()
        process.join()


def _run(pipe: Any, prepare: Callable[..., Any], arguments: tuple) -> None:
    job = prepare(*arguments)
    pipe.send("ready")
    pipe.send(job())
