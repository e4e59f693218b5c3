"""What the one planner is asked, whether the places are areas, venues or workplaces."""

from dataclasses import dataclass

from epiplan.model.arrays import Floats
from epiplan.model.cost import Cost
from epiplan.model.levers import Levers
from epiplan.model.spectrum import Contacts

DEFAULT_GAP = 1e-4


@dataclass(frozen=True, eq=False)
class Question:
    """The cheapest activities with R ≤ `r_target`, or the lowest R within `budget`.

    `contacts` is scaled so that the top eigenvalue of M is R. Its first places are those of the
    levers; any further ones are homes, which never close.
    """

    contacts: Contacts
    levers: Levers
    cost: Cost
    r_target: float | None
    budget: float | None = None
    gap: float = DEFAULT_GAP

    def value_kept(self, activity: Floats) -> float:
        return float(1 - self.levers.at_stake @ (1 - self.cost.output(activity)))

    def total_cost(self, activity: Floats) -> float:
        return self.cost.total(self.levers.at_stake, activity)
