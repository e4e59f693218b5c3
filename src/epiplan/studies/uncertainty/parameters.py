"""What is uncertain in a scenario, and the parameters' values in each draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from epiplan.errors import InputError, listing, suggestion
from epiplan.model.arrays import Floats, require_number
from epiplan.model.disease import ALL_STRENGTHS, Disease, Stage
from epiplan.studies.tasks import stream

# `transmission` and `reporting` are factors on the scenario's own figures, so their median is 1.
FACTORS = ("transmission", "reporting")
PERMUTED = ("population", "value", "away_share", "transmission", "susceptible")
_STAGE_KEYS = ("days", "infectiousness", "share")
# Birge, Candogan and Feng's Table 1, as each end of the 95% interval over the median.
_COVID_2020 = {
    "transmission": (1.06 / 1.12, 1.19 / 1.12),
    "days.exposed": (0.27 / 0.30, 0.27 / 0.25),
    "days.clinical+subclinical": (0.29 / 0.32, 0.29 / 0.27),
    "share.clinical": (0.10 / 0.14, 0.18 / 0.14),
    "infectiousness.subclinical": (0.46 / 0.55, 0.62 / 0.55),
}
_LEAST = 1e-6  # of the median: a tail that would reach 0 stops here


@dataclass(frozen=True)
class Uncertainty:
    """What is uncertain, for a probabilistic sensitivity analysis.

    The scenario's own values are the medians.

    Args:
        intervals: 95% intervals by parameter, such as {"r0": (2.0, 2.8), "days.exposed": (3, 4)}.
        flow_noise: Each flow gets Gaussian noise whose variance is this multiple of its square.
        dropped_trips: The share of each origin's flows that is removed at random.
        preset: Whether to add the published intervals of "covid-2020". By default they are added if
            no interval on the disease is given.
        draws: The size of the Latin hypercube sample.
        seed: The seed of the draws.
        permute: The areas' figures to shuffle among them, to see which the plan depends on.

    Examples:
        >>> import epiplan as ep
        >>> ep.Uncertainty({"r0": (2.0, 2.8)}).ranges(ep.Disease.preset("seir", r0=2.4))
        {'r0': (2.0, 2.4, 2.8)}
    """

    intervals: Mapping[str, Sequence[float]] = field(default_factory=dict)
    flow_noise: float = 0.0
    dropped_trips: float = 0.0
    preset: bool | None = None
    draws: int = 200
    seed: int = 0
    permute: Sequence[str] = ()

    def __post_init__(self) -> None:
        require_number(self.flow_noise, "uncertainty.flow_noise")
        require_number(self.dropped_trips, "uncertainty.dropped_trips", high=0.99)
        require_number(self.draws, "uncertainty.draws", 2, 1e6)
        for name in (name for name in self.permute if name not in PERMUTED):
            raise InputError(
                f"uncertainty.permute has '{name}'. Choose from {listing(PERMUTED, 9)}."
            )

    @property
    def changes_flows(self) -> bool:
        return self.flow_noise > 0 or self.dropped_trips > 0

    def ranges(self, disease: Disease) -> dict[str, tuple[float, float, float]]:
        """The low end, the median and the high end of every uncertain parameter."""
        given = {name: _range(disease, name, ends) for name, ends in self.intervals.items()}
        has_preset = disease.name == "covid-2020"
        if self.preset and not has_preset:
            raise InputError("Only covid-2020 has intervals of its own. Remove uncertainty.preset.")
        is_bare = given.keys() <= {"reporting"} and not self.permute
        from_preset = is_bare if self.preset is None else self.preset
        if disease.interval and not given.keys() & set(ALL_STRENGTHS):
            given[disease.strength[0]] = _range(disease, disease.strength[0], disease.interval)
        if has_preset and from_preset:
            covered = {part for name in given for part in _parts(name)}
            for name, (low, high) in _COVID_2020.items():
                if covered.isdisjoint(_parts(name)):
                    median = _median(disease, name)
                    given[name] = (low * median, median, high * median)
        if not (given or self.changes_flows or self.permute):
            raise InputError(
                "Nothing is uncertain. In [uncertainty], give a 95% interval such as "
                "transmission = [0.9, 1.1], or flow_noise, or dropped_trips."
            )
        return given

    def values(self, disease: Disease, count: int, purpose: str) -> list[dict[str, float]]:
        """The parameters in each draw: a Latin hypercube, which is new for each `purpose`."""
        from epiplan.studies.uncertainty.intervals import quantiles

        columns: dict[str, Floats] = {}
        for name, (low, median, high) in self.ranges(disease).items():
            rng = stream(self.seed, purpose, name)
            levels = (rng.permutation(count) + rng.uniform(1e-9, 1 - 1e-9, count)) / count
            columns[name] = np.clip(quantiles(low, median, high, levels), *_domain(disease, name))
        return [{name: float(column[k]) for name, column in columns.items()} for k in range(count)]


def drawn_disease(disease: Disease, values: Mapping[str, float]) -> Disease:
    """Unless `r0` or `r_now` is itself drawn, a longer or more infectious illness raises it."""
    stages = list(disease.stages)
    for name, value in values.items():
        key, _, names = name.partition(".")
        if key in _STAGE_KEYS and (median := _median(disease, name)):
            for target in names.split("+"):
                stages = [_changed(stage, key, target, value / median) for stage in stages]
    own = {key: values[key] for key in (*ALL_STRENGTHS, "home_share") if key in values}
    drawn = replace(disease, stages=stages, **own)  # type: ignore[arg-type]
    for key in ("r0", "r_now"):
        strength = getattr(disease, key)
        if strength and key not in own and drawn.stages != disease.stages:
            longer = drawn.infectious_days / disease.infectious_days
            drawn = replace(drawn, **{key: strength * longer})
    return drawn


def _changed(stage: Stage, key: str, target: str, factor: float) -> Stage:
    if key != "share":
        changes = {key: getattr(stage, key) * factor}
        return replace(stage, **changes) if stage.name == target else stage
    if not (old := stage.next.get(target)):
        return stage
    new = min(old * factor, 1.0)
    rest = (1 - new) / (1 - old) if old < 1 else 0.0
    shares = {name: share * rest for name, share in stage.next.items()}
    return replace(stage, next={**shares, target: new})


def _parts(name: str) -> set[str]:
    """What a parameter sets. An interval on the strength stands in for that on transmission."""
    key, _, names = name.partition(".")
    if key in ALL_STRENGTHS:
        return {"transmission"}
    return {f"{key}.{n}".rstrip(".") for n in names.split("+")}


def _median(disease: Disease, name: str) -> float:
    key, _, names = name.partition(".")
    if name in FACTORS:
        return 1.0
    if name in (*ALL_STRENGTHS, "home_share"):
        if (value := getattr(disease, name)) is None:
            if (own := disease.strength[0]) == "case_growth":
                raise InputError(
                    f"from_cases brings its own interval, so uncertainty.{name} cannot be used. "
                    "Remove it, or widen the draws with uncertainty.transmission."
                )
            raise InputError(f"The disease has {own}, not {name}. Give uncertainty.{own} instead.")
        return float(value)
    if key not in _STAGE_KEYS:
        known = (*ALL_STRENGTHS, "home_share", *FACTORS, *(f"{key}.STAGE" for key in _STAGE_KEYS))
        raise InputError(f"'{name}' cannot be drawn. Choose from {', '.join(known)}.")
    stages = {stage.name: stage for stage in disease.stages}
    for wrong in (target for target in names.split("+") if target not in stages):
        raise InputError(
            f"uncertainty.{key} names the stage '{wrong}'.{suggestion(wrong, stages)} "
            f"The disease has {listing(stages)}."
        )
    target = names.split("+")[0]
    if key != "share":
        return float(getattr(stages[target], key))
    return next((stage.next[target] for stage in disease.stages if target in stage.next), 0.0)


def _domain(disease: Disease, name: str) -> tuple[float, float]:
    if "growth" in name.partition(".")[0]:
        return -disease.slowest_rate * (1 - _LEAST), np.inf
    is_share = name == "home_share" or name.startswith("share.")
    return _LEAST * _median(disease, name), 1.0 if is_share else np.inf


def _range(disease: Disease, name: str, ends: Sequence[float]) -> tuple[float, float, float]:
    median, (least, most) = _median(disease, name), _domain(disease, name)
    if len(ends) != 2:
        raise InputError(f"uncertainty.{name} needs the two ends of a 95% interval: [low, high].")
    for end in ends:
        require_number(end, f"An end of uncertainty.{name}", min(least, 0.0), most)
    low, high = ends
    if not (low < median < high or low == median == high):
        raise InputError(
            f"uncertainty.{name} is [{low:g}, {high:g}], but the scenario's own value, {median:g}, "
            "is the median and must lie inside it. Change one of them."
        )
    return low, median, high
