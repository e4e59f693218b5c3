"""The keys that every table of a scenario takes."""

from datetime import date
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import (
    Discriminator,
    Field,
    PositiveInt,
    SerializerFunctionWrapHandler,
    StrictBool,
    Tag,
    ValidatorFunctionWrapHandler,
    WrapSerializer,
    WrapValidator,
)

from epiplan.inputs.settings import File, Section


def is_frame(source: object) -> bool:
    return hasattr(source, "iloc") and hasattr(source, "columns")


def _read_source(source: Any, as_files: ValidatorFunctionWrapHandler) -> Any:
    if is_frame(source):
        return source
    if source == []:
        raise ValueError("the list is empty. Give at least one file.")
    return as_files(source)


def _write_source(source: Any, as_files: SerializerFunctionWrapHandler) -> Any:
    return "(a pandas table)" if is_frame(source) else as_files(source)


def _count(source: Any) -> str:
    return "several" if isinstance(source, list | tuple) else "one"


# A path, a pattern with wildcards, a list of those, or a pandas DataFrame.
Source: TypeAlias = Annotated[
    Annotated[File, Tag("one")] | Annotated[list[File], Tag("several")],
    Discriminator(_count),
    WrapValidator(_read_source),
    WrapSerializer(_write_source),
]
# A column's name or its position from 1. Several columns are joined (ids) or summed (numbers).
Ref: TypeAlias = str | int | list[str | int]
Cell: TypeAlias = str | bool | int | float | date


class FileSettings(Section):
    """Where a table is, and how it is written. Whatever is left out is found from the file."""

    file: Source | None = None
    columns: dict[str, Ref] = Field(default_factory=dict)
    sheet: str | int | None = None  # also a member of a zip file, or a layer of a shapes file
    where: dict[str, Cell | list[Cell]] | None = None
    header: StrictBool | PositiveInt | None = None  # the header's row, or false if there is none
    separator: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_format: str | None = None
    crs: str | None = None
    prefix: PositiveInt | None = None  # ids are cut to this many characters


class Crosswalk(FileSettings):
    """A table of `old` ids, `new` ids and perhaps `share`s; or shapes, and those they overlap."""

    file: Source
    overlap: File | FileSettings | None = None


Id: TypeAlias = str | int
# old = "new"; old = ["a", "b"], shared by population; or old = { a = 0.3, b = 0.7 }.
Renames: TypeAlias = dict[str, Id | list[Id] | dict[str, float]]


def _step_kind(step: Any) -> str:
    if isinstance(step, Crosswalk) or (isinstance(step, dict) and "file" in step):
        return "crosswalk"
    return "pairs" if isinstance(step, dict) else "path"


Step: TypeAlias = Annotated[
    Annotated[Crosswalk, Tag("crosswalk")]
    | Annotated[Renames, Tag("pairs")]
    | Annotated[File, Tag("path")],
    Discriminator(_step_kind),
]
Rename: TypeAlias = Annotated[
    Annotated[Step, Tag("one")] | Annotated[list[Step], Tag("several")], Discriminator(_count)
]


class TableSettings(FileSettings):
    """The base of every section that names a table."""

    rename: Rename | None = None
