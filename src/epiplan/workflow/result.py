"""What a job produces, and how it becomes a result folder."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epiplan.inputs.document import to_toml
from epiplan.inputs.reading import Reading
from epiplan.inputs.scenario_settings import Settings
from epiplan.inputs.settings import relative_to
from epiplan.model.note import Note
from epiplan.report.contents import Content
from epiplan.report.folder import PLANS, digest, write_folder
from epiplan.version import FORMAT, __version__

if TYPE_CHECKING:
    from epiplan.report.page import Page, PageSection

SCENARIO = "scenario.toml"
GENERATED = Note("generated", "These inputs are generated. They describe no real place or people.")


@dataclass(frozen=True, eq=False)
class Result:
    """`summary` gains the format, version, notes and hashes when it is saved.

    `page` builds the report from the full list of notes. It is a function so that a sweep, which
    needs only the summary, never pays for it. Settings with `report.page = false` drop it.
    """

    kind: str  # such as "plan", "schedule" or "simulation"
    summary: Mapping[str, Any]
    lines: Sequence[str]  # the answer as the terminal shows it
    files: Mapping[str, Content]
    settings: Settings | None = None  # with the detected columns filled in
    readings: Sequence[Reading] = ()
    notes: Sequence[Note] = ()
    page: "Callable[[Sequence[Note]], Page] | None" = field(default=None, repr=False)
    title: str | None = None  # of a result without settings

    def __post_init__(self) -> None:
        if self.settings is not None and not self.settings.has_page:
            object.__setattr__(self, "page", None)

    @property
    def all_notes(self) -> tuple[Note, ...]:
        made_up = [GENERATED] if self.settings and self.settings.generated else []
        carried = self.settings.notes(self.kind != "calibration") if self.settings else []
        every = [*made_up, *carried, *self.notes, *notes_of(self.readings)]
        return tuple(dict.fromkeys(map(Note.of, every)))


@dataclass(frozen=True, eq=False)
class ResultPart:
    """What only some scenarios add to a result."""

    sections: Sequence["PageSection | None"] = ()
    summary: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[str, Content] = field(default_factory=dict)
    lines: Sequence[str] = ()
    notes: Sequence[Note] = ()


def notes_of(readings: Iterable[Reading]) -> list[Note]:
    return [note for reading in readings for note in reading.notes]


def save(
    result: Result, out: Path, charts: Sequence[str] = (), staged: Path | None = None
) -> list[str]:
    """Write the folder, and return the names under which edited files were kept.

    `charts` are picture formats. `staged` is a folder of generated inputs that moves into `out`.
    """
    home, files = out.resolve(), dict(result.files)
    # A plan that was only compared is no part of the proof, and may be the one being replaced.
    inputs = [one for one in result.readings if one.table != "plan" or result.kind not in PLANS]
    read = sorted({path for reading in inputs for path in reading.files})
    if staged is not None:
        made = sorted(path for path in staged.rglob("*") if path.is_file())
        files |= {path.relative_to(staged).as_posix(): path.read_bytes() for path in made}
    if result.settings is not None:
        files.setdefault(SCENARIO, to_toml(result.settings, staged or home))
    if result.page is not None:
        from epiplan.report.html import page_files

        notes, title = result.all_notes, result.settings.title if result.settings else result.title
        files |= page_files(result.page(notes).finished(notes, title, GENERATED in notes), charts)
    summary = {
        "format": FORMAT,
        "version": __version__,
        "kind": result.kind,
        **result.summary,
        "notes": result.all_notes,
        "note_records": [note.record for note in result.all_notes],
        "inputs": {relative_to(path, staged or home): digest(path) for path in read},
        "written_to": home.as_posix(),
    }
    # A scenario beside the inputs is the user's to edit, even if a demo once wrote it.
    beside = {
        path for folder in {path.parent for path in read} - {home} for path in folder.glob("*")
    }
    return write_folder(out, summary, files, frozenset({*read, *beside}))
