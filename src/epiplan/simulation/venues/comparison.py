"""What each policy costs, and what it avoids against runs with common random numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from epiplan.economy.impact import Impact
from epiplan.economy.visits import Spending
from epiplan.model.arrays import Floats
from epiplan.model.severity import Severity
from epiplan.model.venues.city import City
from epiplan.model.venues.closures import Places
from epiplan.model.venues.measures import Measure, day_under
from epiplan.simulation.sample_mean import SampleMean
from epiplan.simulation.trajectory import Trajectory
from epiplan.simulation.venues.engine import VenueRuns

NONE = "none"
OUTCOMES = {"infections": "new_infections", "cases": "reported_cases", "deaths": "deaths"}


def visits_lost(city: City, measures: Sequence[Measure], days: int) -> Floats:
    """For each venue. A sale that is kept as a takeaway counts as a visit kept."""
    return lost_by_venue_and_day(city, measures, days)[0]


def lost_by_venue_and_day(
    city: City, measures: Sequence[Measure], days: int
) -> tuple[Floats, Floats]:
    by_venue, by_day = np.zeros(len(city.venue_ids)), np.zeros(days)
    for day in range(days if measures else 0):
        today = day_under(city, measures, day)
        lost = (today.present * (1 - today.takings)).sum(axis=0, dtype=float) / city.hours_a_visit
        by_venue, by_day[day] = by_venue + lost, lost.sum()
    return by_venue, by_day


def share_of_value(places: Places, lost: Floats) -> float:
    """The part of all the value that these lost visits carry."""
    return float(lost @ places.value_per_visit / (places.value_simulated or 1.0))


@dataclass(frozen=True, eq=False, repr=False)
class PolicyRuns:
    """Policies by name, run on the same random numbers. One of them is "none"."""

    places: Places
    spending: Spending | None
    runs: Mapping[str, VenueRuns]
    lost: Mapping[str, Floats]  # visits, by venue
    severity: Severity | None = None
    lost_daily: Mapping[str, Floats] = field(default_factory=dict)  # visits, on days 1, 2, ...

    @cached_property
    def courses(self) -> dict[str, Trajectory]:
        """With the columns of severity. All start alike, and only the first need have its areas."""
        plain = {name: one.trajectory for name, one in self.runs.items()}
        first = next(iter(plain.values()))
        past = next(first.by_day())[None, :, 1 : 1 + len(first.stages)].sum(axis=2)
        return {name: one.with_severity(self.severity, past=past) for name, one in plain.items()}

    def count(self, policy: str, outcome: str) -> Floats:
        """Infections, reported cases or deaths over all the days, for each run."""
        return np.asarray(self.courses[policy].total(OUTCOMES[outcome]).sum(axis=1))

    def avoided(self, policy: str, outcome: str, against: str = NONE) -> SampleMean:
        """Taken run by run, so that the noise which two policies share cancels."""
        return SampleMean.of(
            self.count(against, outcome) - self.count(policy, outcome), least=-np.inf
        )

    def impact(self, policy: str) -> Impact | None:
        return None if self.spending is None else self.spending.impact(self.lost[policy])

    def row(self, policy: str) -> dict[str, Any]:
        """As in comparison.csv. Money is in the table's unit, but per life in plain currency."""
        lost, impact = self.lost[policy], self.impact(policy)
        row: dict[str, Any] = {outcome: self.count(policy, outcome).mean() for outcome in OUTCOMES}
        for outcome in OUTCOMES:
            keys = (f"{outcome}_avoided{end}" for end in ("", "_low", "_high"))
            row |= zip(keys, self.avoided(policy, outcome), strict=True)
        row |= {"cost": share_of_value(self.places, lost), "visits_lost": lost.sum()}
        # Where the runs cannot tell that any life is saved, the ratio could be anything.
        lives = row["deaths_avoided"] if row["deaths_avoided_low"] > 0 else np.nan
        beds = {key: one for key, one in self.courses[policy].health.items() if key not in row}
        if impact is None:
            return row | {"visits_per_life_saved": lost.sum() / lives, **beds}
        added = impact.value_added_lost.sum()
        return row | {
            "output_lost": impact.output_lost.sum(),
            "value_added_lost": added,
            "money_per_life_saved": added * impact.economy.unit_size / lives,
            **beds,
        }
