"""`goal.also`: the same scenario with some keys changed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from epiplan.errors import InputError
from epiplan.inputs.areas.settings import AreaSettings
from epiplan.inputs.document import Document

_VARIED = ("flows", "disease", "ages", "areas", "cases", "state", "in_force", "sectors", "estimate")
# These say what to do with any file, not how one is laid out.
_KEPT = ("outside", "repeats", "missing", "as_of", "reporting_rate", "seroprevalence")


def variation(
    document: Document, filled: AreaSettings, entry: Mapping[str, Any], number: int
) -> Document:
    """It starts from the filled settings, so that a stored result is varied in the same way."""
    keys = filled.model_dump(exclude_none=True, by_alias=True)
    keys = dict(document.keys) if "(a pandas table)" in str(keys) else keys
    name, changes = f"{document.name}, entry {number} of goal.also", dict(dotted(entry))
    for key in changes or ["nothing"]:
        section, _, rest = key.partition(".")
        if section not in _VARIED or not rest or key.startswith("sectors.modes"):
            raise InputError(
                f'{name} changes {key}. Vary keys such as "flows.file", of: {", ".join(_VARIED)}.'
            )
        if key in ("flows.file", "flows.model", "cases.file", "state.file", "in_force.file"):
            keys[section] = {k: v for k, v in keys.get(section, {}).items() if k in _KEPT}
    return replace(document, keys=keys, name=name).with_keys({**changes, "goal.also": None})


def dotted(entry: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in entry.items():
        if isinstance(value, Mapping):
            yield from dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def with_paths(entry: Mapping[str, Any], varied: Document) -> dict[str, Any]:
    """The entry with its files as paths, which a stored scenario writes from its own folder."""
    found, settings = {}, varied.parse(AreaSettings)
    for key, value in dotted(entry):
        read: Any = settings
        for step in key.split("."):
            read = read.get(step) if isinstance(read, Mapping) else getattr(read, step, None)
        read = getattr(read, "file", read)
        is_path = isinstance(read[0] if isinstance(read, list) and read else read, Path)
        found[key] = read if is_path else value
    return found
