"""What it costs to run below full activity."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from epiplan.errors import InputError
from epiplan.model.arrays import Floats, require_number


@dataclass(frozen=True)
class Cost:
    """The cost of activity x, for each unit of value.

    - "linear": 1 − x, the value lost (Birge, Candogan and Feng).
    - "inverse": min(x^−power, cap) − 1, which punishes deep closures (Ma, Liu and Olshevsky).
    - "root": 1 − √x, for visits thinned to √x, which scales transmission by x.
    """

    curve: Literal["linear", "inverse", "root"] = "linear"
    power: float = 1.0
    cap: float | None = None

    def __post_init__(self) -> None:
        if self.curve not in ("linear", "inverse", "root"):
            raise InputError(f"cost.curve is {self.curve!r}. Give linear, inverse or root.")
        require_number(self.power, "cost.power", high=10.0, above=True)
        if self.cap is not None:
            require_number(self.cap, "cost.cap", 1.0, above=True)
        if self.curve != "inverse" and (self.power != 1 or self.cap is not None):
            raise InputError("cost.power and cost.cap need cost.curve = 'inverse'.")

    def each(self, value: Floats, activity: Floats) -> Floats:
        """The cost of each lever. One without value costs nothing, even when shut."""
        if self.curve == "linear":
            return value * (1 - activity)
        if self.curve == "root":
            return np.asarray(value * (1 - np.sqrt(activity)))
        with np.errstate(divide="ignore", over="ignore"):
            factor = np.where(value > 0, activity, 1.0) ** -self.power
        return np.asarray(value * (np.minimum(factor, self.cap or np.inf) - 1))

    def output(self, activity: Floats) -> Floats:
        """The share of its value that each lever still produces."""
        return np.sqrt(activity) if self.curve == "root" else activity

    def total(self, value: Floats, activity: Floats) -> float:
        return float(self.each(value, activity).sum())
