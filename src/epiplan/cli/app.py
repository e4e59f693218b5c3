"""The `epiplan` command. Modules here import the heavy parts late, so that --help is instant."""

import gc
import io
import os
import signal
import sys
import warnings
from typing import Annotated

import typer

from epiplan.cli import modelling, results, starting, study
from epiplan.cli.help import make_plain
from epiplan.errors import EpiplanError, GapWarning
from epiplan.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(starting.demo, starting.example, starting.init, starting.check),
    *(modelling.estimate, modelling.plan, modelling.serve, results.verify, results.compare),
    *(modelling.simulate, modelling.calibrate, modelling.impact, starting.schema),
):
    app.command()(command)
app.add_typer(study.app, name="study")


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"epiplan {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Find the cheapest closure plan that stops an epidemic, and prove it.

    Try `epiplan demo`, or start from your own files with `epiplan init`. Each command has
    examples in its help, as in `epiplan plan --help`.
    """


make_plain(app)
make_plain(study.app)


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 for a failed proof, 2 for bad input, 3 for an unreachable goal."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a narrow encoding must not lose a finished run
    if arguments is None and sys.platform == "win32":
        # Click would also expand wildcards, and so break up --cases "days/*.csv".
        arguments = [os.path.expanduser(word) for word in sys.argv[1:]]  # noqa: PTH111
    before = signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GapWarning)  # it is among the notes
            app(arguments, prog_name="epiplan")
    except EpiplanError as error:
        typer.echo(f"{typer.style('Error:', fg='red', bold=True)} {error}", err=True)
        sys.exit(error.exit_status)
    finally:
        signal.signal(signal.SIGTERM, before)


def program() -> None:
    """`main` as a process of its own, in which collecting garbage often would only cost time."""
    gc.set_threshold(100_000)
    try:
        main()
    finally:
        gc.freeze()  # spares a last sweep at exit
