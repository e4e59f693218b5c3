"""A header of several rows: which rows belong to it, and the one name that each column gets."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import reduce

from epiplan.inputs.tables.body import (
    YEAR,
    Row,
    cell,
    column_kinds,
    id_column,
    is_figure,
    kind,
)
from epiplan.inputs.tables.words import fold, is_missing, is_total, plain_code

_SECOND_ROW = re.compile(r"geography|units?|unite|unidad|unita|einheit|eenheid|enhet|jednostka")
# A unit that changes what the figures mean stays in the name, where the readers look for it.
_SCALE = re.compile(
    r"^(?!.*([$€£¥]|eur|usd|dollar)).*(thousand(?! (oaks|palms|isl))|\bths|tausend|\bmill?ion"
    r"|millones|millier|migliaia|en miles|\bmio\b|千人"
    r"|(\bin |\bx ?|[×(])1[ .,]?000\b|(?<![\d ,.])\b000s?\b)",
    re.I,
)
_COUNT = re.compile(r"n|no|number|count|estimate|persons|people|abs\w*|anzahl|nombre|numero")
_NO_UNIT = re.compile(r"[(\[]?[-–—][)\]]?")
_FEW_LABELS = 8


def is_second_start(row: Row) -> bool:
    """Whether a row starts as the lower row of a header does."""
    is_census = row[0] == "id" and "Geographic Area Name" in row
    is_tags = all(re.match("#[a-z]|$", text) for text in row)  # the Humanitarian Exchange Language
    return not row[0] or is_census or is_tags or bool(_SECOND_ROW.fullmatch(fold(row[0])))


def continues(row: Row, above: Row, body: Sequence[Row]) -> bool:
    """Whether a row is more of the header. One bad cell in a first row is no such thing."""
    row = ["" if _NO_UNIT.fullmatch(text) else text for text in row]
    if not row[0] and all(map(is_missing, row)):
        return True
    kinds, first = column_kinds(body), id_column(body)
    cells = {k: row[k] for k in kinds if k < len(row) and not is_missing(row[k])}
    if not cells:  # a unit may stand alone in any column
        return bool(body) and sum(map(bool, row)) == 1 and is_unit("".join(row))
    if _numbers_columns(row, kinds):
        return True
    is_open = cell(row, first) in ("", cell(above, first))  # empty, or merged with the cell above
    forms = {_form(cell(other, first)) for other in body[:20]}
    if not is_open and forms == {_form(cell(row, first))} and not cell(row, first).istitle():
        return False  # its id is like all the others
    if all(kind(text) == "text" and not is_figure(text) for text in cells.values()):
        is_wordy = all(kind(text) != "number" for text in row)
        return is_wordy and (is_open or len(cells) > 1 or is_second_start(row))
    # Years, dates and a matrix's ids look like data, but not beside an empty corner.
    is_corner = all(row[k] in ("", cell(above, k)) for k in range(min(cells)))
    is_named = not cell(above, first) and kind(cell(row, first)) == "text" and _has_spans(above)
    ids = {plain_code(cell(other, first)) for other in body if cell(other, max(cells))}
    labels = [text for k, text in cells.items() if kind(text) != kinds[k] or YEAR.fullmatch(text)]
    is_matrix = _has_spans(above) and len(cells) > 1 and set(map(plain_code, cells.values())) <= ids
    is_labels = len(labels) == len(cells) or (is_matrix and len({*cells.values()}) == len(cells))
    return is_labels and ((is_open and is_corner) or is_named)


def _form(text: str) -> str:
    return re.sub(r"[A-Z]", "A", re.sub(r"\d", "9", text))


def _numbers_columns(row: Row, kinds: Collection[int]) -> bool:
    """Yearbooks number their columns 1, 2, 3, even those that hold names."""
    filled = {k: text.strip("()") for k, text in enumerate(row) if text}
    in_order = list(filled.values()) == [str(k + 1) for k in range(len(filled))]
    return in_order and len(filled) > 2 and any(k not in kinds for k in filled)


def _has_spans(row: Row) -> bool:
    labels = [text for text in row if text]
    return len(set(labels)) < max(len(labels), len(row) - 1)


def column_names(
    header: Sequence[Row], body: Sequence[Row], width: int
) -> tuple[tuple[str, ...], dict[str, str]]:
    """The names, and the name for each label that is enough to tell which column is meant."""
    rows = [
        [" ".join(cell(row, k).replace("\ufeff", "").split()) for k in range(width)]
        for row in header
    ]
    rows[1:] = [["" if _NO_UNIT.fullmatch(text) else text for text in row] for row in rows[1:]]
    names = _distinct(reduce(lambda upper, lower: _joined(upper, lower, body), _spread(rows)))
    aliases, lowest = {}, [*rows[-1], ""]
    for row in rows if len(rows) > 1 else ():
        counts = Counter(row)
        for k, label in enumerate(_distinct(row)):
            # A label that spans several columns stands only for their total.
            spans = row[k] and row[k + 1 : k + 2] == [""] and lowest[k + 1] and lowest[k]
            is_own = counts[label] < 2 and label not in names
            if is_own and (not (spans and k) or _is_whole(lowest[k])):
                aliases[label] = names[k]
    return names, aliases


def _is_whole(label: str) -> bool:
    return is_total(label) or bool(_COUNT.fullmatch(fold(label)))


def _spread(rows: list[list[str]]) -> list[list[str]]:
    """A label also heads the columns to its right that have labels only below."""
    spread = [list(row) for row in rows]
    for level, row in enumerate(spread):
        for k in range(1, len(row)):
            is_free = not any(upper[k] for upper in rows[: level + 1])
            if is_free and all(any(lower[c] for lower in rows[level + 1 :]) for c in (k - 1, k)):
                row[k] = row[k - 1]
    return spread


def _joined(upper: list[str], lower: list[str], body: Sequence[Row]) -> list[str]:
    """One row of labels from two."""
    spans = Counter(filter(None, upper))
    under = [low for up, low in zip(upper, lower, strict=True) if spans[up] > 1 and low]
    if under and len(set(under)) == len(under) and _stand_alone(under, body):
        upper = ["" if spans[up] > 1 and not is_unit(up) else up for up in upper]
    if sum(map(bool, lower)) == 1 and is_unit(unit := "".join(lower)):
        # A unit that is given once holds for all the figures, unless it is under one kind of them.
        at, kinds = lower.index(unit), column_kinds(body)
        if at not in kinds or at == id_column(body) or YEAR.match(upper[at]):
            lower = [unit if k in kinds and k > id_column(body) else "" for k in range(len(lower))]
    return [
        f"{up} {low}".strip() if low != up and (spans[up] != 1 or is_unit(low)) else up
        for up, low in zip(upper, lower, strict=True)
    ]


def is_unit(label: str) -> bool:
    return bool(_SCALE.search(label)) and not re.search(r"\b(per|je|pour|por)\b", label, re.I)


def _stand_alone(labels: Sequence[str], body: Sequence[Row]) -> bool:
    """Dates, codes and a matrix's places are spoilt by the word above them. "Men" needs it."""
    if all(map(YEAR.fullmatch, labels)):
        return False
    side = {plain_code(text) for row in body for text in row[:3]}
    known = sum(plain_code(text) in side or bool(re.search(r"\d", text)) for text in labels)
    return len(labels) > _FEW_LABELS or 2 * known > len(labels)


def _distinct(labels: Row) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for k, label in enumerate(labels, 1):
        name = label or f"column {k}"
        names[f"{name} (column {k})" if name in names else name] = None
    return tuple(names)
