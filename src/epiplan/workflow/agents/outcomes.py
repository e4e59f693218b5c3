"""The runs of a simulation or a plan, and what both report of them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epiplan.inputs.agents.load import LoadedAgents
from epiplan.model.agents.kinds import PEOPLE, PLACES
from epiplan.model.agents.outbreak import Outbreak
from epiplan.model.agents.policy import Policy
from epiplan.model.note import Note, warning
from epiplan.report.contents import Content
from epiplan.report.sections.agents.assumptions import timing
from epiplan.report.sections.epidemic import capacity_notes
from epiplan.simulation.agents.outcome import AgentRuns, simulate_agents
from epiplan.simulation.agents.reproduction import Reproduction
from epiplan.simulation.sample_mean import SampleMean
from epiplan.simulation.tasks import TaskRunner

_CURVES = ("infected", "new_infections", "new_symptomatic", "new_deaths", "workers_absent")
_STILL_GOING = 0.01  # infected on the last day, as a share of all who ever were


def runs_of(loaded: LoadedAgents, outbreak: Outbreak, runner: TaskRunner | None) -> AgentRuns:
    """As many as the scenario asks for, with its severity."""
    found = simulate_agents(outbreak, loaded.settings.simulation.runs, runner=runner)
    return replace(found, severity=loaded.severity)


def figure(name: str, estimate: SampleMean) -> dict[str, Any]:
    return {name: estimate.mean, f"{name}_interval": [estimate.low, estimate.high]}


def outcome_summary(outcome: AgentRuns) -> dict[str, Any]:
    infected_at = outcome.each("infected_at").mean(axis=0)
    return {
        **figure("attack_rate", outcome.attack_rate),
        "infections": outcome.trajectory.infections,
        "peak_infected": outcome.trajectory.peak,
        **outcome.trajectory.health,
        **figure("deaths", outcome.deaths),
        **figure("worker_days_lost", outcome.worker_days_lost),
        "infections_by_place": dict(zip(PLACES, infected_at.sum(axis=0), strict=True)),
        "infections_by_person": dict(zip(PEOPLE, infected_at.sum(axis=1), strict=True)),
    }


def setting_summary(outcome: AgentRuns, r0: Reproduction) -> dict[str, Any]:
    outbreak = outcome.outbreak
    return {
        "people": outbreak.town.people,
        "days": outbreak.days,
        "runs": len(outcome.runs),
        **figure("r0", r0.average),
        "r0_by_person": {kind: one.mean for kind, one in r0.by_kind.items()},
        "r0_well_mixed": outbreak.illness.well_mixed_r0,
    }


def outcome_files(outcome: AgentRuns, r0: Reproduction) -> dict[str, Content]:
    trajectory = outcome.trajectory
    names = (*_CURVES, *(outcome.severity.columns if outcome.severity else ()))
    curves = [trajectory.curve(column).assign(quantity=column) for column in names]
    rows = {**r0.by_kind, "average": r0.average}
    return {
        "trajectory.csv": trajectory.to_frame(),
        "curves.csv": pd.concat(curves)[["quantity", "day", "mean", "low", "high"]],
        "runs.csv": outcome.runs_frame(),
        "infections.csv": outcome.infections_frame(),
        "ages.csv": outcome.ages_frame(),
        "r0.csv": pd.DataFrame(
            [(kind, one.mean, one.low, one.high) for kind, one in rows.items()],
            columns=["person", "r0", "low", "high"],
        ),
    }


def outcome_notes(outcome: AgentRuns) -> Iterator[Note]:
    outbreak, runs = outcome.outbreak, len(outcome.runs)
    yield from capacity_notes(outcome.trajectory, outcome.severity)
    ever = outcome.attack_rates * outcome.census.sum()
    going = int((outcome.trajectory.total("infected")[:, -1] > _STILL_GOING * ever).sum())
    if going and outbreak.illness.disease.immunity:
        yield Note(
            "epidemic-unfinished",
            f"In {going} of {runs} runs the epidemic is not over on day {outbreak.days}, so the "
            "attack rate is not final. Raise simulation.days to see its end.",
        )
    if (is_small := ever < ever.max() / 20).any() and outcome.attack_rates.max() > 0.05:
        yield Note(
            "early-extinction",
            f"In {is_small.sum()} of {runs} runs the epidemic stays small by chance. The means "
            "include those runs, and runs.csv has each. Without them the attack rate is "
            f"{outcome.attack_rates[~is_small].mean():.1%}.",
        )
    if idle := [one for one in outbreak.policies if _never_starts(one, outcome)]:
        yield warning(
            "policy-idle",
            f"the policy that holds {timing(idle[0]).lower()} started in no run of "
            f"{outbreak.days} days. Check its keys that begin with start_, and simulation.days.",
        )


def _never_starts(policy: Policy, outcome: AgentRuns) -> bool:
    """Whether it has measures, and even the largest epidemic does not set them off."""
    outbreak = outcome.outbreak
    has_measures = policy.stay_home or policy.masks or policy.close
    total = outcome.trajectory.total
    cases = outbreak.initial_infected + total("new_infections").cumsum(axis=1)
    seen = cases, np.maximum.accumulate(total("new_symptomatic"), axis=1), total("dead")
    mornings = enumerate(np.max(seen, axis=1).T[:-1].tolist())
    return bool(has_measures) and not any(policy.applies(day, *counts) for day, counts in mornings)
