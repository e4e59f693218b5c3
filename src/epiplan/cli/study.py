"""`epiplan study`."""

import typer

app = typer.Typer(no_args_is_help=True, help="Ask many questions of one scenario.")
