"""The values of `--vary KEY=VALUES`."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.document import parse_assignment
from epiplan.studies.sweep import MOST_POINTS

_NUMBER = r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}/\s*(\d+)")
_EXAMPLES = "such as goal.r=0.7,0.8,0.9, or disease.r0=2..3/5 for five values from 2 to 3"


def parse_values(texts: Sequence[str]) -> dict[str, list[Any]]:
    varied: dict[str, list[Any]] = {}
    for text in texts:
        key, _, values = (part.strip() for part in text.partition("="))
        if not key or not values:
            raise InputError(f"--vary {text} has no values. Write KEY=VALUES, {_EXAMPLES}.")
        if key in varied:
            raise InputError(f"--vary names {key} twice. List all its values once.")
        varied[key] = _values(key, values)
    if not varied:
        raise InputError(f"Give a key to sweep with --vary, {_EXAMPLES}.")
    return varied


def _values(key: str, text: str) -> list[Any]:
    if span := _RANGE.fullmatch(text):
        if not 2 <= int(span[3]) <= MOST_POINTS:
            raise InputError(f"--vary {key}: ask for 2 to {MOST_POINTS:,} values after the slash.")
        steps = np.linspace(float(span[1]), float(span[2]), int(span[3]))
        numbers = [float(f"{step:.12g}") for step in steps]
        return list(map(int, numbers)) if all(n.is_integer() for n in numbers) else [*numbers]
    if re.fullmatch(rf"{_NUMBER}(\.\.|:){_NUMBER}(:{_NUMBER})?", text):
        raise InputError(f"--vary {key}={text} is not a list or a range. Write one {_EXAMPLES}.")
    listed = parse_assignment(f"{key}=[{text}]")[1]
    if not isinstance(listed, list):  # some are bare words
        return [parse_assignment(f"{key}={part}")[1] for part in text.strip("[]").split(",")]
    return listed[0] if len(listed) == 1 and isinstance(listed[0], list) else listed
