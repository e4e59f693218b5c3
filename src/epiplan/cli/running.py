"""The steps that commands share: read the scenario, run a job, and save its result."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epiplan.cli.terminal import show
from epiplan.errors import InputError

if TYPE_CHECKING:
    from epiplan.inputs.document import Document
    from epiplan.workflow.engines import Options
    from epiplan.workflow.result import Result


def read_scenario(
    path: Path | None,
    sets: Sequence[str] | None,
    files: Mapping[str, Path | None] | None = None,
    in_force: str | None = None,
) -> "Document":
    """The scenario with the command line's changes. `files` are by section."""
    from epiplan.inputs.document import Document, parse_assignment

    changes: dict[str, Any] = {
        f"{name}.file": str(p.absolute()) for name, p in (files or {}).items() if p
    }
    changes |= _in_force(in_force) if in_force is not None else {}
    changes |= dict(map(parse_assignment, sets or ()))
    if path is None and not changes:
        raise InputError("Give a scenario file, or --areas and --flows. To see one: epiplan demo")
    document = Document.read(path) if path else Document({}, Path.cwd(), "The command line")
    return document.with_keys(changes)


def _in_force(given: str) -> dict[str, Any]:
    """A number replaces the scenario's whole section, and a file only its source."""
    try:
        return {"in_force": {"activity": float(given)}}
    except ValueError:
        return {"in_force.activity": None, "in_force.file": str(Path(given).absolute())}


def run(
    job: "Callable[[Options], Result]",
    out: Path,
    charts: Sequence[str] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    wait: float | None = None,
    *,
    is_plan: bool = False,
    plan_file: Path | None = None,
) -> None:
    """Run a job into a result folder, and show its answer."""
    from epiplan.report.folder import earlier_files
    from epiplan.workflow.engines import Options
    from epiplan.workflow.result import save

    earlier_files(out, is_plan)  # refuse a bad place before the work, not after it
    home = out.resolve()
    checkpoints = home.with_name(f".{home.name}.tasks") if home.name else None  # a drive has none
    plan_file = plan_file and plan_file.resolve()
    result = job(Options(plan_file, scheduler, workers, checkpoints, wait))
    edited = save(result, out, charts or ())
    if checkpoints is not None:
        shutil.rmtree(checkpoints, ignore_errors=True)
    show(result, out, edited)
