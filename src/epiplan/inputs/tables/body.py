"""What a table's rows of data look like, so that other rows can be told from them."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from epiplan.inputs.tables.dates import is_date
from epiplan.inputs.tables.numbers import is_number, unmarked
from epiplan.inputs.tables.words import is_missing

Row = Sequence[str]
SAMPLE_COLUMNS = 60
YEAR = re.compile(r"(19|20)\d\d")
# A bound, a number with a mark, or a spreadsheet's error.
_NEARLY_NUMBER = re.compile(r"[<>≤≥~]?=? ?\d[\d., ]*\W*\w?\W*|#[A-Z][A-Z/0_]+[!?]?|Err:\d+")


def extent(row: Row) -> int:
    """The number of cells up to the last one that is filled."""
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return end


def cell(row: Row, k: int) -> str:
    return row[k].strip() if k < len(row) else ""


@lru_cache(maxsize=2**14)
def kind(text: str) -> str:
    return "number" if is_number(text) else "date" if is_date(text) else "text"


@lru_cache(maxsize=2**14)
def is_figure(text: str) -> bool:
    """Whether a cell stands for a number, even if it cannot be read as one."""
    return is_number(unmarked(text)) or bool(_NEARLY_NUMBER.fullmatch(text))


@lru_cache(maxsize=2**14)
def shape(text: str) -> str:
    """What ids of one sort share: E06000001 is a9, and any name is a."""
    return re.sub(r"[^\d]*[^\W\d][^\d]*", "a", re.sub(r"\d+", "9", text))


def column_kinds(body: Sequence[Row]) -> dict[int, str]:
    """The columns that hold numbers or dates."""
    kinds = {}
    for k in range(min(max(map(len, body), default=0), SAMPLE_COLUMNS)):
        seen = [kind(row[k]) for row in body[:20] if k < len(row) and not is_missing(row[k])]
        if seen and (commonest := Counter(seen).most_common(1)[0][0]) != "text":
            kinds[k] = commonest
    return kinds


def id_column(body: Sequence[Row]) -> int:
    """The first column that most rows fill: a sheet may have a margin."""
    starts = Counter(next((k for k, text in enumerate(row) if text), 0) for row in body[:20])
    return starts.most_common(1)[0][0] if starts else 0
