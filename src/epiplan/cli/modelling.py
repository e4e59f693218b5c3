"""The commands that run a model once."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from epiplan.cli.options import (
    Areas,
    Cases,
    Charts,
    Flows,
    Out,
    ScenarioFile,
    Scheduler,
    Sets,
    Shapes,
    Wait,
    Workers,
    file_option,
)
from epiplan.cli.running import read_scenario, run
from epiplan.cli.terminal import say
from epiplan.errors import InputError

if TYPE_CHECKING:
    from epiplan.inputs.document import Document


def estimate(
    scenario: ScenarioFile,
    out: Out,
    backtest: Annotated[
        bool, typer.Option("--backtest", help="Also score the forecasts of the last 30 weeks.")
    ] = False,
    sets: Sets = None,
    charts: Charts = None,
) -> None:
    """Estimate the reproduction number Rt from cases, by area, and forecast four weeks."""
    from epiplan.workflow.areas.estimate import run_estimate

    document = read_scenario(scenario, sets)
    run(lambda _: run_estimate(document, backtest), out, charts)


def plan(
    out: Out,
    scenario: Annotated[
        Path | None, typer.Argument(metavar="SCENARIO", help="A scenario file (TOML).")
    ] = None,
    areas: Areas = None,
    flows: Flows = None,
    cases: Cases = None,
    ages: Annotated[
        Path | None, file_option("People by age. It needs ages.contacts, such as Italy.")
    ] = None,
    in_force: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE|FILE", help="The activity in force: such as 0.55, a plan, or mobility."
        ),
    ] = None,
    shapes: Shapes = None,
    sets: Sets = None,
    compare: Annotated[Path | None, file_option("Score your own plan beside the best.")] = None,
    charts: Charts = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    wait: Wait = None,
) -> None:
    """Find the cheapest plan that meets the goal, and prove it."""
    from epiplan.workflow.engines import load_engine

    files = {"areas": areas, "flows": flows, "cases": cases, "ages": ages, "shapes": shapes}
    document = read_scenario(scenario, sets, files, in_force)
    _keep_plan_in_force(document, out)
    run(
        lambda how: load_engine(document).plan(how),
        out,
        charts,
        scheduler,
        workers,
        wait,
        is_plan=True,
        plan_file=compare,
    )


def _keep_plan_in_force(document: "Document", out: Path) -> None:
    """A result that overwrote its own input could never be verified."""
    section = document.keys.get("in_force")
    if isinstance(section, dict) and isinstance(file := section.get("file"), str):
        replaced = [out / name for name in ("", "plan.csv", "plan_by_area.csv", "schedule.csv")]
        if (document.folder / file).resolve() in [path.resolve() for path in replaced]:
            raise InputError(f"{out} holds the plan in force. Choose another folder for --out.")


def serve(
    scenario: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SCENARIO]", help="A scenario of areas. Or drop files on the page."
        ),
    ] = None,
    sets: Sets = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free port.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in a web browser.")] = True,
) -> None:
    """Ask "what if" on a live page, which only this machine can reach."""
    import threading
    import webbrowser

    from epiplan.serve.server import run

    def announce(address: str) -> None:
        say(["The page is at this address. Keep it to yourself, and stop with Ctrl-C."])
        typer.echo(address)
        if browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    run(read_scenario(scenario, sets) if scenario or sets else None, port, announce)


def simulate(
    scenario: ScenarioFile,
    out: Out,
    plan: Annotated[Path | None, file_option("A plan.csv or schedule.csv to follow.")] = None,
    sets: Sets = None,
    charts: Charts = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    wait: Wait = None,
) -> None:
    """Run the epidemic under a plan, a schedule or the scenario's own policy."""
    from epiplan.workflow.engines import load_engine

    document = read_scenario(scenario, sets)
    run(
        lambda how: load_engine(document).simulate(how),
        out,
        charts,
        scheduler,
        workers,
        wait,
        plan_file=plan,
    )


def calibrate(
    scenario: ScenarioFile,
    out: Out,
    sets: Sets = None,
    charts: Charts = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    wait: Wait = None,
) -> None:
    """Fit transmission to reported cases or deaths, and write a scenario to plan with."""
    from epiplan.workflow.engines import load_engine

    document = read_scenario(scenario, sets)
    run(
        lambda how: load_engine(document, to_fit=True).calibrate(how),
        out,
        charts,
        scheduler,
        workers,
        wait,
    )


def impact(
    table: Annotated[Path, file_option("A symmetric input-output table, or a use table.")],
    shock: Annotated[
        Path, file_option("A table of sector,demand_lost, in the same codes and unit.")
    ],
    out: Out,
    make: Annotated[Path | None, file_option("The make table that goes with a use table.")] = None,
    year: Annotated[
        int | None, typer.Option(help="The year to read from a workbook of several.")
    ] = None,
    imports: Annotated[
        Path | None, file_option("An import matrix, so that only domestic losses count.")
    ] = None,
    concordance: Annotated[
        Path | None, file_option("The publisher's list of sector names.")
    ] = None,
    charts: Charts = None,
) -> None:
    """Work out what lost demand costs each sector and its suppliers (Leontief model)."""
    from epiplan.inputs.economy.settings import EconomySettings
    from epiplan.workflow.impact import run_impact

    settings = EconomySettings(
        table=table, make=make, year=year, imports=imports, concordance=concordance
    )
    run(lambda _: run_impact(settings, shock), out, charts)
