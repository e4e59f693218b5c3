"""The last period's goal for R, as smooth constraints.

An eigenvalue has kinks exactly where a good plan stands. But R ≤ target holds if some w > 0 has
(s_i / s⁰_i) (M w)_i ≤ target · w_i in every area, where M is that of day 0. So log w joins the
variables, and each area brings one constraint.
"""

import numpy as np

from epiplan.model.arrays import Floats, ratio
from epiplan.planning.problem import Problem


class Ending:
    def __init__(self, problem: Problem, target: float, susceptible: Floats) -> None:
        self._problem = problem
        self._per_person = ratio(1 / target, susceptible)

    def excess(self, activity: Floats, tilt: Floats, susceptible: Floats) -> Floats:
        """`tilt` is log w, measured from the planner's usual guess."""
        contacts = self._problem.contacts
        self._weights = contacts.guess * np.exp(tilt)
        self._openness = self._problem.openness(activity)
        self._load = contacts.to_places(self._weights)
        self._image = contacts.to_groups(self._openness * self._load)
        self._factor = susceptible * self._per_person / self._weights
        return self._factor * self._image - 1

    def gradients(self, prices: Floats) -> tuple[Floats, Floats, Floats]:
        """The gradient of prices · excess by each argument of the last call to `excess`."""
        contacts, pull = self._problem.contacts, prices * self._factor
        back = contacts.to_places(pull)
        return (
            self._problem.to_levers(back * self._load),
            self._weights * contacts.to_groups(self._openness * back) - pull * self._image,
            prices * self._per_person * self._image / self._weights,
        )
