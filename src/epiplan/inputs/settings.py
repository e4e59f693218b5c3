"""The parts from which every scenario's schema is built."""

import os
import re
from copy import copy
from inspect import cleandoc
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    PlainSerializer,
    SerializationInfo,
    StrictBool,
    ValidationInfo,
    field_validator,
)


def _from_scenario(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder", Path.cwd())
    return Path(os.path.normpath(folder / path.expanduser()))


def relative_to(path: Path, folder: Path) -> str:
    """`path` as a scenario in `folder` would write it."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()


def for_scenario(path: Path, info: SerializationInfo) -> str:
    folder = (info.context or {}).get("folder")
    return path.as_posix() if folder is None else relative_to(path, folder)


# Absolute once read, and relative to the scenario's own folder when written.
File = Annotated[Path, AfterValidator(_from_scenario), PlainSerializer(for_scenario)]


_KEY = re.compile(r"^    (\w+)(?: \((.+?)\))?: (.+(?:\n {8}.+)*)", re.MULTILINE)
_KEYS = "\n\nKeys:\n"


def _complete_schema(schema: dict[str, Any], section: type[BaseModel]) -> None:
    """The keys describe themselves, and pydantic leaves out defaults that are lists or tables."""
    schema["description"] = schema.get("description", "").partition(_KEYS)[0]
    for name, field in section.model_fields.items():
        default = field.get_default(call_default_factory=True)
        if isinstance(default, dict | list):
            schema["properties"][name]["default"] = default


class Section(BaseModel):
    """One table of a scenario. An unknown key is an error.

    A subclass ends its docstring with "Keys:", and under it `name (unit): Sentences.` for each key.
    They become the field's `description` and `json_schema_extra["unit"]`. An inherited key keeps
    its parent's unless it is described again. Where None stands for a default, the text gives it.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, json_schema_extra=_complete_schema
    )
    _described: ClassVar[dict[str, tuple[str, str]]] = {}

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        own = _KEY.findall(cleandoc(cls.__doc__ or "").partition(_KEYS)[2])  # none under -OO
        cls._described = cls._described | {name: (unit, text) for name, unit, text in own}
        fields = cls.model_fields
        for name, (unit, text) in cls._described.items():
            if name not in fields:
                raise TypeError(f"{cls.__name__} describes the key '{name}', which it lacks.")
            fields[name] = field = copy(fields[name])  # the parent may hold the same object
            field.description = " ".join(text.split())
            field.json_schema_extra = {"unit": unit} if unit else None

    def changed(self, **keys: Any) -> Self:
        """A copy with these keys set. They are not checked again."""
        return self.model_copy(update=keys)

    def idle_keys(self) -> list[str]:
        """Those that were given, here or further down, and do nothing without a `file`."""
        parts = [(name, part) for name, part in self if isinstance(part, Section)]
        return [f"{name}.{key}" for name, part in parts for key in part.idle_keys()]

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_not_one(cls, value: object, info: ValidationInfo) -> object:
        wanted = cls.model_fields[info.field_name or ""].annotation
        kinds = (wanted, *get_args(wanted))
        is_a_choice = any(get_origin(kind) is Literal for kind in kinds)  # which names its options
        is_a_switch = bool in kinds or StrictBool in kinds
        if isinstance(value, bool) and not is_a_switch and not is_a_choice:
            raise ValueError(f"{str(value).lower()} makes no sense here. Give a value.")
        return value
