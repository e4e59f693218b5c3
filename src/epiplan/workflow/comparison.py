"""Set stored results side by side, without their inputs and without solving anything."""

import json
import tomllib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from epiplan.errors import InputError, listing
from epiplan.model.note import Level, Note, caution
from epiplan.report.folder import digest, read_summary
from epiplan.report.sections import comparison as shown
from epiplan.report.sections.comparison import Compared
from epiplan.spreadsheet import unguard
from epiplan.workflow import assumptions
from epiplan.workflow.engines import ENGINES
from epiplan.workflow.result import GENERATED, SCENARIO, Result

_MUST_AGREE = {"kind": "kind", "unit": "unit of value", "days": "days run", "as_of": "date of data"}


def run_comparison(folders: Sequence[Path], out: Path) -> Result:
    homes = [folder.resolve() for folder in folders]
    if len(homes) < 2 or len(set(homes)) < len(homes):
        raise InputError("compare needs two or more result folders. Give each of them once.")
    if out.resolve() in homes:
        raise InputError(f"--out {out} is one of the results compared. Give another folder.")
    notes: list[Note] = []
    results = [_read(folder, _label(folder.resolve(), homes), notes) for folder in folders]
    notes += _cautions(results)
    differences, outcomes = assumptions.differences(results), shown.outcomes(results)
    parts = {"assumption": differences, "outcome": outcomes, "activity": shown.activities(results)}
    table = pd.concat(frame.astype("string").assign(part=part) for part, frame in parts.items())
    labels = [one.label for one in results]
    return Result(
        "comparison",
        {
            "results": {one.label: one.summary["kind"] for one in results},
            "differences": differences["key"].tolist(),
            "outcomes": outcomes.set_index("key")[labels].to_dict("index"),
        },
        [shown.headline(results), f"What differs: {listing(differences['key'], 8) or 'nothing'}."],
        {"comparison.csv": table[[*shown.COLUMNS, *labels]]},
        notes=notes,
        page=lambda notes: shown.comparison_page(results, differences, notes),
    )


def _label(home: Path, homes: Sequence[Path]) -> str:
    """As much of the end of the path as tells it from the others, and from a heading."""
    for k in range(1, len(home.parts)):
        end = "/".join(home.parts[-k:])
        alike = sum(other.parts[-k:] == home.parts[-k:] for other in homes)
        if alike == 1 and end.lower() not in (*shown.COLUMNS, "id", "name"):
            return end
    return home.as_posix()


def _read(folder: Path, label: str, notes: list[Note]) -> Compared:
    summary = read_summary(folder)

    def stored(name: str, parse: Callable[[Path], Any]) -> Any:
        if name not in summary["files"]:
            return None
        try:
            if digest(folder / name) != summary["files"][name]:
                text = f"{label}: {name} was edited after the run, so the outcomes may not be its."
                notes.append(caution("result-edited", text))
            return parse(folder / name)
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            text = f"{label}: {name} is missing or damaged, and was left out."
            notes.append(caution("result-damaged", text))
            return None

    keys = stored(SCENARIO, lambda path: tomllib.loads(path.read_text("utf-8")))
    keys = keys or summary.get("scenario") or {}  # a sweep keeps it in the summary
    name = "plan_by_area.csv" if "plan_by_area.csv" in summary["files"] else "plan.csv"
    areas, shapes = stored(name, _areas), stored("plan.geojson", _shapes)
    if areas is None:
        notes.append(Note("no-map", f"{label} holds no standing plan by area, so it has no map."))
    engine = next((ENGINES[section] for section in ENGINES if section in keys), None)
    records = summary.get("note_records")  # the first release marked only its warnings
    own = [Note(**one) for one in records] if records else map(Note.of, summary.get("notes", ()))
    cautions = [note for note in own if note.is_prominent or note == GENERATED]
    return Compared(label, summary, keys, engine, areas, shapes or {}, cautions)


def _areas(path: Path) -> pd.DataFrame | None:
    frame = pd.read_csv(path, dtype=str, keep_default_na=False)
    frame = frame[["id", "name", "activity"]].map(unguard).astype({"activity": float})
    return frame.set_index("id") if frame["id"].is_unique else None


def _shapes(path: Path) -> dict[str, Any]:
    from shapely.geometry import shape

    features = json.loads(path.read_bytes())["features"]
    return {one["properties"]["id"]: shape(one["geometry"]) for one in features if one["geometry"]}


def _cautions(results: Sequence[Compared]) -> Iterator[Note]:
    traits = {what: [one.summary.get(key) for one in results] for key, what in _MUST_AGREE.items()}
    for what, values in {**traits, "model": [one.engine for one in results]}.items():
        if len({str(value) for value in values if value}) > 1:
            pairs = zip(results, values, strict=True)
            each = "; ".join(f"{one.label}: {value}" for one, value in pairs if value)
            text = f"The results differ in their {what} ({each}), so their figures are not alike."
            yield caution("results-unlike", text)
    first, *others = [one for one in results if one.areas is not None] or results[:1]
    for one in others:
        if (count := len(one.minus(first))) < max(one.size, first.size):
            yield caution(
                "areas-differ",
                f"{one.label} and {first.label} have {count:,} places in common, of {one.size:,} "
                f"and {first.size:,}. Their totals are for different places.",
            )
    for note in dict.fromkeys(note for one in results for note in one.cautions):
        owners = [one.label for one in results if note in one.cautions]
        text = f"{', '.join(owners)}: {note.record['text']}"
        level: Level = "warning" if note.level == "warning" else "caution"
        yield note if len(owners) == len(results) else Note(note.code, text, level)
