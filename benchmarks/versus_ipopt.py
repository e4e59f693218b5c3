"""Rows for the two problems of optimal control."""

from collections.abc import Callable
from typing import Any

from benchmarks.measure import Row, Timing, measure

TIMES = 10
_MOST_MB = 2048
_WITHIN = 0.005


def against_ipopt(problem: str, ours: Timing, prepare: Callable[..., Any], *arguments: Any) -> Row:
    """IPOPT would take far longer than the whole suite, so it is stopped once it has lost.

    `ours.value` is our cost and the start that we hand to IPOPT.
    """
    cost, start = ours.value
    theirs = measure(prepare, *arguments, start, (TIMES + 0.5) * ours.seconds)
    ratio = theirs.seconds / ours.seconds
    shown, met = f"over {ratio:.0f}× faster: IPOPT was stopped unfinished", ratio >= TIMES
    if theirs.value.converged:
        shown = f"{ratio:.1f}× faster, cost {cost / theirs.value.cost - 1:+.2%}"
        met = met and cost <= (1 + _WITHIN) * theirs.value.cost
    return Row(problem, ours, "CasADi with IPOPT", theirs.seconds, shown, f"{TIMES}×", met)


def within_memory(problem: str, ours: Timing) -> Row:
    shown = f"{ours.peak_mb:,.0f} MB"
    return Row(problem, ours, "", None, shown, "under 2 GB", ours.peak_mb < _MOST_MB)
