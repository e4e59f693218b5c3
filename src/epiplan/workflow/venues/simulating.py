"""`epiplan simulate` for venues."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from epiplan.inputs.reading import Reading
from epiplan.inputs.venues.load import LoadedVenues
from epiplan.model.venues.closures import Places
from epiplan.model.venues.measures import Measure
from epiplan.report.sections.venues.page import simulation_page
from epiplan.report.sections.venues.words import outcome_lines
from epiplan.simulation.venues.comparison import NONE
from epiplan.workflow.given_plan import load_shares
from epiplan.workflow.result import Result
from epiplan.workflow.venues import trials
from epiplan.workflow.verbs import Options


def simulate(loaded: LoadedVenues, options: Options) -> Result:
    """Everything together; then each measure, and any plan, alone; then nothing."""
    settings, readings, policies = loaded.settings, loaded.readings, trials.by_name(loaded.measures)
    if options.plan_file is not None:
        planned, reading = planned_measures(options.plan_file, loaded.places)
        policies, readings = {"plan": planned, **policies}, (*readings, reading)
    if len(policies) > 1:
        every = [one for group in policies.values() for one in group]
        policies = {trials.TOGETHER: every, **policies}
    comparison, notes = trials.compare(loaded, policies, options)

    cost = comparison.row(next(iter(policies), NONE))["cost"]
    summary = {"cost": cost, "value_kept": 1 - cost, "unit": loaded.places.unit}
    return Result(
        kind="simulation",
        summary={**summary, **trials.disease_summary(loaded), **trials.trial_summary(comparison)},
        lines=outcome_lines(comparison),
        files=trials.trial_files(comparison),
        settings=settings,
        readings=readings,
        notes=notes,
        page=partial(simulation_page, loaded.disease, comparison),
    )


def planned_measures(path: Path, places: Places) -> tuple[list[Measure], Reading]:
    """A plan or a schedule as measures, one for each period."""
    schedule, reading = load_shares(path, places.levers)
    starts = [int(day) for day in schedule.days]
    starts = [places.first_day] if starts == [0] else starts  # a standing plan has no dates
    ends = [*(day - 1 for day in starts[1:]), None]
    periods = zip(schedule.activity, starts, ends, strict=True)
    return [replace(places.measure(x, "plan"), start=a, end=b) for x, a, b in periods], reading
