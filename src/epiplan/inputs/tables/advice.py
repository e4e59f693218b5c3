"""Errors that ask the user to choose, and the trial of their advice before it is given."""

import json
from collections.abc import Callable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

from epiplan.errors import InputError
from epiplan.inputs.document import Document

if TYPE_CHECKING:  # a scenario without tables does not load Arrow
    from epiplan.inputs.tables.cells import Cells

Loaded = TypeVar("Loaded")
_MOST_TRIALS = 4


class ChoiceError(InputError):
    """A fault that one setting mends. `setting` is the likeliest, if there is such a one."""

    fault: str
    file: str
    key: str  # dotted
    setting: Mapping[str, Any] | None
    unadvised: str  # the message with a placeholder


def choose(table: "Cells[Any]", fault: str, key: str, name: str, likeliest: Any) -> ChoiceError:
    """Ask for `key = { name = ... }`. The advice keeps what the key holds, so it can be pasted."""
    given = getattr(table.settings, key)
    given = given if isinstance(given, dict) else {}

    def written(value: Any) -> str:
        return f"{key} = {inline({**given, name: value}, key != 'columns')} in [{table.section}]."

    unadvised = f"{fault} Choose with {written('VALUE' if key == 'where' else 'NAME')}"
    advised = f"{fault} Choose, such as {written(likeliest)}"
    error = ChoiceError(unadvised if likeliest is None else advised)
    error.fault, error.file, error.unadvised = fault, table.parts[0].name, unadvised
    error.key = f"{table.section}.{key}"
    error.setting = None if likeliest is None else {**given, name: likeliest}
    if key != "rename":
        options = table.labels(name).values if key == "where" else table.names
        error.menu = error.key, name, list(options)
    return error


def inline(value: Any, quote: bool = True) -> str:
    """A setting as TOML on one line."""
    if isinstance(value, Mapping):
        pairs = (f"{inline(k) if quote else k} = {inline(v)}" for k, v in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | int) else str(value)


def with_tried_advice(load: Callable[[Document], Loaded]) -> Callable[[Document], Loaded]:
    """Wrap a scenario's loader. An error then recommends a setting only if its table loads."""

    @wraps(load)
    def advised(document: Document) -> Loaded:
        try:
            return load(document)
        except ChoiceError as error:
            raise InputError(_tried(load, document, error, _MOST_TRIALS)) from None

    return advised


def _tried(load: Callable[[Document], Any], old: Document, error: ChoiceError, left: int) -> str:
    if error.setting is None or not left:
        return error.unadvised
    document = old
    try:
        document = old.with_keys({error.key: error.setting})
        load(document)
    except ChoiceError as further:
        if further.file == error.file:  # for one key, the later advice includes the earlier
            first = error.fault if further.key == error.key else error
            return f"{first} Also, {_tried(load, document, further, left - 1)}"
    except InputError as further:
        if str(further).startswith(error.file):
            return error.unadvised
    return str(error)
