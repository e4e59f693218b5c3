"""A line list, with a row for each case, told from a table of counts."""

from typing import Any

import numpy as np

from epiplan.errors import InputError, plural
from epiplan.inputs.areas import roles
from epiplan.inputs.ids.columns import names_a_place
from epiplan.inputs.ids.editions import combined, count_distinct
from epiplan.inputs.ids.join import Join
from epiplan.inputs.ids.repeats import breakdown
from epiplan.inputs.tables.dates import is_date
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.table import FILE_DATE, Table
from epiplan.inputs.tables.words import fold, is_missing, quoted

_AGE = "age alter edad eta idade leeftijd alder wiek vek ika umur usia yas возраст 年齢 年代 年龄"
_BIRTH = "birth born dob geburt nacimiento nascimento naissance nascita geboorte"
_PERSON = (
    "case caso cas fall fallnummer fallnr patient paciente paziente person record registro "
    "notification 患者"
)
_KEY = "id uid uuid identifier key code"
_NUMBER = f"{_KEY} no nr n num number numero nummer fallnr serial row index 番号"
_COUNTS = (
    "cases casos casi falle count counts total anzahl confirmed positive positives "
    f"{roles.CUMULATIVE_WORDS} {roles.DAILY_WORDS}"
)


def is_personal(name: str) -> bool:
    """Whether a column is a person's age or key by its name alone, so neither count nor area."""
    is_key = mentions(name, f"{_PERSON} cases casos") and mentions(name, _KEY)
    if mentions(name, _AGE):  # but not cases_age_80, or all_ages
        return not mentions(name, f"{_COUNTS} all") and not any(map(str.isdigit, name))
    return is_key or mentions(name, _BIRTH)


def is_line_list(table: Table[Any], join: Join, day: Ref) -> bool:
    """Whether no column counts cases, and the rows look like people. Stops where it is in doubt."""
    numbers = table.free("number")
    named = [n for n in table.free() if roles.CASES.fit(n) or roles.AMOUNT.fit(n)]
    plain = [name for name in numbers if _is_count(name, name in named)]
    is_told = table.settings.counts or table.settings.repeats
    if plain and (is_told or any(table.sample().labels(n).values != ["1"] for n in plain)):
        return False
    ids, days = join.labels, table.labels(day)
    keys = combined(ids.codes, days.codes)
    rows = np.unique(keys, return_counts=True)[1]
    cells = len(ids.values) * len(days.values)
    is_grid = len(rows) >= 0.9 * cells and np.mean(rows == np.median(rows)) >= 0.9
    is_crowded = bool(not is_grid and np.mean(rows > 1) > 0.05)
    if plain:  # confirmed = 1 in each row
        return is_crowded and all(table.labels(name).values == ["1"] for name in plain)
    serials = [name for name in numbers if _is_serial(table, name, ids, cells, is_crowded)]
    personal = [name for name in table.free() if is_personal(name) or name in serials]
    left = [n for n in numbers if n not in personal and not _describes(n)]
    has_keys = any(not mentions(name, _AGE) for name in personal)
    if not left:
        has_people = has_keys or (not is_grid and any(name in numbers for name in personal))
        texts = [v for n in named if _is_count(n, True) for v in table.sample().labels(n).values]
        is_unread = any(map(str.isdigit, "".join(t for t in texts if not is_date(t))))  # as "<5"
        return bool(has_people or (is_crowded and not is_unread))
    counts = [n for n in left if n in named and not mentions(n, _PERSON)]
    is_explained = table.settings.repeats or not is_crowded or breakdown(table, keys)
    if counts or (is_explained and not (has_keys and is_crowded)):
        return False
    raise InputError(
        f"{table.name} could have a row for each case, or counts in column "
        f'{quoted(left, " or ")}. In [{table.section}], set counts = "rows" for the first, or name '
        'the column with columns = { count = "NAME" } for the second.'
    )


def _is_count(name: str, is_named: bool) -> bool:
    is_plain = fold(name) in _COUNTS.split()
    return is_plain or (is_named and mentions(name, _COUNTS) and not is_personal(name))


def _describes(name: str) -> bool:
    """Numbers that say where or when."""
    is_point = roles.LATITUDE.fit(name) or roles.LONGITUDE.fit(name) or fold(name) in ("x", "y")
    is_count = roles.CASES.fit(name) or roles.AMOUNT.fit(name) or roles.DEATHS.fit(name)
    is_time = mentions(name, "year month week sex gender sexo geschlecht")
    return bool(is_point or is_time or names_a_place(name)) and not is_count


def _is_serial(table: Table[Any], name: str, ids: Labels, cells: int, is_crowded: bool) -> bool:
    """Whether a column numbers the cases, through the table or within each area."""
    labels = table.labels(name)
    if not all(text.isdecimal() or is_missing(text) for text in labels.values):
        return False
    is_labelled = mentions(name, f"{_PERSON} {_NUMBER}")
    values = [int(text) for text in labels.values if text.isdecimal()]
    if len(values) == len(table) and max(values) - min(values) < 1.2 * len(values):
        counts_up = is_labelled and 5 < len(values) < 0.9 * cells and values == sorted(values)
        return is_crowded or counts_up or (mentions(name, _PERSON) and len(values) > 2)
    distinct = count_distinct(combined(ids.codes, labels.codes))
    is_numbered = mentions(name, _PERSON) and mentions(name, _NUMBER)
    is_sparse = is_crowded or (is_numbered and len(table) < 0.5 * cells)
    return is_labelled and is_sparse and distinct >= 0.95 * len(table)


def check_line_list(table: Table[Any], join: Join) -> None:
    """Refuse to choose among a case's dates, and point out cases that are listed twice."""
    if "count" in table.settings.columns:
        raise InputError(
            f'[{table.section}] has both counts = "rows" and columns.count. Remove one of them.'
        )
    others = [
        name
        for name in table.free("date")
        if name != FILE_DATE and not is_personal(name) and len(table.labels(name).values) > 1
    ]
    if others and "date" in table.log.columns and "date" not in table.settings.columns:
        names = [*table.resolve(table.log.columns["date"]), *others]
        if any(not table.cells[name].equals(table.cells[names[0]]) for name in others):
            raise InputError(
                f"{table.name}: a case's date could be column {quoted(names, ' or ')}. Name one "
                f'with columns = {{ date = "NAME" }} in [{table.section}].'
            )
    for name in table.free():
        if mentions(name, _PERSON) and mentions(name, _NUMBER):
            labels = table.labels(name)
            known = combined(join.labels.codes, labels.codes)[~labels.where(is_missing)]
            if again := len(known) - count_distinct(known):
                rows = plural(again, "row repeats", "rows repeat")
                table.note(
                    "case-rows-repeat",
                    f"{rows} an earlier '{name}'. Each was counted as a case.",
                    loud=True,
                )
