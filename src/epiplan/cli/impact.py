"""`epiplan impact`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from epiplan.cli.shared import Charts, Out, run


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def impact(
    table: Annotated[Path, _file("A symmetric input-output table, or a use table.")],
    shock: Annotated[Path, _file("sector,demand_lost, in the table's codes and unit.")],
    out: Out,
    make: Annotated[Path | None, _file("The make table that goes with a use table.")] = None,
    year: Annotated[int | None, typer.Option(help="For a workbook of many years.")] = None,
    imports: Annotated[Path | None, _file("An import matrix, to count home losses only.")] = None,
    concordance: Annotated[Path | None, _file("The publisher's list of sector names.")] = None,
    charts: Charts = None,
) -> None:
    """Work out what lost demand costs each sector and its suppliers."""
    from epiplan.inputs.economy.settings import EconomySettings
    from epiplan.workflow.impact import run_impact

    settings = EconomySettings(
        table=table, make=make, year=year, imports=imports, concordance=concordance
    )
    run(lambda _options: run_impact(settings, shock), out, charts)
