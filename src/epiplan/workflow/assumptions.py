"""The keys and input files in which stored results differ."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from epiplan.errors import listing
from epiplan.inputs.settings import Section
from epiplan.report.sections.comparison import Compared
from epiplan.studies.sweep import value_text
from epiplan.workflow.starting import SCHEMAS

_NOT_ASSUMED = ("format", "title", "report")


def differences(results: Sequence[Compared]) -> pd.DataFrame:
    given = {one.label: _assumed(one) for one in results if one.keys or one.summary["inputs"]}
    rows = []
    for key in dict.fromkeys(key for keys in given.values() for key in keys):
        described = {one.label: _described(key, one) for one in results}
        values = {label: keys.get(key, described[label][1]) for label, keys in given.items()}
        # A file is the same wherever it lies, and whatever it is called.
        same = [v[1] if isinstance(v, tuple) else v for v in values.values()]
        if any(value != same[0] for value in same):
            text = next((text for text, _ in described.values() if text), "")
            shown = {label: _text(value) for label, value in values.items()}
            rows.append({"key": key, "description": text} | shown)
    return pd.DataFrame(rows, columns=["key", "description", *(one.label for one in results)])


def _assumed(result: Compared) -> dict[str, Any]:
    """By dotted key. Files become their name and a hash of their contents."""
    inputs, named = result.summary["inputs"], set[str]()

    def contents(name: str, paths: Sequence[str]) -> tuple[str, str]:
        named.update(paths)
        hashes = sorted(inputs[path] for path in paths)
        together = hashlib.sha256(str(hashes).encode()).hexdigest()
        return name, hashes[0] if len(paths) == 1 else together

    def flat(key: str, value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, list) and any(isinstance(v, dict) or str(v) in inputs for v in value):
            value = dict(enumerate(value, start=1))
        if isinstance(value, dict):
            yield from (pair for k, v in value.items() for pair in flat(f"{key}.{k}", v))
            return
        paths = [p for p in inputs if isinstance(value, str) and (p == value or fnmatch(p, value))]
        yield key, contents(Path(value).name, paths) if paths else value

    found = dict(p for k, v in result.keys.items() if k not in _NOT_ASSUMED for p in flat(k, v))
    if rest := [path for path in inputs if path not in named]:
        found["other files"] = contents(listing((Path(path).name for path in rest), 3), rest)
    return found | {"epiplan version": result.summary["version"]}


def _described(key: str, result: Compared) -> tuple[str, Any]:
    """The key's description, and its default, which an earlier release may not have written."""
    kinds = _sections(SCHEMAS[result.engine or "areas"])
    text, default, table = "", None, result.keys
    for name in key.split("."):
        field = next((k.model_fields[name] for k in kinds if name in k.model_fields), None)
        if field is None:
            return text, None
        is_plain = isinstance(field.default, str | int | float) and isinstance(table, Mapping)
        text, default = field.description or text, field.default if is_plain else None
        kinds = _sections(field.annotation)
        absent: Any = None if field.default is None else {}
        table = table.get(name, absent) if isinstance(table, Mapping) else None
    return text, default


def _sections(kind: Any) -> list[type[Section]]:
    if not get_args(kind) and isinstance(kind, type) and issubclass(kind, Section):
        return [kind]
    return [section for part in get_args(kind) for section in _sections(part)]


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"{value[0]} (contents {value[1][:8]})"
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return "not set" if value is None else value_text(value)
