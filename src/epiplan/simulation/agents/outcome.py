"""Many runs of one outbreak, and what they show together."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from epiplan.errors import plural
from epiplan.model.agents.illness import COUNTS
from epiplan.model.agents.kinds import AGES, PEOPLE, PLACES, WORKER_KINDS, Person
from epiplan.model.agents.outbreak import MOST_RUNS, RUNS, Outbreak
from epiplan.model.arrays import Floats, Ints, ratio
from epiplan.model.severity import Severity
from epiplan.model.whole import require_whole
from epiplan.simulation.agents.population import population_of
from epiplan.simulation.agents.run import Run, run_once
from epiplan.simulation.sample_mean import SampleMean
from epiplan.simulation.tasks import TaskRunner, run_tasks
from epiplan.simulation.trajectory import Trajectory

if TYPE_CHECKING:
    import pandas as pd


def simulate_agents(
    outbreak: Outbreak, runs: int = RUNS, *, runner: TaskRunner | None = None
) -> "AgentRuns":
    """Run the stochastic agent-based model several times.

    Runs of the same number use common random numbers, so policies can be compared run by run.

    Args:
        outbreak: The town, the illness and the policies.
        runs: The number of runs.
        runner: Where the runs are done. Give `Runner()` to use more cores.

    Examples:
        >>> import epiplan as ep
        >>> runs = ep.simulate_agents(ep.Outbreak(ep.Town(500), days=20), runs=3)
        >>> len(runs.attack_rates), runs.trajectory.days
        (3, 20)
    """
    require_whole(runs, "simulation.runs", 1, MOST_RUNS)
    return AgentRuns(
        outbreak, tuple(run_tasks(runner, run_once, outbreak, range(runs), "Simulating"))
    )


@dataclass(frozen=True, eq=False, repr=False)
class AgentRuns:
    """The runs of the agent-based model under one set of policies.

    `attack_rate`, `deaths` and `worker_days_lost` are means with 95% intervals. `trajectory` has
    the epidemic curves, and `runs_frame()`, `ages_frame()` and `infections_frame()` give tables.

    Attributes:
        outbreak: What was simulated.
        runs: The counts of each run.
        severity: Admissions and deaths. Its deaths, if it has any, replace the agents' own.

    Examples:
        >>> import epiplan as ep
        >>> runs = ep.simulate_agents(ep.Outbreak(ep.Town(500), days=20), runs=3)
        >>> 0 < runs.attack_rate.mean < 1
        True
    """

    outbreak: Outbreak
    runs: tuple[Run, ...]
    severity: Severity | None = None  # its deaths, if it has any, replace the agents' own

    def __repr__(self) -> str:
        return f"AgentRuns({plural(len(self.runs), 'run')}, attack rate {self.attack_rate:.1%})"

    @cached_property
    def trajectory(self) -> Trajectory:
        """Its ids are the kinds of people."""
        stages = self.outbreak.illness.disease.stage_names
        totals = np.array([run.daily.sum(axis=1) for run in self.runs], dtype=np.float64)
        mean = sum((run.daily for run in self.runs), np.zeros(())) / len(self.runs)
        columns = ("susceptible", *stages, "removed", *COUNTS)
        plain = Trajectory(
            PEOPLE, stages, columns, totals, mean.__iter__, self.outbreak.town.people
        )
        if self.severity is None:
            return plain
        rates = ratio(self.census @ self.severity.rates(AGES), self.census.sum(axis=1)[:, None])
        new = columns.index("new_infections")
        severe = np.array([run.daily[:, :, new] @ rates for run in self.runs])
        return plain.with_severity(self.severity, rates, severe=severe)

    @property
    def deaths_by_age(self) -> Floats:
        """Runs × ages. Those of `severity` are shared out by each age's infections and risk."""
        if self.severity is None or self.severity.died is None:
            return self.each("deaths_by_age")
        risk = self.each("infected_by_age") * self.severity.rates(AGES)[:, 1]
        return risk * ratio(self.trajectory.total("deaths").sum(axis=1), risk.sum(axis=1))[:, None]

    @cached_property
    def census(self) -> Ints:
        """All who ever live in the town, by kind and age."""
        outbreak = self.outbreak
        census = population_of(outbreak.town, outbreak.seed).census.copy()
        census[Person.PRESCHOOL, 0] += outbreak.born(outbreak.days)
        return census

    @property
    def workers(self) -> int:
        return int(self.census[:WORKER_KINDS].sum())

    def each(self, count: str) -> Floats:
        """One of `Run`'s counts, with the runs along the first axis."""
        return np.array([getattr(run, count) for run in self.runs], dtype=np.float64)

    @property
    def attack_rates(self) -> Floats:
        """In each run, the share of people who were ever infected."""
        return np.asarray(self.each("infected_by_age").sum(axis=1) / self.census.sum())

    @property
    def attack_rate(self) -> SampleMean:
        return SampleMean.of(self.attack_rates, most=1.0)

    @property
    def deaths(self) -> SampleMean:
        return SampleMean.of(self.deaths_by_age.sum(axis=1))

    @property
    def worker_days_lost(self) -> SampleMean:
        return SampleMean.of(self.each("closed_days") + self.each("sick_days"))

    @property
    def shares_by_place(self) -> dict[str, SampleMean]:
        """Each kind of place's share of the infections of all runs."""
        counts = self.each("infected_at").sum(axis=1)
        whole = counts.sum(axis=1)
        return {place: SampleMean.share(counts[:, k], whole) for k, place in enumerate(PLACES)}

    def infections_frame(self) -> "pd.DataFrame":
        """For each kind of person, the mean infections, and where they happened."""
        import pandas as pd

        counts = self.each("infected_at")
        totals = [SampleMean.of(runs) for runs in counts.sum(axis=2).T]
        return pd.DataFrame(
            {
                "person": PEOPLE,
                "people": self.census.sum(axis=1),
                "infections": [total.mean for total in totals],
                "low": [total.low for total in totals],
                "high": [total.high for total in totals],
                **{f"at_{place}": counts[:, :, k].mean(axis=0) for k, place in enumerate(PLACES)},
            }
        )

    def ages_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(
            {
                "age": AGES,
                "people": self.census.sum(axis=0),
                "infected": self.each("infected_by_age").mean(axis=0),
                "deaths": self.deaths_by_age.mean(axis=0),
            }
        )

    def runs_frame(self) -> "pd.DataFrame":
        import pandas as pd

        infected = self.trajectory.total("infected")
        return pd.DataFrame(
            {
                "run": range(len(self.runs)),
                "attack_rate": self.attack_rates,
                "peak_infected": infected.max(axis=1),
                "peak_day": infected.argmax(axis=1),
                "deaths": self.deaths_by_age.sum(axis=1),
                "worker_days_closed": self.each("closed_days"),
                "worker_days_ill": self.each("sick_days"),
            }
        )

    def attack_rate_less(self, other: "AgentRuns") -> SampleMean:
        """Ours less theirs, run by run, since runs of one number have common random numbers."""
        return SampleMean.of(self.attack_rates - other.attack_rates, least=-math.inf)
