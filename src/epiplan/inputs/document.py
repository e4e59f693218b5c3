"""The scenario file: read it, set keys in it, check it against a schema, and write it back."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar, get_args

import tomli_w
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from epiplan.errors import InputError, plain_wanted, suggestion
from epiplan.version import FORMAT

Schema = TypeVar("Schema", bound=BaseModel)


@dataclass(frozen=True, eq=False)
class Document:
    """A scenario's keys as they were written. Its paths are relative to `folder`."""

    keys: Mapping[str, Any]
    folder: Path
    name: str = "the scenario"

    @classmethod
    def read(cls, path: Path) -> "Document":
        try:
            raw = path.read_bytes()
            is_wide = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
            keys = tomllib.loads(raw.decode("utf-16" if is_wide else "utf-8-sig"))
        except OSError as error:
            raise InputError(
                f"{path}: {error.strerror}. Give the path of a scenario file."
            ) from None
        except UnicodeDecodeError:
            raise InputError(f"{path} is not UTF-8 text. Save the scenario as UTF-8.") from None
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{path} {_toml_fault(str(error))}") from None
        if isinstance(version := keys.get("format"), int) and version > FORMAT:
            raise InputError(
                f"{path} is in format {version}. Upgrade epiplan, which reads {FORMAT}."
            )
        return cls(keys, path.resolve().parent, str(path))

    def with_keys(self, changes: Mapping[str, Any]) -> "Document":
        """Set dotted keys. A value of None removes its key, and a key removes those it excludes."""
        keys = deepcopy(dict(self.keys))
        for dotted, value in changes.items():
            *tables, last = dotted.split(".")
            table = keys
            for name in tables:
                table = table.setdefault(name, {})
                if not isinstance(table, dict):
                    raise InputError(f"Cannot set {dotted}: {name} is not a table.")
            for other in _excluded_by(dotted, changes) if value is not None else (last,):
                table.pop(other, None)
            if value is not None:
                table[last] = value
        return replace(self, keys=keys)

    def parse(self, schema: type[Schema]) -> Schema:
        try:
            return schema.model_validate(self.keys, context={"folder": self.folder})
        except ValidationError as error:
            raise InputError(f"{self.name}: {self._explain(schema, error.errors())}") from None

    def _explain(self, schema: type[BaseModel], errors: Sequence[ErrorDetails]) -> str:
        # A misspelt key also shows as a missing one; and of a union's errors the deepest says most.
        error = max(errors, key=lambda e: (e["type"] == "extra_forbidden", len(e["loc"])))
        place = _written_place(self.keys, error)
        key = ".".join(place)
        if error["type"] == "extra_forbidden":
            known = sorted(_keys_at(schema, place[:-1]))
            hint = suggestion(place[-1], known) or f" The keys here are {', '.join(known)}."
            return f"unknown key '{key}'.{hint}"
        if error["type"] == "missing":
            return f"'{key}' is missing. Add it."
        same = [e["msg"] for e in errors if _written_place(self.keys, e) == place]
        wanted = " or ".join(dict.fromkeys(map(plain_wanted, same)))
        if error["type"] == "value_error":
            return f"{key + ': ' if key else ''}{error['msg'].removeprefix('Value error, ')}"
        given = error["input"]
        return f"'{key}' is {repr(given) if isinstance(given, str) else given}. Give {wanted}."


def _toml_fault(message: str) -> str:
    line = re.search(r"at (line \d+)", message)
    place = f"is not valid TOML at {line[1] if line else 'its end'}"
    if re.search("twice|overwrite|redefine|Duplicate", message):
        return f"{place}, which repeats a key or a [section]. Give each once."
    return (
        f"{place}. Write key = value, close every bracket, put text in straight quotes, and write "
        "paths with forward slashes."
    )


# Keys of which a scenario takes one only, so that `--set goal.budget=0.2` replaces `goal.r`.
_EXCLUSIVE = (
    ("goal.r", "goal.halving_days", "goal.budget", "goal.falling"),
    ("disease.r0", "disease.r_now", "disease.beta", "disease.growth_rate", "disease.from_cases"),
    ("cases.reporting_rate", "cases.seroprevalence"),
    ("schools.value", "schools.activity"),
    ("economy.share", "economy.gdp"),
)


def _excluded_by(dotted: str, changes: Mapping[str, Any]) -> list[str]:
    group = next((keys for keys in _EXCLUSIVE if dotted in keys), ())
    return [key.rpartition(".")[2] for key in group if key not in changes]


def _written_place(keys: Any, error: ErrorDetails) -> list[str]:
    """The error's place without the names of union branches, which the user never wrote."""
    place = []
    for step in error["loc"]:
        if isinstance(keys, Mapping) and step in keys:
            place.append(str(step))
            keys = keys[step]
        elif isinstance(keys, list) and isinstance(step, int):
            place.append(str(step + 1))
            keys = keys[step]
    return [*place, str(error["loc"][-1])] if error["type"] == "missing" else place


def _keys_at(schema: Any, place: Sequence[str]) -> set[str]:
    found: set[str] = set()
    for model in _models_in(schema):
        if not place:
            found |= {field.alias or name for name, field in model.model_fields.items()}
        elif field := model.model_fields.get(place[0]):
            found |= _keys_at(field.annotation, place[1:])
        else:  # a position in a list, or a name of the user's own
            found |= _keys_at(model, place[1:])
    return found


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def parse_assignment(text: str) -> tuple[str, Any]:
    """`goal.r=0.8` as a key and a TOML value. Bare words are text; nothing removes the key."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f"'{text}' sets nothing. Write KEY=VALUE, such as goal.r=0.8.")
    try:
        return key, tomllib.loads(f"value = {value}")["value"] if value else None
    except tomllib.TOMLDecodeError:
        return key, value


def to_toml(settings: BaseModel, folder: Path) -> str:
    """The scenario with every default filled in, for a file in `folder`."""
    keys = settings.model_dump(exclude_none=True, by_alias=True, context={"folder": folder})
    return tomli_w.dumps({key: value for key, value in keys.items() if value != {}})
