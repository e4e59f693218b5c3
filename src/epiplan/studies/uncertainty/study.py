"""Test one plan in many draws, and find each draw's own best plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from epiplan.errors import InputError
from epiplan.model.areas.defaults import with_defaults
from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Bools, Floats
from epiplan.model.levers import Levers
from epiplan.simulation.sample_mean import SampleMean
from epiplan.simulation.trajectory import INTERVAL
from epiplan.studies.runner import Runner
from epiplan.studies.uncertainty.areas import area_subject
from epiplan.studies.uncertainty.draws import Draw, draws
from epiplan.studies.uncertainty.parameters import Uncertainty
from epiplan.studies.uncertainty.subject import ROUNDING, Subject, Trial, held_to

if TYPE_CHECKING:
    import pandas as pd

STABLE = 0.1  # the widest 95% range of activity that counts as stable


@dataclass(frozen=True, eq=False, repr=False)
class Robustness:
    """How a plan fares in draws of the uncertain inputs, from `epiplan.robustness`.

    `share_met` is the share of the draws in which it meets its goal. `to_frame()` has a row for
    each draw, and `stability()` one for each lever. A draw whose goal is out of reach costs
    infinitely much.

    Attributes:
        subject: The plan that was tested, and its model.
        ranges: The low end, the median and the high end of each uncertain parameter.
        draws: The inputs of each draw.
        trials: In each draw, R under the plan, and that draw's own cheapest plan.
        scenario: The scenario, if it is one of areas.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> covid = ep.Disease.preset("covid-2020", r0=2.4)
        >>> plan, unsure = ep.plan(region, covid), ep.Uncertainty({"r0": (2.0, 2.8)}, draws=10)
        >>> len(ep.robustness(plan.scenario, plan.activity, unsure).to_frame())
        10
    """

    subject: Subject
    ranges: Mapping[str, tuple[float, float, float]]
    draws: list[Draw]
    trials: list[Trial]
    scenario: Scenario | None = None  # of a plan for areas

    def __repr__(self) -> str:
        return f"Robustness(meets its goal in {self.share_met:.1%} of {len(self.draws):,} draws)"

    @property
    def activity(self) -> Floats:
        return self.subject.activity

    @property
    def levers(self) -> Levers:
        if self.subject.question is None:
            raise InputError("The draws were not planned for, so they say nothing of stability.")
        return self.subject.question.levers

    @property
    def share_met(self) -> float:
        return float(self.column("meets_goal").mean())

    def column(self, name: str) -> Floats:
        return np.array(
            [{**vars(one), **one.figures}[name] for one in self.trials], dtype=np.float64
        )

    def activity_range(self) -> Floats:
        """Low, median and high × levers."""
        return _spread(self.plans())

    def plans(self) -> Floats:
        """Draws × levers: each draw's own plan. A draw without a plan counts as the floors."""
        question = self.subject.question
        floors = question.costs.activity(self.levers.lower) if question else self.activity
        plans = [floors if trial.activity is None else trial.activity for trial in self.trials]
        return np.array(plans)

    def stable(self) -> Bools:
        low, _, high = self.activity_range()
        return np.asarray(high - low <= STABLE)

    def summary(self) -> dict[str, Any]:
        met, count = int(self.column("meets_goal").sum()), len(self.trials)
        ends = ("low", "median", "high")
        figures = (self.subject.figure[0], "cost", *self.trials[0].figures)
        summary = {
            "draws": count,
            "share_meeting_goal": self.share_met,
            "share_meeting_goal_interval": list(SampleMean.binomial(met, count)[1:]),
            "cost": self.subject.cost,
            "value_kept": self.subject.value_kept,
            **{
                f"{k}_range": dict(zip(ends, _spread(self.column(k)), strict=True)) for k in figures
            },
            "intervals": {name: dict(zip(ends, r, strict=True)) for name, r in self.ranges.items()},
        }
        if self.subject.question is None:
            return summary
        value = self.levers.value
        return summary | {
            "unreachable_draws": sum(trial.activity is None for trial in self.trials),
            "stable_levers": int(self.stable().sum()),
            "stable_share_of_value": float(value[self.stable()].sum() / value.sum()),
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row for each draw, as in draws.csv."""
        import pandas as pd

        figures = ("r_after", "meets_goal", "cost", "value_kept", "uniform_value_kept")
        is_planned = self.subject.question is not None
        return pd.DataFrame(
            {"draw": draw.number, **draw.values, **trial.figures}
            | {name: getattr(trial, name) for name in (figures if is_planned else figures[1:4])}
            | ({"reachable": trial.activity is not None} if is_planned else {})
            for draw, trial in zip(self.draws, self.trials, strict=True)
        )

    def stability(self) -> "pd.DataFrame":
        """A row for each lever, as in stability.csv."""
        import pandas as pd

        levers, (low, median, high) = self.levers, self.activity_range()
        columns = {"id": levers.ids, "name": levers.names, "activity": self.activity}
        columns |= {"low": low, "median": median, "high": high, "stable": self.stable()}
        return pd.DataFrame(columns | levers.kinds | {"mean": self.plans().mean(axis=0)})


@with_defaults("robustness")
def robustness(
    scenario: Scenario,
    activity: Floats,
    uncertainty: Uncertainty | None = None,
    runner: Runner | None = None,
) -> Robustness:
    """Test a plan in draws of the uncertain inputs, and plan afresh in each draw.

    Args:
        scenario: A scenario of areas. Under a budget, the goal to hold is the plan's own R.
        activity: The level of each lever, such as `plan.activity`.
        uncertainty: What is drawn. By default it is the scenario's `[uncertainty]`, or the preset's
            published intervals.
        runner: Where the draws are tried.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> covid = ep.Disease.preset("covid-2020", r0=2.4)
        >>> plan, unsure = ep.plan(region, covid), ep.Uncertainty({"r0": (2.0, 2.8)}, draws=10)
        >>> ep.robustness(plan.scenario, plan.activity, unsure).share_met
        0.5
    """
    if not isinstance(scenario, Scenario):
        raise InputError("Give a scenario of areas. For others, run the command 'uncertainty'.")
    if np.shape(activity) != (len(scenario.levers),):
        raise InputError(f"Give one activity for each of the {len(scenario.levers):,} levers.")
    subject = area_subject(scenario, np.asarray(activity, dtype=np.float64))
    found = try_in_draws(subject, uncertainty or Uncertainty(), runner or Runner())
    goal = held_to(scenario.goal, scenario.question, subject.activity)
    return replace(found, scenario=replace(scenario, goal=goal))


def try_in_draws(subject: Subject, uncertainty: Uncertainty, runner: Runner) -> Robustness:
    ranges = uncertainty.ranges(subject.disease)
    if uncertainty.permute and not subject.is_plain:
        raise InputError("uncertainty.permute is for areas without sectors, ages or goal.also.")
    if not subject.has_flows and ("reporting" in ranges or uncertainty.changes_flows):
        key = "reporting" if "reporting" in ranges else "flow_noise or uncertainty.dropped_trips"
        raise InputError(f"uncertainty.{key} is for areas with [flows]. Remove it.")
    if not subject.has_flows and subject.activity.max() > 1 + ROUNDING:
        raise InputError(
            f"The plan has an activity of {subject.activity.max():g}. Give shares from 0 to 1."
        )
    sample = draws(subject.disease, uncertainty, uncertainty.draws, "study")
    trials = runner.map(_trial, (subject.trial, uncertainty), sample, "Trying each draw")
    return Robustness(subject, ranges, sample, trials)


def _trial(shared: tuple[Callable[[Uncertainty, Draw], Trial], Uncertainty], draw: Draw) -> Trial:
    return shared[0](shared[1], draw)


def _spread(values: Floats) -> Floats:
    """Values that occurred, since infinite costs cannot be interpolated."""
    levels = (INTERVAL[0], 0.5, INTERVAL[1])
    return np.asarray(np.quantile(values, levels, axis=0, method="inverted_cdf"))
