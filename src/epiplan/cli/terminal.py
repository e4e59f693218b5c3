"""What the terminal shows of a result."""

import shutil
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from epiplan.model.note import Note
    from epiplan.workflow.result import Result


_MOST_NOTES = 6  # but every warning is shown


def show(result: "Result", out: Path, edited: Sequence[str]) -> None:
    say(result.lines)
    _show_notes(result.all_notes)
    tables = [name for name in result.files if name.endswith((".csv", ".toml"))]
    names = [*(["report.html"] if result.page else []), *tables, "summary.json"]
    say(["", f"Written to {out}: {', '.join(names)}"])
    say(f"Your edited file was kept as {out / name}." for name in edited)


def _show_notes(notes: "Sequence[Note]") -> None:
    loud = [note for level in ("warning", "caution") for note in notes if note.level == level]
    quiet = [f"Note: {note}" for note in notes if not note.is_prominent]
    room = max(_MOST_NOTES - len(loud), 0)
    if len(quiet) > room + 1:  # a single note takes no more room than counting it would
        quiet[room:] = [f"{len(quiet) - room:,} more notes are in summary.json."]
    if notes:
        typer.echo()
    say(loud, colour="yellow")
    say(quiet)


def say(lines: Iterable[str], colour: str | None = None) -> None:
    """Print plain text. Control characters from users' files never reach the terminal."""
    columns = shutil.get_terminal_size((0, 0)).columns
    for line in lines:
        text = "".join(letter if letter.isprintable() else " " for letter in line)
        if 0 < columns < len(text):
            indent = " " * (len(text) - len(text.lstrip()) + 2)
            text = textwrap.fill(
                text,
                columns,
                subsequent_indent=indent,
                break_long_words=False,
                break_on_hyphens=False,
            )
        typer.secho(text, fg=colour)
