"""`epiplan study`: the commands that run a model many times."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from epiplan.cli.options import (
    Charts,
    Out,
    ScenarioFile,
    Scheduler,
    Sets,
    Wait,
    Workers,
    file_option,
)
from epiplan.cli.running import read_scenario, run

app = typer.Typer(no_args_is_help=True, help="Ask many questions of one scenario.")


class Verb(StrEnum):
    PLAN = "plan"
    SIMULATE = "simulate"


@app.command()
def uncertainty(
    scenario: ScenarioFile,
    out: Out,
    plan: Annotated[Path | None, file_option("Test this plan.csv, not the best plan.")] = None,
    sets: Sets = None,
    charts: Charts = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    wait: Wait = None,
) -> None:
    """Probabilistic sensitivity analysis: how often does the plan meet its goal?"""
    from epiplan.workflow.engines import load_engine
    from epiplan.workflow.uncertainty import run_uncertainty

    document = read_scenario(scenario, sets)
    run(
        lambda how: run_uncertainty(load_engine(document), how),
        out,
        charts,
        scheduler,
        workers,
        wait,
        plan_file=plan,
    )


@app.command()
def sweep(
    scenario: ScenarioFile,
    out: Out,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="Such as goal.r=0.8,0.9 or disease.r0=2..3/5."),
    ] = None,
    verb: Annotated[
        Verb, typer.Option("--command", metavar="plan|simulate", help="What to do at each point.")
    ] = Verb.PLAN,
    show: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="A figure to print and chart.")
    ] = None,
    sets: Sets = None,
    charts: Charts = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    wait: Wait = None,
) -> None:
    """Vary any scenario keys over a grid, into one table and a chart."""
    from epiplan.inputs.sweep_values import parse_values
    from epiplan.workflow.sweep import run_sweep

    document, values = read_scenario(scenario, sets), parse_values(vary or ())
    run(
        lambda how: run_sweep(document, values, verb.value, show or (), how),
        out,
        charts,
        scheduler,
        workers,
        wait,
    )


@app.command()
def frontier(
    scenario: ScenarioFile,
    out: Out,
    points: Annotated[
        int, typer.Option(metavar="N", min=2, max=1000, help="About how many targets to plan for.")
    ] = 15,
    targets: Annotated[
        list[float] | None,
        typer.Option("--r", metavar="R", help="A target R; repeat it to choose your own."),
    ] = None,
    sets: Sets = None,
    charts: Charts = None,
) -> None:
    """Trace cost against the reproduction number R, for the best plan and for a uniform closure."""
    from epiplan.workflow.engines import load_engine
    from epiplan.workflow.frontier import run_frontier

    document = read_scenario(scenario, sets)
    run(lambda _: run_frontier(load_engine(document), targets or points), out, charts)
