"""Generate a scenario with its inputs, run it, and keep all of it in one result folder."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from epiplan.inputs.document import Document
from epiplan.workflow.engines import engine_named
from epiplan.workflow.result import SCENARIO, Result, save
from epiplan.workflow.verbs import Options

INPUTS = "inputs"


def run_demo(kind: str, out: Path, charts: Sequence[str] = ()) -> tuple[Result, list[str]]:
    """The result, and the names under which files edited since an earlier demo were kept."""
    engine = engine_named(kind)
    with tempfile.TemporaryDirectory() as scratch:
        staged = Path(scratch).resolve()
        (staged / INPUTS).mkdir()
        engine.demo(staged / INPUTS)
        result = engine(Document.read(staged / INPUTS / SCENARIO)).plan(Options())
        return result, save(result, out, charts, staged)
