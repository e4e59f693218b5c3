"""Totals, known by their arithmetic. Publishers round a total apart from its parts."""

from itertools import combinations

import numpy as np

from epiplan.model.arrays import Bools, Floats, Ints

ROUNDED = 1e-3
MOST_KNOWN = 0.8  # of a total: its parts may leave out the unknown and the suppressed
_MOST_SLACK, _MOST_SUBSETS = 0.05, 10


def sums_by(keys: Ints, figures: Floats) -> Floats:
    return np.asarray(np.bincount(keys, figures), dtype=np.float64)


def step_of(figures: Floats) -> float:
    """What the figures seem to be rounded to, such as 10 or 0.1."""
    scaled = np.abs(figures[np.isfinite(figures)][:5000]).clip(max=1e12) * 1e6
    return float(np.gcd.reduce(np.round(scaled).astype(np.int64), initial=0)) / 1e6


def adds_up(totals: Floats, sums: Floats, parts: Floats | Ints | int, step: float) -> Bools:
    """Whether each total is the sum of so many parts, but for rounding."""
    slack = np.clip(step * (parts + 1) / 2, ROUNDED * totals, _MOST_SLACK * totals)
    return np.asarray(np.abs(totals - sums) <= slack)


def beyond_chance(totals: Floats, step: float) -> bool:
    """A few small or round figures, such as 100, 200 and 300, add up by chance."""
    return bool(np.log10(np.maximum(totals / max(step, 1e-6), 1)).sum() >= 2.5)


def parts_of_column(grid: Floats, total: int) -> list[int]:
    """The columns that add up to one in every row, in one way or in several."""
    grid = grid[grid[:, total] > 0]
    whole, grid = grid[:, total], np.nan_to_num(grid)
    sums, found = grid.sum(axis=0), set[int]()
    others = [k for k in range(len(sums)) if sums[k] < sums[total]]
    groups = [tuple(others[a:b]) for a, b in combinations(range(len(others) + 1), 2) if b > a + 1]
    if len(others) <= _MOST_SUBSETS:
        groups = [g for size in range(2, len(others) + 1) for g in combinations(others, size)]
    for group in map(list, groups):
        if abs(sums[group].sum() - sums[total]) > _MOST_SLACK * sums[total]:
            continue
        step, rows = step_of(grid[:, [total, *group]]), grid[:, group].sum(axis=1)
        fits = adds_up(whole, rows, len(group), step) | (np.abs(whole - rows) <= step)
        # A part that rounding could hide proves nothing.
        is_needed = np.sort(sums[group])[-2] > 2 * np.abs(whole - rows).sum()
        if fits.mean() >= 0.95 and is_needed and beyond_chance(whole, step):
            found.update(group)
    return sorted(found)


def sums_a_run(figures: Floats, tried: Bools) -> Bools:
    """Which `tried` rows equal the sum of the other rows just above or just below them."""
    running = np.append(0.0, np.cumsum(figures * ~tried))
    rows, found = np.flatnonzero(tried), np.zeros(len(figures), dtype=bool)
    for sign in (-1, 1):
        end = np.searchsorted(running, running[rows] + sign * figures[rows])
        for near in (end.clip(max=len(figures)), (end - 1).clip(min=0)):
            sums = sign * (running[near] - running[rows])
            found[rows] |= adds_up(figures[rows], sums, np.abs(near - rows), step_of(figures))
    return found


def unmatched_totals(amounts: Floats, unmatched: Bools, named: Bools, *, exactly: bool) -> Bools:
    """The `unmatched` rows that hold the others once or more over, as a nation and its regions do.

    They are the largest such rows, and may include the smaller ones. Those `named` as totals need
    only outweigh every known figure, or sum the rows beside them.
    """
    known = amounts[~unmatched & (amounts > 0)]
    found = named & ((amounts >= known.max(initial=0)) | sums_a_run(amounts, named))
    order = np.flatnonzero(unmatched & ~found)[
        np.argsort(-amounts[unmatched & ~found], kind="stable")
    ]
    order = order[amounts[order] >= known.min(initial=np.inf)][: max(len(known) - 1, 0)]
    if not order.size:
        return np.asarray(found)
    sums = np.cumsum(amounts[order])
    rest, times = amounts[unmatched & ~found].sum() - sums, np.round(sums / known.sum()).clip(1)
    wholes = [times * known.sum() + k * rest for k in (0, 1, times)] + [known.sum() + rest]
    misses = np.min(np.abs(sums - wholes), axis=0) / sums
    misses[1:][rest[1:] > 0.25 * known.sum()] = np.inf  # some of many places add up by chance
    last = int(misses.argmin())
    slack = 1e-9 if exactly else 0.01 if rest[last] < 0.05 * known.sum() else ROUNDED
    found[order[: last + 1]] = misses[last] <= slack
    return np.asarray(found)
