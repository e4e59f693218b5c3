"""Flows that only sum others: a matrix's margins, or a row for all who leave an origin."""

import numpy as np

from epiplan.inputs.ids.editions import combined
from epiplan.inputs.ids.join import Join
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.sums import MOST_KNOWN, adds_up, beyond_chance, step_of, sums_a_run
from epiplan.model.arrays import Bools, Floats

_MOST_LEVELS, _MOST_GROUPS = 3, 0.8


def total_flows(origin: Join, destination: Join, counts: Floats, at_home: Bools) -> Bools:
    """Which rows are totals. Only a row from or to an unknown place can be one."""
    found = np.zeros(len(counts), dtype=bool)
    if origin.known.all() and destination.known.all():
        return found
    home = at_home[destination.labels.codes]
    starts, ends = (end.targets[end.labels.codes] for end in (origin, destination))
    stays = home | ((starts == ends) & origin.matched)
    unknown = (~origin.matched, ~destination.matched & ~home)
    sides = ((origin, destination, unknown[1]), (destination, origin, unknown[0]))
    for group, other, unmatched in sides:
        if (unmatched & ~found).any():
            found |= _by_figures(group, other.labels, counts * ~found, unmatched, stays)
            found |= _by_label(group.labels, other, counts * ~(found | stays))
    left = counts * ~found
    if (last := left * (unknown[0] & unknown[1])).any():  # a sum of the whole column
        top = int(last.argmax())
        found[top] = adds_up(left[top], left.sum() - left[top], 1, step_of(counts))
    return found


def _by_figures(
    group: Join, places: Labels, counts: Floats, unmatched: Bools, stays: Bools
) -> Bools:
    """The `unmatched` that sum their group's other flows, with or without those that stay."""
    groups, step, rows = group.labels, step_of(counts), np.flatnonzero(unmatched)
    inside, staying = groups.sums(counts * ~unmatched), groups.sums(counts * stays)
    parts = groups.sums(np.sign(counts)) - 1
    pair = combined(groups.codes[rows], places.codes[rows])
    owner, label = np.zeros((2, pair.max() + 1), dtype=np.intp)
    owner[pair], label[pair] = groups.codes[rows], places.codes[rows]
    amounts, found = np.bincount(pair, counts[rows]), np.zeros(len(owner), dtype=bool)
    for _ in range(_MOST_LEVELS):
        left, largest = amounts * ~found, np.zeros(len(inside))
        np.maximum.at(largest, owner, left)
        outside, tried = np.zeros(len(inside)), (largest > 0) & (group.known > 0)
        np.add.at(outside, owner, left)
        leaving = inside - staying
        others = leaving + outside - largest  # twice over, if they have subtotals
        sums = np.array([s + own for s in (leaving, others, others / 2) for own in (0, staying)])
        one = tried & adds_up(largest, sums, parts, step).any(axis=0)
        level = tried & adds_up(outside, sums[:2], parts, step).any(axis=0)
        # Small flows are often suppressed, and then every total is a little above its parts.
        above = tried & ((MOST_KNOWN * largest <= sums[2:4]) & (sums[2:4] <= largest)).any(axis=0)
        one |= above & (above.sum() >= max(0.95 * tried.sum(), 5))
        several = parts - (staying > 0) > 1
        is_top = left == largest[owner]
        for passed, new in ((one, one[owner] & is_top), (level, level[owner])):
            is_rule = passed.sum() >= _MOST_GROUPS * tried.sum()
            is_telling = passed.sum() > 2 or several[passed].any()
            if is_rule and is_telling and beyond_chance(largest[passed], step):
                found |= new | (np.bincount(label, new, len(places.values)) > 1)[label]
                break
        else:
            is_exact = tried & several & (largest >= 1000 * step) & (sums == largest).any(axis=0)
            new = is_exact[owner] & is_top  # unless its label is a real place in other groups
            found |= (np.bincount(label, ~new & (left > 0)) == 0)[label] & new
            break
    totals = np.zeros(len(counts), dtype=bool)
    totals[rows] = found[pair]
    return totals


def _by_label(groups: Labels, places: Join, counts: Floats) -> Bools:
    """Places called totals that hold most of their groups' flows, or sum the rows beside them."""
    labels = places.labels
    if not (rows := places.named_totals[labels.codes]).any():
        return np.asarray(rows)
    holds_most = groups.sums(counts * rows) >= MOST_KNOWN * groups.sums(counts * ~rows)
    is_whole, order = holds_most[groups.codes], np.argsort(groups.codes, kind="stable")
    is_whole[order] |= sums_a_run(counts[order], rows[order])
    is_sum = 2 * labels.sums(counts * is_whole) >= labels.sums(counts)
    return np.asarray(rows & is_sum[labels.codes])
