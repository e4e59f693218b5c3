"""Files that a browser sent, and a scenario that can name nothing but them."""

import re
import tempfile
from collections.abc import AsyncIterator, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from epiplan.errors import InputError
from epiplan.inputs.areas.settings import AreaSettings
from epiplan.inputs.document import Document, Schema
from epiplan.inputs.tables.read import read_table

MOST_BYTES, MOST_FILES = 500 * 10**6, 1000
# Each part of a name is plain on every system: no drive, stream, device, parent or home.
_PART = re.compile(
    r'(?![.~]|(con|prn|aux|nul|com\d|lpt\d)(\.|$))[^\0-\x1f\\:*?"<>|]+(?<![. ])', re.I
)
Use = Literal["scenario", "areas", "flows", "cases", "value", "sectors", "shapes"]


class TooLargeError(InputError):
    """More was sent than the stated limit."""


class Sent(BaseModel):
    """What a browser sends. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Opening(Sent):
    """Each file's use, and what was chosen on the page. `picks` are by key, then by name."""

    uses: dict[str, Use]
    picks: dict[str, dict[str, str]] = {}
    in_force: float | None = None
    reporting_rate: float | None = None
    from_cases: bool = False


@dataclass(frozen=True, eq=False)
class Confined(Document):
    """Every reading parses its keys first, and so does each variation and trial of advice."""

    root: Path = field(kw_only=True)

    def parse(self, schema: type[Schema]) -> Schema:
        outside = "names a file outside the upload. Upload it too, and give its name."
        try:
            settings = super().parse(schema)
        except RuntimeError:  # the home of a user who does not exist
            raise InputError(f"{self.name} {outside}") from None
        for key, value in _leaves(settings, ()):
            place = f"{self.name}: {'.'.join(key)}"
            if isinstance(value, Path) and not value.is_relative_to(self.root):
                raise InputError(f"{place} {outside}")
            if key in (("ages", "contacts"), ("ages", "mirror")) and value is not None:
                raise InputError(f"{place} asks for a download. Upload the matrices' files.")
            if key[-1] == "crs" and isinstance(value, str) and not re.fullmatch(r"\w+:\w+", value):
                raise InputError(f"{place} could name a file. Give a code, such as EPSG:27700.")
        return settings


def _leaves(value: Any, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, BaseModel | Mapping):
        for name, one in dict(value).items():
            yield from _leaves(one, (*key, name))
    elif isinstance(value, list | tuple):
        for one in value:
            yield from _leaves(one, key)
    else:
        yield key, value


class Uploads:
    """Each drop of files gets a folder of its own, so that an open scenario keeps its inputs."""

    def __init__(self, scratch: Path) -> None:
        self.scratch, self.size, self.count = scratch, 0, 0
        self.begin()

    def begin(self) -> None:
        self.root = Path(tempfile.mkdtemp(dir=self.scratch))

    def path(self, name: str) -> Path:
        if len(name) > 200 or not all(map(_PART.fullmatch, name.split("/"))):
            raise InputError(f"'{name[:200]}' is not a plain file name. Rename the file.")
        return self.root / name

    async def receive(self, name: str, chunks: AsyncIterator[bytes]) -> None:
        """The bytes are counted as they come, whatever the request declares."""
        path, size = self.path(name), 0
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = path.open("xb")
        except OSError as error:
            raise InputError(f"'{name}' cannot be kept: {error.strerror}. Rename it.") from None
        self.count += 1
        try:
            with file:
                async for chunk in chunks:
                    size, self.size = size + len(chunk), self.size + len(chunk)
                    if self.size > MOST_BYTES or self.count > MOST_FILES:
                        raise TooLargeError(
                            f"'{name}' goes over the limit of {MOST_BYTES / 1e6:g} MB and "
                            f"{MOST_FILES:,} files in all. Start again with: epiplan serve SCENARIO"
                        )
                    file.write(chunk)
        except BaseException:
            self.size, self.count = self.size - size, self.count - 1
            path.unlink()
            raise

    def document(self, opening: Opening) -> Confined:
        files: dict[str, list[str]] = {}
        for name, use in opening.uses.items():
            files.setdefault(use, []).append(str(self.path(name)))
        base, scenarios = Document({}, self.root, "The upload"), files.pop("scenario", [])
        if len(scenarios) > 1:
            raise InputError("Several files are marked as the scenario. Keep one.")
        if scenarios:
            base = Document.read(Path(scenarios[0]))
        elif not {"areas", "flows"} <= files.keys():
            raise InputError("Mark one file as the areas and one as the trips, or add a scenario.")
        changes: dict[str, Any] = {f"{use}.file": names for use, names in files.items()}
        given = {
            "in_force": None if opening.in_force is None else {"activity": opening.in_force},
            "cases.reporting_rate": opening.reporting_rate,
            "disease.from_cases": opening.from_cases or None,
        }
        changes |= {key: value for key, value in given.items() if value is not None}
        for key, picked in opening.picks.items():
            own: Any = base.keys
            for step in key.split("."):
                own = own.get(step) if isinstance(own, Mapping) else None
            changes[key] = (own if isinstance(own, dict) else {}) | picked
        return Confined(base.with_keys(changes).keys, base.folder, base.name, root=self.root)


def menus_of_error(error: BaseException | None) -> list[dict[str, Any]]:
    """The choice that a reader asked for, however its error was reworded since."""
    while error is not None:
        if isinstance(error, InputError) and error.menu is not None:
            return [dict(zip(("key", "name", "options"), error.menu, strict=True))]
        error = error.__context__
    return []


def menus_of_columns(settings: AreaSettings) -> list[dict[str, Any]]:
    """The columns that were taken, each with the others that its table has."""
    menus = []
    for section in ("areas", "value", "flows", "cases", "sectors"):
        if (own := getattr(settings, section)) is not None and own.file is not None:
            options = list(read_table(own, section).names)
            menus += [
                {"key": f"{section}.columns", "name": role, "options": options, "value": column}
                for role, column in own.columns.items()
                if column in options
            ]
    return menus
