"""`epiplan demo`."""

from pathlib import Path
from typing import Annotated

import typer

from epiplan.cli.shared import Charts, Out, say, show


def demo(
    kind: Annotated[str, typer.Argument(help="areas, venues, agents or network.")] = "areas",
    out: Out = Path("demo"),
    charts: Charts = None,
) -> None:
    """Write a generated scenario with its input files, and run it."""
    from epiplan.report.folder import earlier_files
    from epiplan.workflow.demo import INPUTS, run_demo
    from epiplan.workflow.result import SCENARIO

    earlier_files(out, is_plan=True)
    result, edited = run_demo(kind, out, charts or ())
    show(result, out, edited)
    scenario = out / INPUTS / SCENARIO
    say([f"Edit {scenario}, then run: epiplan plan {scenario} --out {out}"])
