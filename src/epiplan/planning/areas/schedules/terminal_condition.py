"""The last period's goal for R, as smooth constraints.

An eigenvalue has kinks exactly where a good plan stands. But R ≤ target holds if some w > 0 has
(s_i / s⁰_i) (M w)_i ≤ target · w_i in every area, where M is that of day 0. So log w joins the
variables, and each area brings one constraint. It is taken in logarithms, since steps in log w
would overshoot an exponential.
"""

import numpy as np

from epiplan.model.arrays import Floats, ratio
from epiplan.planning.problem import Problem


class TerminalCondition:
    """`importance` multiplies each area's constraint."""

    def __init__(
        self, problem: Problem, target: float, susceptible: Floats, importance: Floats | float = 1.0
    ) -> None:
        self._problem, self.importance = problem, importance
        self._per_person = ratio(1 / target, susceptible)

    def excess(self, activity: Floats, tilt: Floats, susceptible: Floats) -> Floats:
        """`tilt` is log w, measured from the planner's usual guess."""
        operator, self._activity = self._problem.operator, activity
        self._weights = operator.guess * np.exp(tilt)
        self._weighted = operator.at(self._weights)
        self._image = self._weighted.image(activity)
        self._factor = susceptible * self._per_person / self._weights
        self._halfway = (1 + self._factor * self._image) / 2  # from 1 to the ratio, so never 0
        return 2 * self.importance * np.log(self._halfway)

    def gradients(self, prices: Floats) -> tuple[Floats, Floats, Floats]:
        """The gradient of prices · excess by each argument of the last call to `excess`."""
        prices = prices * self.importance / self._halfway
        pull = prices * self._factor
        back = self._problem.operator.at(pull)
        return (
            back.prices_with(self._weighted),
            self._weights * back.image(self._activity) - pull * self._image,
            prices * self._per_person * self._image / self._weights,
        )
