"""Tell a list of links from timed contacts and from a matrix."""

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.network.settings import LinksSettings
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import plain_code

Links = Table[LinksSettings]


def _ends(suffixes: str) -> str:
    nouns = ("node", "person", "id", "vertex", "user", "name", "tag", "participant")
    return " ".join(f"{noun}_{suffix}" for noun in nouns for suffix in suffixes.split())


SOURCE = Role("source", f"from src origin ego i u a {_ends('1 a i')}", avoid="group class status")
TARGET = Role(
    "target", f"to dst destination alter j v b {_ends('2 b j')}", avoid="group class status"
)
WEIGHT = Role(
    "weight", "w strength intensity duration seconds minutes hours count contacts value", "number"
)
TIME = Role("time", "t timestamp datetime date day start")
_START = Role("time", "start begin onset t", avoid="end stop finish")
END = Role("end", "stop finish until terminus")
GROUPS = (
    Role("source_group", "group_i group_1 group_a class_i ci si status_i status_a"),
    Role("target_group", "group_j group_2 group_b class_j cj sj status_j status_b"),
)


def read_contact_table(settings: LinksSettings) -> tuple[Links, str]:
    """The table and its layout. A list has the column of each role recorded."""
    table = read_table(settings, "network")
    table.allow([role.name for role in (SOURCE, TARGET, WEIGHT, TIME, END, *GROUPS)])
    if settings.header is None and settings.layout in (None, "matrix") and _is_numbered(table):
        return read_table(settings.changed(header=1), "network"), "matrix"
    if settings.layout == "matrix" or (not settings.layout and _is_matrix(table)):
        return table, "matrix"
    if settings.header is None and _header_is_a_link(table):
        table = read_table(settings.changed(header=False), "network")
    if len(table.names) < 2:
        raise InputError(f"{table.name} has one column. Give it source,target and perhaps weight.")
    if table.has_header and (SOURCE.best(table.names) or settings.columns):
        _by_name(table)
    else:
        _by_position(table)
    return table, settings.layout or ("timed" if "time" in table.log.columns else "links")


def _codes(table: Links, column: str) -> set[str]:
    return set(map(plain_code, table.labels(column).values))


def _is_matrix(table: Links) -> bool:
    rows, names = len(table), table.names
    if table.settings.columns or len(names) not in (rows, rows + 1):
        return False
    if table.has_header:
        heads = set(map(plain_code, names[-rows:]))
        if len(names) > rows and heads == _codes(table, names[0]):
            return True
        if rows > 3 and not (SOURCE.best(names) and TARGET.best(names) and rows < 8):
            return True
        if len(names) > rows or any(len(name) > 1 for name in SOURCE.best(names)):
            return False
    return (rows > 5 and not table.has_header) or _is_square_of_contacts(table, rows)


def _is_square_of_contacts(table: Links, size: int) -> bool:
    """Few rows could as well be a list. A diagonal of 0 decides, or symmetry beyond 3 columns."""
    columns = [table.labels(name) for name in table.names[-size:]]
    rows = range(len(table) - size, len(table))
    cells = np.array([[column[row] for column in columns] for row in rows])
    return set(cells.diagonal()) <= {"0", "0.0"} or (size > 3 and np.array_equal(cells, cells.T))


def _is_numbered(table: Links) -> bool:
    """A matrix under the header 0,1,2... or 1,2,3..., which looks like one more row."""
    size = len(table.names)
    if table.has_header or table.settings.columns or size < 3 or len(table) != size + 1:
        return False
    first = [table.labels(name)[0] for name in table.names]
    counts_up = any(first == [str(start + k) for k in range(size)] for start in (0, 1))
    return counts_up and (size > 5 or _is_square_of_contacts(table, size))


def _header_is_a_link(table: Links) -> bool:
    """A list of names without numbers has nothing else to show that it lacks a header."""
    first = table.names[:2]
    if not table.has_header or (SOURCE.fit(first[0]) > 1 and len(first[0]) > 1):
        return False
    return any(plain_code(name) in _codes(table, column) for name in first for column in first)


def _by_name(table: Links) -> None:
    table.require(SOURCE)
    table.require(TARGET)
    if table.find(WEIGHT) is None and table.settings.layout == "links":
        _only_number_is_the_weight(table)
    for role in GROUPS:
        if table.given(role.name) is None and (best := role.best(table.free())):
            table.use(role.name, best[:1])
    if table.settings.layout != "links" and "weight" not in table.log.columns:
        _start_and_end(table)
    if "end" in table.log.columns:
        return
    if table.given("time") is None and table.settings.layout != "links":
        if exact := [name for name in TIME.best(table.free()) if TIME.fit(name) > 1]:
            table.use("time", exact[:1])
        elif "weight" not in table.log.columns:
            _only_number_is_the_weight(table)


def _start_and_end(table: Links) -> None:
    """A meeting that is given by its start and end weighs the time between them."""
    has_start = table.given("time") or _START.best(table.free())
    if has_start and table.find(END) is not None:
        table.require(_START)


def _only_number_is_the_weight(table: Links) -> None:
    if left := [name for name in table.free("number") if not _is_row_number(table, name)]:
        table.one_of("weight", left)
        table.note("column-guessed", f"column '{left[0]}' is taken as each link's weight.")


def _is_row_number(table: Links, name: str) -> bool:
    return bool((np.diff(table.numbers(name, -np.inf, missing=np.nan)) == 1).all())


def _by_position(table: Links) -> None:
    """`t i j [group_i group_j]` if the second and third columns hold the same people."""
    names, layout = table.names, table.settings.layout
    if table.settings.columns:
        for role in table.settings.columns:
            table.given(role)
        table.require(SOURCE)
        table.require(TARGET)
        return
    is_misplaced = any(role.fit(name) > 1 for role in (WEIGHT, TIME) for name in names[:2])
    if table.has_header and (len(names) > 3 or is_misplaced):
        raise table.lacks("source")
    roles = ["source", "target", "weight"]
    if len(names) > 2 and (layout == "timed" or (layout is None and _starts_with_time(table))):
        roles = ["time", "source", "target"] + [role.name for role in GROUPS] * (len(names) == 5)
    if len(names) > len(roles):
        raise table.lacks("source")
    for role, name in zip(roles, names, strict=False):
        table.use(role, [name])
    table.note(
        "order-assumed", f"its columns are read in order as {', '.join(roles[: len(names)])}."
    )
    if table.has_header and table.settings.header is None:
        table.note(
            "header-guessed",
            f"'{', '.join(names)}' is taken as a header. If it is a link, set header = false.",
        )


def _starts_with_time(table: Links) -> bool:
    first, second, third = (_codes(table, name) for name in table.names[:3])
    if len(table.names) == 5 or not table.holding("number", table.names[2:3]):
        return True
    is_apart = len(first & (second | third)) < 0.2 * len(first)
    return is_apart and len(second & third) > 0.3 * len(second | third)
