"""Run several policies through the hourly engine, here or on a cluster, and write them up."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from epiplan.errors import InputError
from epiplan.inputs.venues.load import LoadedVenues
from epiplan.model.note import Note
from epiplan.model.venues.disease import VenueDisease
from epiplan.model.venues.measures import Measure
from epiplan.report.contents import Content
from epiplan.report.sections.epidemic import capacity_notes
from epiplan.simulation.venues.comparison import NONE, OUTCOMES, PolicyRuns, lost_by_venue_and_day
from epiplan.simulation.venues.engine import VenueRuns, simulate_venues
from epiplan.simulation.venues.fitting import Fit, fit_hours, share_moved
from epiplan.simulation.venues.vectors import LANES
from epiplan.workflow.verbs import Options

Policies = Mapping[str, Sequence[Measure]]
TOGETHER = "all"
RESERVED = (NONE, TOGETHER, "plan", "uniform", "riskiest_first", "yours")
_POOR_FIT = 0.02
_MUCH_MOVED = 0.01
_RUNS_HERE = 16 * LANES  # at once, which bounds the memory


@dataclass(frozen=True, eq=False)
class _Experiment:
    fit: Fit
    disease: VenueDisease
    policies: Policies
    days: int
    seed: int


def _run(trial: _Experiment, task: tuple[str, range], threads: int | None = None) -> VenueRuns:
    """Only the first policy keeps its figures by area."""
    name, runs = task
    found = simulate_venues(
        trial.fit,
        trial.disease,
        trial.policies[name],
        days=trial.days,
        runs=runs,
        seed=trial.seed,
        threads=threads,
    )
    return found if name == next(iter(trial.policies)) else replace(found, by_area=np.zeros(0))


def by_name(measures: Iterable[Measure]) -> dict[str, list[Measure]]:
    groups: dict[str, list[Measure]] = {}
    for measure in measures:
        if measure.label in RESERVED:
            raise InputError(f"A measure cannot be called '{measure.label}'. Give another name.")
        groups.setdefault(measure.label, []).append(measure)
    return groups


def compare(
    loaded: LoadedVenues, policies: Policies, options: Options
) -> tuple[PolicyRuns, list[Note]]:
    """The policies and then "none", with notes on the fit."""
    policies, simulation = {**policies, NONE: ()}, loaded.settings.simulation
    size, runs = LANES if options.scheduler else _RUNS_HERE, range(simulation.runs)
    tasks = [(name, runs[first : first + size]) for name in policies for first in runs[::size]]
    with options.runner() as runner:
        fit = fit_hours(loaded.city, options.workers)
        trial = _Experiment(fit, loaded.disease, policies, simulation.days, simulation.seed)
        if options.scheduler:
            done = runner.map(_run, trial, tasks, "Simulating")
        else:  # threads share the city's memory, which processes would copy
            done = [_run(trial, task, options.workers) for task in tasks]
    each = len(tasks) // len(policies)
    joined = {n: VenueRuns.joined(done[k * each : (k + 1) * each]) for k, n in enumerate(policies)}
    lost, daily = {}, {}
    for name, one in policies.items():
        lost[name], daily[name] = lost_by_venue_and_day(fit.city, one, simulation.days)
    found = PolicyRuns(loaded.places, loaded.spending, joined, lost, loaded.severity, daily)
    over = capacity_notes(found.courses[next(iter(policies))], loaded.severity)
    return found, [*over, *_notes(loaded, fit)]


def _notes(loaded: LoadedVenues, fit: Fit) -> Iterator[Note]:
    days, city = loaded.settings.simulation.days, loaded.city
    if days > city.days:
        text = f"The {city.days} days of visits repeat over the {days} days simulated."
        yield Note("visits-repeat", text)
    if fit.misplaced_share > _POOR_FIT:
        yield Note(
            "hours-misfit",
            "No matrix on these visitors fits the hours exactly. The venues' totals hold, but the "
            f"areas' miss theirs by {fit.misplaced_share:.1%}. More weeks of visitors would help.",
        )
    if (moved := share_moved(city)) > _MUCH_MOVED:
        yield Note(
            "matrix-rescaled",
            "The matrix of visitors was rescaled so that every area goes out in proportion to its "
            f"residents, which gives {moved:.0%} of the visits to other areas. To use it as "
            "given, set venues.keep_matrix = true.",
        )
    if loaded.disease.initial_share * city.population.sum() < 10:
        yield Note(
            "few-first-cases",
            "Fewer than ten people are infected at the start, so many runs die out by chance. "
            "Raise simulation.initial_share for a steadier comparison.",
        )


def trial_files(comparison: PolicyRuns) -> dict[str, Content]:
    """trajectory.csv and impact.csv are of the first policy."""
    (first, course), city = next(iter(comparison.courses.items())), comparison.places.city
    rows = [{"policy": name, **comparison.row(name)} for name in comparison.runs]
    where = [
        pd.DataFrame(
            {
                "policy": name,
                "industry": [*city.industries, "home"],
                "name": [*map(city.title, city.industries), "At home"],
                "infections": one.by_industry.mean(axis=0),
                "visits_lost": np.append(city.by_industry(comparison.lost[name]), 0.0),
            }
        )
        for name, one in comparison.runs.items()
    ]
    files: dict[str, Content] = {
        "comparison.csv": pd.DataFrame(rows),
        "infections.csv": pd.concat(where, ignore_index=True),
        "trajectory.csv": course.frames(),
    }
    if (impact := comparison.impact(first)) is not None:
        files["impact.csv"] = impact.to_frame()
        files["hardest_hit.csv"] = hardest_hit(comparison)
    if comparison.lost_daily:
        files["by_day.csv"] = pd.concat(_by_day(comparison, name) for name in comparison.runs)
    return files


def _by_day(comparison: PolicyRuns, policy: str) -> pd.DataFrame:
    lost, course = comparison.lost_daily[policy], comparison.courses[policy]
    tolls = {name: course.total(column).mean(axis=0)[1:] for name, column in OUTCOMES.items()}
    days = np.arange(len(lost)) + 1
    return pd.DataFrame({"policy": policy, "day": days, "visits_lost": lost, **tolls})


def hardest_hit(comparison: PolicyRuns) -> pd.DataFrame:
    """Each policy's five sectors that lose the most output, and the largest share of it."""
    columns, parts = ["output_lost", "share_of_output_lost"], []
    for name in comparison.runs:
        if (impact := comparison.impact(name)) is not None:
            table = impact.to_frame().assign(policy=name).query("output_lost > 0")
            parts += [table.nlargest(5, by).assign(ranked_by=by) for by in columns]
    return pd.concat(parts, ignore_index=True)[["policy", "ranked_by", "sector", "name", *columns]]


def trial_summary(comparison: PolicyRuns) -> dict[str, Any]:
    first, course = next(iter(comparison.courses.items()))
    impact, row = comparison.impact(first), comparison.row(first)
    return {
        "days": course.days,
        "runs": len(course.totals),
        "population": course.population,
        **{key: row[key] for key in ("infections", "cases", "deaths")},
        "peak": course.peak,
        **course.health,
        **({} if impact is None else {"impact": impact.summary()}),
        "policies": {name: comparison.row(name) for name in comparison.runs},
    }


def disease_summary(loaded: LoadedVenues) -> dict[str, float]:
    disease = loaded.disease
    return {"r0": disease.r0(loaded.city), "psi": disease.psi, "beta_base": disease.beta_base}
