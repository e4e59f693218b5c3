"""`epiplan simulate` for a contact network."""

from functools import partial

from epiplan.inputs.network.load import LoadedNetwork
from epiplan.report.sections.epidemic import bed_lines, capacity_notes
from epiplan.report.sections.network.page import simulation_page
from epiplan.simulation.trajectory import Trajectory
from epiplan.workflow.network.shared import course, read_lockdown, start_note
from epiplan.workflow.result import Result
from epiplan.workflow.verbs import Options


def simulate(loaded: LoadedNetwork, options: Options) -> Result:
    """Under `--plan` if there is one, and always with nobody locked down."""
    scenario, settings, readings = loaded.scenario, loaded.settings, loaded.readings
    network, severity, days = scenario.network, loaded.severity, settings.simulation.days
    runs = {}
    if options.plan_file is not None:
        schedule, reading = read_lockdown(options.plan_file, scenario)
        runs["plan"] = course(loaded, schedule, days)
        readings = (*readings, reading)
    runs["none"] = course(loaded, 1.0, days)
    first, *others = runs

    return Result(
        kind="simulation",
        summary={
            "days": days,
            "people": len(network),
            **_figures(runs[first]),
            "baselines": {name: _figures(runs[name]) for name in others},
        },
        lines=[
            one for k, run in runs.items() for one in (_line(k, run), *bed_lines(run, severity))
        ],
        files={"trajectory.csv": runs[first].frames()},
        settings=settings,
        readings=readings,
        notes=[*capacity_notes(runs[first], severity), *start_note(scenario)],
        page=partial(simulation_page, scenario, runs, severity),
    )


def _figures(run: Trajectory) -> dict[str, float]:
    own = {"infections": run.infections, "peak": run.peak, "deaths": run.total("dead")[0, -1]}
    return own | run.health


def _line(name: str, run: Trajectory) -> str:
    return (
        f"{'Under the plan' if name == 'plan' else 'With no lockdown'}: {run.infections:,.1f} of "
        f"{run.population:,.0f} people are infected in {run.days} days, {run.peak:,.1f} at once at "
        f"the peak, and {_figures(run)['deaths']:,.1f} die."
    )
