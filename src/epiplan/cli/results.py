"""The commands that read result folders."""

from pathlib import Path
from typing import Annotated

import typer

from epiplan.cli.options import Charts, Out
from epiplan.cli.running import run
from epiplan.cli.terminal import say


def verify(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]) -> None:
    """Reread a plan's inputs and recheck its proof, without the solver; or repeat an estimate."""
    from epiplan.workflow.verify import verify

    say(verify(folder))
    say(["Verified."], colour="green")


def compare(
    folders: Annotated[list[Path], typer.Argument(metavar="A B ...", help="Result folders.")],
    out: Out,
    charts: Charts = None,
) -> None:
    """Put results on one page, with what differs in their assumptions, outcomes and maps."""
    from epiplan.workflow.comparison import run_comparison

    run(lambda _: run_comparison(folders, out), out, charts)
