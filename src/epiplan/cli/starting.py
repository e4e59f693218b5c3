"""The commands that write a scenario or check one."""

import json
from pathlib import Path
from typing import Annotated

import typer

from epiplan.cli.options import (
    Areas,
    Cases,
    Charts,
    Flows,
    Kind,
    Out,
    ScenarioFile,
    Sets,
    Shapes,
    file_option,
)
from epiplan.cli.running import read_scenario
from epiplan.cli.terminal import say, show
from epiplan.errors import listing


def demo(kind: Kind = "areas", out: Out = Path("demo"), charts: Charts = None) -> None:
    """Write a generated scenario with its input files, and run it."""
    from epiplan.report.folder import earlier_files
    from epiplan.workflow.demo import INPUTS, run_demo
    from epiplan.workflow.result import SCENARIO

    earlier_files(out, is_plan=True)
    result, edited = run_demo(kind, out, charts or ())
    show(result, out, edited)
    scenario = out / INPUTS / SCENARIO
    say([f"Edit {scenario}, then run: epiplan plan {scenario} --out {out}"])


def example(
    name: Annotated[str, typer.Argument(metavar="NAME", help="nyc, new-york, italy or england.")],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="The folder; by default NAME.")
    ] = None,
    mirror: Annotated[
        str | None, typer.Option(metavar="URL", help="Download the same paths from this address.")
    ] = None,
) -> None:
    """Download real public data, and write a scenario for it."""
    from epiplan.inputs.examples.fetch import AGES, CREDITS, HOST, SCENARIO, fetch_example

    out = out or Path(name)
    found, is_kept = fetch_example(name, out, mirror or HOST)
    say([f"{len(found.downloads)} files are in {out}, and match their hashes. They come from:"])
    say(f"  {credit}" for credit in found.credits)
    say([f"Their addresses are in {out / CREDITS}.", ""])
    if is_kept:
        say([f"{out / SCENARIO} was already there and differs from the example's. It was kept."])
    if found.with_ages:
        say([f"{out / AGES} is the same scenario with ages, homes and schools."])
    say([f"Next: epiplan plan {out / SCENARIO} --out {out / 'result'}"])


def init(
    areas: Areas = None,
    flows: Flows = None,
    value: Annotated[Path | None, file_option("Jobs or GDP, if the areas table has none.")] = None,
    cases: Cases = None,
    shapes: Shapes = None,
    out: Annotated[Path, file_option("The scenario file to write.")] = Path("scenario.toml"),
) -> None:
    """Write a commented scenario for your own files, and check that it loads.

    Without any of the files' options, it takes those beside the scenario that are named after
    them, such as areas.csv and flows.xlsx. Without flows, a gravity model stands in for them.
    """
    from epiplan.workflow.starting import write_scenario

    files = {"areas": areas, "flows": flows, "value": value, "cases": cases, "shapes": shapes}
    write_scenario(out, {name: path for name, path in files.items() if path})
    say([f"Wrote {out}. To check it again after an edit: epiplan check {out}", ""])
    check(out)
    say([f"Review its lines marked ASSUMED, then run: epiplan plan {out} --out results"])


def check(scenario: ScenarioFile, sets: Sets = None) -> None:
    """Say what was understood of each file: columns, totals, joins, and what was dropped."""
    from epiplan.inputs.settings import relative_to
    from epiplan.workflow.engines import check

    document = read_scenario(scenario, sets)
    for reading in check(document):
        files = listing((relative_to(path, document.folder) for path in reading.files), 3)
        say([f"[{reading.table}] {files}".rstrip()], colour="cyan")
        say(f"  {fact}" for fact in reading.facts)
        say((f"  Note: {note}" for note in reading.notes), colour="yellow")
    say(["The scenario is ready to run."], colour="green")


def schema(kind: Kind = "areas") -> None:
    """Print the JSON Schema of a scenario, with which an editor completes and checks its keys."""
    from epiplan.workflow.starting import json_schema

    typer.echo(json.dumps(json_schema(kind), indent=2))
