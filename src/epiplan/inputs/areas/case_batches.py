"""Areas that report in batches, weekly or irregularly, told from areas that have few cases.

A silent day is one without a row, with an empty cell, or without a new case. Silence alone proves
nothing. It is put down to reporting only where the counts around it are too large, or too regular,
to have come day by day.
"""

from dataclasses import dataclass

import numpy as np

from epiplan.model.arrays import Bools, Floats, Ints

_WEEK = 7
_LONGEST = 35  # days that one report may cover
_MANY = 10  # cases that do not fall on one day, or stay away, by chance
_MANY_ZEROS = 30  # the same against zeros that the publisher wrote
_UNLIKELY = np.log(1000)  # a silence that chance brings once in a thousand times


@dataclass(frozen=True, eq=False)
class Batches:
    """Cumulative counts, labels × days, and the labels to which something was done."""

    spread: Floats  # each batch over the days that it covers
    current: Floats  # the same, with each last report standing for today
    changed: dict[int, int]  # the position of each one's last report
    stopped: dict[int, int]  # the same of those that fell silent, and were left so


def in_batches(counts: Floats, written: Bools, days: Ints, today: int) -> Batches:
    """`written` says which counts the table has. `days` are ordinals, and so is `today`."""
    new = np.diff(counts, prepend=0) * written
    found = Batches(counts.copy(), counts.copy(), {}, {})
    for row in _suspects(new, days).tolist():
        area = _Area(counts[row], written[row], days)
        # Where most days have no row, a written zero is a report too.
        is_sparse = 0 < written[row, days > days[-1] - 4 * _WEEK].mean() < 0.5
        ends = np.flatnonzero(written[row] if is_sparse else new[row] > 0)
        habit, last = area.habit(ends), int(ends[-1])
        line = found.spread[row] = found.current[row] = area.spread(ends, habit)
        usual = np.diff(days[ends[-habit:]]).max() if habit else 0
        rate = _mean_rate(line, days, last) if habit else area.steady_rate(last)
        silence, is_missed = days[-1] - days[last], area.is_missed(rate, last, len(days))
        is_late = is_missed and not written[row, last + 1 :].any() and silence <= _WEEK
        if 0 < silence < 2 * usual or is_late:
            shifted = days - max(today - days[last], 0)
            ahead = rate * np.maximum(shifted - days[last], 0)
            found.current[row] = np.interp(shifted, days[: last + 1], line[: last + 1]) + ahead
        elif is_missed or area.is_lone(ends):
            found.stopped[row] = last
        if not np.allclose(found.current[row], counts[row]):
            found.changed[row] = last
    return found


def _suspects(new: Floats, days: Ints) -> Ints:
    """The few rows that are worth a closer look."""
    is_recent = days > days[-1] - 2 * _LONGEST
    recent, month = new[:, is_recent], days > days[-1] - 4 * _WEEK
    weekdays = sum((new[:, month & (days % _WEEK == k)] > 0).any(axis=1) for k in range(_WEEK))
    has_ceased = (new[:, -1] == 0) & (new[:, -2 * _WEEK :].sum(axis=1) >= _MANY)
    is_weekly = (weekdays == 1) & (recent.max(axis=1) > 1)
    is_odd = (recent.max(axis=1) >= _MANY) | is_weekly | has_ceased
    return np.flatnonzero(is_odd & (recent == 0).any(axis=1))


