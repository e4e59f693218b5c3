"""What was understood of one input."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from epiplan.model.note import Level, Note


class NoteList(list[Note]):
    """The notes that gather while an input is read."""

    def add(self, code: str, text: str, level: Level = "note") -> None:
        self.append(Note(code, text, level))


@dataclass(frozen=True)
class Reading:
    """`epiplan check` prints all of this. The notes and the files' hashes reach the summary."""

    table: str  # the scenario's section, such as "flows"
    files: tuple[Path, ...]  # every file that was opened for it, crosswalks included
    facts: tuple[str, ...] = ()  # what was read as what, totals, what joined
    notes: tuple[Note, ...] = ()  # what was dropped, assumed or modelled, and why

    def extended(self, *facts: str, notes: Iterable[Note] = ()) -> "Reading":
        return replace(self, facts=(*self.facts, *facts), notes=(*self.notes, *notes))
