"""Plan or simulate a scenario of any engine at each point of a grid."""

from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from epiplan.errors import InputError, UnreachableGoalError, listing, plural, suggestion
from epiplan.inputs.document import Document
from epiplan.inputs.reading import Reading
from epiplan.model.note import Note, warning
from epiplan.report.contents import Content
from epiplan.report.sections.sweep import sweep_page
from epiplan.studies.runner import Runner
from epiplan.studies.sweep import Finding, Point, Sweep, figures_of, grid
from epiplan.workflow.engines import load_engine
from epiplan.workflow.parcel import Parcel, portable
from epiplan.workflow.result import Result
from epiplan.workflow.stored import PLAN
from epiplan.workflow.verbs import Options

Verb = Literal["plan", "simulate"]
_PLAN_COLUMNS = ("id", "name", "sector", "activity")
_HEADLINES = ("value_kept", "surplus_lost", "infections", "cost", "deaths", "peak")
_MOST_LINES = 12


def sweep(
    scenario: str | PathLike[str] | Document,
    values: Mapping[str, Sequence[Any]] | Sequence[Mapping[str, Any]],
    *,
    command: Verb = "plan",
    runner: Runner | None = None,
) -> Sweep:
    r"""Plan or simulate a scenario for many values of its keys: a sensitivity analysis.

    Args:
        scenario: The path of a scenario file of any kind.
        values: A grid, such as {"goal.r": [0.8, 0.9]}, or a list of points of your own.
        command: What to do at each point: "plan" or "simulate".
        runner: Where the points are run.

    Examples:
        >>> import epiplan as ep
        >>> from pathlib import Path
        >>> _ = Path("areas.csv").write_text("id,population,jobs\na,6000,8000\nb,4000,1000")
        >>> _ = Path("flows.csv").write_text("from,to,trips\na,a,9\na,b,1\nb,a,3\nb,b,7")
        >>> files = 'areas.file = "areas.csv"\nflows.file = "flows.csv"\n'
        >>> _ = Path("scenario.toml").write_text(files + "disease.r0 = 2.4")
        >>> found = ep.sweep("scenario.toml", {"disease.r0": [2, 3]})
        >>> found.to_frame()["value_kept"].round(2).tolist()
        [0.51, 0.34]
    """
    document = scenario if isinstance(scenario, Document) else Document.read(Path(scenario))
    return _sweep(document, values, command, runner or Runner())[0]


def _sweep(
    document: Document,
    values: Mapping[str, Sequence[Any]] | Sequence[Mapping[str, Any]],
    verb: Verb,
    runner: Runner,
) -> tuple[Sweep, list[Reading]]:
    points = grid(values) if isinstance(values, Mapping) else [dict(point) for point in values]
    if not points or verb not in ("plan", "simulate"):
        raise InputError("A sweep needs at least one point, and command = 'plan' or 'simulate'.")
    with runner:
        readings = _readings(document, points)
        files = (path for reading in readings for path in reading.files)
        parcel = Parcel.of(document, files, travels=runner.scheduler is not None)
        findings = runner.map(_finding, (parcel, verb), portable(points), "Sweeping")
    return Sweep(points, findings), readings


def _readings(document: Document, points: Sequence[Point]) -> list[Reading]:
    """Of every file that any point reads. A number names no file, so most points need no look."""
    kinds: dict[str, Point] = {}
    for point in points:
        kinds.setdefault(str([(k, isinstance(v, Real) or v) for k, v in point.items()]), point)
    readings: list[Reading] = []
    for point in kinds.values():
        changed = document.with_keys(point)
        try:
            readings += load_engine(changed).check()
        except InputError as error:
            raise InputError(f"With {_label(point)}: {error}") from None
    return readings


def _finding(shared: tuple[Parcel, Verb], point: Point) -> Finding:
    parcel, verb = shared
    document = parcel.opened(point)
    try:
        engine = load_engine(document)
        result = (engine.plan if verb == "plan" else engine.simulate)(Options(workers=1))
    except UnreachableGoalError as error:
        return Finding(unreachable=str(error))
    finally:
        parcel.require_unchanged()
    table = result.files.get(PLAN)
    is_plan = isinstance(table, pd.DataFrame) and "activity" in table
    plan = pd.DataFrame(table).filter(_PLAN_COLUMNS) if is_plan else None
    figures = figures_of(result.summary)
    if plan is not None:
        figures |= {"activity_mean": plan.activity.mean(), "activity_sd": plan.activity.std(ddof=0)}
    if figures.get("baselines.uniform.meets_goal") and figures.get("baselines.uniform.cost"):
        figures["cost_over_uniform"] = figures["cost"] / figures["baselines.uniform.cost"]
    return Finding(figures, plan, result.all_notes)