@dataclass(frozen=True, eq=False)
class _Area:
    """One label's cumulative counts. `ends` are the positions of its reports."""

    counts: Floats
    written: Bools
    days: Ints

    def habit(self, ends: Ints) -> int:
        """How many of the last reports show a habit of saving cases up. 0 if there is none."""
        steps, spans = np.diff(ends), np.diff(self.days[ends])
        sizes = np.diff(self.counts[ends], prepend=0)
        weeks = _run(np.isin(spans, (_WEEK, 2 * _WEEK)) & (steps > 3))
        own = sizes[-weeks - 1 :]
        if weeks and (own.min() >= _MANY or (weeks > 1 and own.mean() >= max(2, 8 / weeks))):
            return weeks + 1
        is_batch = (steps > 1) & (sizes[1:] >= np.maximum(_MANY, steps)) & (spans <= _LONGEST)
        is_small, is_gap = sizes[1:] >= steps, ~self.written[ends[:-1] + 1]
        is_recent = self.days[ends[1:]] > self.days[ends[-1]] - _LONGEST
        # Written zeros are believed until they add up to a week, or more among small counts.
        for fits, zeros in ((is_small, _MANY), ((is_small & is_gap) | (steps == 1), _WEEK)):
            run = _run(is_batch | fits)
            batches = is_batch & is_recent & (np.arange(len(steps)) >= len(steps) - run)
            is_shown = (steps[batches] - 1).sum() >= zeros or is_gap[batches].all()
            if is_shown and batches.sum() >= (2 if batches.sum() == run else 3):
                return run + 1
        return 0

    def spread(self, ends: Ints, habit: int) -> Floats:
        line, days = self.counts.copy(), self.days
        is_habit = np.arange(len(ends) - 1) >= len(ends) - habit
        may_catch_up = np.diff(self.counts[ends]) >= _MANY
        for k in np.flatnonzero((np.diff(ends) > 1) & (is_habit | may_catch_up)).tolist():
            start, end = ends[k], ends[k + 1]
            if is_habit[k] or self._catches_up(start, end):
                line[start:end] = np.interp(days[start:end], days[[start, end]], line[[start, end]])
        return line

    def steady_rate(self, end: int) -> float:
        """The new cases a day that can be counted on, whatever one day or an old peak held."""
        week = slice(max(end - _WEEK, 0), end + 1)
        rates = np.diff(self.counts[week]) / np.diff(self.days[week])
        return float(min(np.median(rates), rates[-3:].mean())) if len(rates) > 2 else 0.0

    def is_missed(self, rate: float, start: int, end: int) -> bool:
        """Whether the silence between two positions should have held many cases at this rate."""
        expected = rate * min(self.days[end - 1] - self.days[start], _WEEK)
        if self.written[start + 1 : end].any():
            return bool(end - start > 2 and expected >= _MANY_ZEROS)
        return bool(expected >= _MANY)

    def is_lone(self, ends: Ints) -> bool:
        """Whether one large count in the first week is all there is, so that no rate is known."""
        is_early = ends[0] < _WEEK and len(self.days) - ends[0] > 3
        return bool(self.written.sum() == 1 and is_early and self.counts[-1] >= _MANY)

    def _catches_up(self, start: int, end: int) -> bool:
        """Whether a steady reporter paused, as over a holiday, and then made up for it."""
        size, span = self.counts[end] - self.counts[start], self.days[end] - self.days[start]
        most = np.diff(self.counts[max(start - _WEEK, 0) : start + 1]).max(initial=0)
        if size <= most or span > _LONGEST:
            return False
        rate, own = self.steady_rate(start), self.days[end] - self.days[end - 1]
        is_made_up = size >= rate * (span + own) / 2 and self.is_missed(rate, start, end)
        return bool(is_made_up and rate * (span - own) * self._evenness(start) >= _UNLIKELY)

    def _evenness(self, end: int) -> float:
        """Clustered cases make empty days likelier: -log P(0) of a negative binomial, per case."""
        new = np.diff(self.counts[max(end - 4 * _WEEK, 0) : end + 1])
        # Differences from day to day leave the trend out of the variance.
        excess = np.mean(np.diff(new) ** 2) / 2 / max(new.mean(), 1) - 1
        return float(np.log1p(excess) / excess) if excess > 0 else 1.0


def _run(flags: Bools) -> int:
    """The number of true values at the end."""
    return len(flags) if flags.all() else int(flags[::-1].argmin())


def _mean_rate(line: Floats, days: Ints, end: int) -> float:
    span = min(_WEEK, days[end] - days[0])
    return float((line[end] - np.interp(days[end] - span, days, line)) / span)
