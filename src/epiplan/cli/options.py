"""The options that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Picture(StrEnum):
    PNG = "png"
    SVG = "svg"


def file_option(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


Kind = Annotated[str, typer.Argument(help="areas, venues, agents or network.")]
Areas = Annotated[Path | None, file_option("The areas and their residents.")]
Flows = Annotated[Path | None, file_option("The origin-destination flows.")]
Cases = Annotated[Path | None, file_option("The reported cases.")]
Shapes = Annotated[Path | None, file_option("The areas' shapes, for the map.")]
ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The result folder.")]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set a scenario key, such as goal.r=0.8."),
]
Charts = Annotated[
    list[Picture] | None,
    typer.Option("--charts", metavar="png|svg", help="Also save each chart in this format."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Dask scheduler, as tcp://HOST:8786 or its file."),
]
Wait = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="The longest wait for Dask workers; by default 60."),
]
Workers = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, max=1024, help="Local processes to use; by default one for each core."
    ),
]