def run_sweep(
    document: Document,
    values: Mapping[str, Sequence[Any]],
    verb: Verb,
    shown: Sequence[str],
    options: Options,
) -> Result:
    runner = options.runner()
    found, readings = _sweep(document, values, verb, runner)
    table, keys = found.to_frame(), found.keys
    missed = [k for k, finding in enumerate(found.findings) if finding.unreachable]
    if len(missed) == len(table):
        why = f"With {_label(found.points[0])}: {found.findings[0].unreachable}"
        raise UnreachableGoalError(f"The goal is out of reach at every point. {why}")
    figures = _figures(table.drop(columns=["point", *keys]), shown)
    notes = _notes(found)
    if missed:
        labels = listing((f"({_label(found.points[k])})" for k in missed), 3)
        text = f"the goal is out of reach at {labels}. sweep.csv says why."
        notes.insert(0, warning("points-unreachable", text))
    files: dict[str, Content] = {"sweep.csv": table}
    if any(finding.plan is not None for finding in found.findings):
        files["plans.csv"] = found.plan_pieces()
    summary = {"command": verb, "varied": values, "points": len(table), "unreachable": len(missed)}
    return Result(
        "sweep",
        {**summary, "scenario": document.keys},
        _lines(table, [*keys, *figures]),
        files,
        readings=[Reading(one.table, one.files) for one in readings],
        notes=notes,
        page=lambda all_notes: sweep_page(table, keys, figures, all_notes),
        title=str(document.keys.get("title") or ""),
    )


def _figures(table: pd.DataFrame, shown: Sequence[str]) -> list[str]:
    """The columns to print and chart: those asked for, or else the engine's main results."""
    numbers = list(table.select_dtypes("number"))
    for wrong in (name for name in shown if name not in numbers):
        raise InputError(
            f"There is no figure '{wrong}' to show.{suggestion(wrong, numbers)} Choose from "
            f"{listing(numbers, 30)}. The finished points are kept."
        )
    if shown:
        return list(dict.fromkeys(shown))
    main = [name for word in _HEADLINES for name in numbers if name.split(".")[-1] == word]
    main.sort(key=lambda name: (table[name].nunique() < 2, name.count(".")))
    if "baselines.uniform.value_kept" in numbers:
        return ["value_kept", "baselines.uniform.value_kept"]
    return (main or numbers)[:2]


def _notes(found: Sweep) -> list[Note]:
    """What holds at every point, and each kind of caution once. The rest would bury those."""
    counts = Counter(note for finding in found.findings for note in finding.notes)
    done = sum(not finding.unreachable for finding in found.findings)
    notes = [note for note, count in counts.items() if count == done]
    kinds: dict[tuple[str, str], dict[int, list[Note]]] = {}
    for k, finding in enumerate(found.findings):
        for note in (one for one in finding.notes if one.is_prominent and counts[one] < done):
            kinds.setdefault((note.code, note.level), {}).setdefault(k, []).append(note)
    for (first, said), *others in (by_point.items() for by_point in kinds.values()):
        more = f", and the like at {plural(len(others), 'more point')}: see sweep.csv"
        notes += [
            one.reworded(f"{one} (With {_label(found.points[first])}{more * bool(others)}.)")
            for one in said
        ]
    return notes


def _lines(table: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    def number(value: float) -> str:
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"

    first = table[list(columns)].head(_MOST_LINES)
    lines: list[str] = first.to_string(index=False, na_rep="-", float_format=number).splitlines()
    if (more := len(table) - _MOST_LINES) > 0:
        lines.append(f"{plural(more, 'more point is', 'more points are')} in sweep.csv.")
    return lines


def _label(point: Point) -> str:
    return ", ".join(f"{key}={value}" for key, value in point.items())
