"""The table reader: formats, dialects, numbers and dates."""

import bz2
import csv
import gzip
import io
import json
import zipfile
from datetime import date, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epiplan.errors import InputError
from epiplan.inputs.tables import delimited, unpack
from epiplan.inputs.tables.read import read_grid, read_table, sheet_names
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.settings import FileSettings, TableSettings
from epiplan.spreadsheet import guard

PLAIN = b"id,people\n007,1200\nNA,35\n"


def read(folder, content, name="t.csv", **keys):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(TableSettings(file=folder / name, **keys), "areas")


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


NUMBER_STYLES = {
    "plain": lambda x: f"{x:.2f}",
    "thousands": lambda x: f"{x:,.2f}",
    "comma": lambda x: f"{x:.2f}".replace(".", ","),
    "continental": lambda x: f"{x:,.2f}".translate(str.maketrans(",.", ".,")),
    "french": lambda x: f"{x:,.2f}".replace(",", "\u00a0").replace(".", ","),
    "swiss": lambda x: f"{x:,.2f}".replace(",", "'"),
}
dialects = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "numbers": st.sampled_from(sorted(NUMBER_STYLES)),
        "dates": st.sampled_from(
            ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%Y%m%d"]
        ),
        "pack": st.sampled_from([bytes, gzip.compress, bz2.compress, lambda b: zipped(a=b)]),
        "padding": st.sampled_from(["", " "]),
        "titles": st.booleans(),
        "footnote": st.booleans(),
        "gaps": st.booleans(),
        "large": st.booleans(),
    }
)
names = st.text("abcé ,;\"'=-|", min_size=1, max_size=8).map(lambda text: f"N{text}z")
entries = st.lists(st.tuples(names, st.integers(0, 10**9)), min_size=2, max_size=30)


@settings(max_examples=150)
@given(dialects, entries)
def test_a_table_reads_back_from_any_dialect(tmp_path_factory, dialect, entries):
    ids = [f"{k:05d}" for k in range(len(entries))]
    days = [date(2020, 3, 25) + timedelta(k) for k in range(len(entries))]
    rows = [["id", "name", "date", "population"]]
    for id_, day, (name, cents) in zip(ids, days, entries, strict=True):
        cells = [
            id_,
            name,
            day.strftime(dialect["dates"]),
            NUMBER_STYLES[dialect["numbers"]](cents / 100),
        ]
        rows += [[cell + dialect["padding"] for cell in cells], *[[]] * dialect["gaps"]]
    rows[:0] = [["Table 1: residents, by area"], []] * dialect["titles"]
    rows += [[], ["Source: the census of 2020"]] * dialect["footnote"]
    text = io.StringIO(newline="")
    form = {"lineterminator": dialect["newline"], "quoting": dialect["quoting"]}
    csv.writer(text, delimiter=dialect["separator"], **form).writerows(rows)
    content = dialect["pack"](text.getvalue().encode(dialect["encoding"]))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "LARGE_BYTES", 0 if dialect["large"] else 10**9)
        patch.setattr(delimited, "HUGE_BYTES", 0 if dialect["large"] else 10**9)
        table = read(tmp_path_factory.mktemp("dialect"), content)
    assert table.texts("id") == ids
    assert table.texts("name") == [name for name, _ in entries]
    assert table.dates("date").tolist() == days
    assert table.numbers("population").tolist() == [cents / 100 for _, cents in entries]
    last = 2 * dialect["titles"] + 2 + (len(ids) - 1) * (1 + dialect["gaps"])
    assert table.place(len(ids) - 1) == f"t.csv, row {last}"


@pytest.mark.parametrize(
    "content",
    [
        zipped(**{"README.txt": "Hello", "__MACOSX/._a": "x", "a.csv.gz": gzip.compress(PLAIN)}),
        json.dumps([["id", "people"], ["007", "1200"], ["NA", "35"]]),
        json.dumps({"data": [{"id": "007", "people": 1200.0}, {"id": "NA", "people": 35}]}),
        '{"id": "007", "people": 1200}\n{"id": "NA", "people": 35}\n',
        workbook(
            notes=[["Read me"]], data=[["Title"], [], ["id", "people"], ["007", 1200], ["NA", 35]]
        ),
        pd.DataFrame({"id": ["007", "NA"], "people": [1200, 35]}).to_parquet(),
        "```csv\nid,people\n,-\n007,1200\nNA,35\n```\n",
        "sep=;\nid;people\n007;1200\nNA;35\n",
        'id,people\n="007",1200\nNA,35\n',
        "id    people\n007     1200\n NA       35\n",
        "# made today, by hand\nid,people\n007,1200\n# a remark\nid,people\nNA,35\n,\n",
        "Residents by area, 2020\nid,people\n007,1200\nNA,35\nSource: census, 2020\n",
    ],
    ids=lambda content: repr(content[:12]),
)
def test_formats_are_known_by_content(tmp_path, content):
    table = read(tmp_path, content)
    assert (table.texts("id"), table.numbers("people").tolist()) == (["007", "NA"], [1200, 35])


def test_quotes_escaped_with_a_backslash(tmp_path):
    table = read(tmp_path, 'id,homes\na,"{\\"36\\":4,\\"37\\":5}"\n')
    assert json.loads(table.texts("homes")[0]) == {"36": 4, "37": 5}


def test_a_second_header_of_descriptions_is_skipped(tmp_path):
    rows = "".join(f"0500000US0100{k},Place {k},{k}00\n" for k in range(1, 5))
    table = read(tmp_path, "GEO_ID,NAME,P1\nGeography,Geographic Area Name,Total\n" + rows)
    assert table.numbers("P1").sum() == 1000


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", ["Московская область", "Нижегородская область", "Республика Татарстан"]),
        ("shift_jis", ["北海道札幌市中央区", "東京都千代田区", "さいたま市浦和区", "大阪府大阪市"]),
        ("cp1252", ["Forlì-Cesena", "Côtes-d’Armor", "Tromsø"]),
    ],
)
def test_a_guessed_encoding_is_noted(tmp_path, encoding, words):
    text = "name,n\n" + "".join(f"{word},1\n" for word in words * 5)
    table = read(tmp_path, text.encode(encoding))
    assert table.labels("name").values == words
    assert "is not UTF-8" in table.reading().notes[0]


def test_a_file_read_in_place_falls_back_when_a_late_row_is_not_utf8(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "HUGE_BYTES", 0)
    plain = b"name,n\n" + b"Bonn,1\n" * 120_000
    assert read(tmp_path, plain + b"Kiel,2\n").numbers("n").sum() == 120_002
    assert read(tmp_path, plain + b"K\xf6ln,2\n").labels("name").values == ["Bonn", "Köln"]


def test_one_stray_byte_does_not_spoil_the_other_names(tmp_path):
    table = read(tmp_path, "name,n\nKöln,1\nForlì,2\nAñasco,3\n".encode() + b"B\xe9,4\n")
    assert table.texts("name")[:3] == ["Köln", "Forlì", "Añasco"]


def test_a_pandas_table_keeps_its_index_and_types():
    frame = pd.DataFrame({"zip": [36047.0, 501.0], "day": pd.to_datetime(["2020-04-01"] * 2)})
    table = read_table(TableSettings(file=frame.assign(n=[1.234, 2]).set_index("zip")), "areas")
    assert table.texts("zip") == ["36047", "501"]
    assert table.numbers("n", counts=True).tolist() == [1.234, 2]
    assert table.dates("day").tolist() == [date(2020, 4, 1)] * 2


def test_files_stack_by_column_name_with_their_dates(tmp_path):
    (tmp_path / "c_2020-04-01.csv").write_text("id,n\na,1\n")
    (tmp_path / "c_2020-04-02.csv").write_text("N;id\n2;a\noops;b\n")
    table = read_table(TableSettings(file=tmp_path / "c_*.csv"), "cases")
    assert table.texts("date in the file name") == ["2020-04-01", "2020-04-02", "2020-04-02"]
    with pytest.raises(InputError, match=r"c_2020-04-02.csv, row 3, column 'n': 'oops'"):
        table.numbers("n")


def test_columns_go_by_position_without_a_header(tmp_path):
    table = read(tmp_path, "1 1 20100 1921\n10 13 100 55\n", where={"1": [1, "010"]})
    assert not table.has_header
    assert table.texts([1, 2, 3]) == ["010120100", "101300100"]
    assert table.numbers(4).tolist() == [1921, 55]


def test_guarded_text_reads_back_unchanged(tmp_path):
    texts = ["=1+1", "'=1+1", "@home", "-x", "'plain"]
    table = read(tmp_path, "name,n\n" + "".join(f"{guard(text)},1\n" for text in texts))
    assert table.texts("name") == texts


def test_the_raw_grid_keeps_titles(tmp_path):
    (tmp_path / "b.xlsx").write_bytes(workbook(a=[["x"]], b=[["Title"], [None, 2.5, 3.0]]))
    assert sheet_names(tmp_path / "b.xlsx") == ["a", "b"]
    grid = read_grid(tmp_path / "b.xlsx", FileSettings(sheet="B"))
    assert grid == [["Title", "", ""], ["", "2.5", "3"]]


@pytest.mark.parametrize(
    ("content", "keys", "counts", "expected"),
    [
        ("a;n\nx;2.644\ny;812\n", {}, True, [2644, 812]),
        ("a;n;m\nx;2,644;0,5\ny;812;1\n", {}, True, [2.644, 812]),
        ('a,n\nx,"2,644"\ny,812\n', {}, False, [2644, 812]),
        ("a,n\nx,2.644\ny,8.125\n", {}, True, [2.644, 8.125]),
        ("a,n\nx,2.644\ny,812\n", {"decimal": ","}, True, [2644, 812]),
        ("a,n\nx,2.644\ny,1.000.000\n", {}, False, [2644, 1e6]),
        ('a,n\nx,"12,34,567"\ny,1e3\n', {}, False, [1234567, 1000]),
        ("a,n\nx,12.5%\ny,€3\n", {}, False, [0.125, 3]),
    ],
)
def test_numbers(tmp_path, content, keys, counts, expected):
    assert read(tmp_path, content, **keys).numbers("n", counts=counts).tolist() == expected


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("-4", "'-4' is negative"),
        ("inf", "'inf' is not a number"),
        ("1e999", "'1e999' is out of range"),
        ("", "the number is missing"),
        ("NaN", "the number is missing"),
        ("12 people", "'12 people' is not a number"),
        ("2.640", "'2.640' could be 2.64 or 2640"),
    ],
)
@pytest.mark.parametrize("rows", [2, 40_000])
def test_a_bad_number_names_its_row(tmp_path, cell, message, rows):
    table = read(tmp_path, "id,n\n" + "area,812\n" * rows + f"\nb,{cell}\n")
    with pytest.raises(InputError, match=f"t.csv, row {rows + 3}, column 'n': {message}"):
        table.numbers("n")


@pytest.mark.parametrize(
    "text",
    ["2020-04-18T17:00:00Z", "18/4/20", "4/18/2020 0:00", "18. April 2020", "Apr 18, 2020",
     "18-avr-20", "sábado, 18 de abril de 2020", "2020年4月18日", "43939", "X4.18.20"],
)  # fmt: skip
def test_dates(tmp_path, text):
    table = read(tmp_path, f"date;n\n{text};1\n")
    assert table.dates("date").tolist() == [date(2020, 4, 18)]


def test_a_date_that_reads_both_ways_is_refused(tmp_path):
    content = "date,n\n03/04/2020,1\n04/04/2020,2\n"
    with pytest.raises(InputError, match=r'row 2.*"%d/%m/%Y" or "%m/%d/%Y"'):
        read(tmp_path, content).dates("date")
    days = read(tmp_path, content, date_format="%d/%m/%Y").dates("date")
    assert np.diff(days).astype(int).tolist() == [1]


def test_two_columns_that_fit_are_both_named(tmp_path):
    table = read(tmp_path, "id,pop_2010,pop_2020,pop_density\na,1,2,3\n")
    with pytest.raises(InputError, match=r"'pop_2010' or 'pop_2020'\. Choose"):
        table.find(Role("population", "pop", "number", avoid="density"))


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("", {}, "is empty"),
        ("id,n\n", {}, "no rows below its header"),
        ("id,n\na,1\nb,1,200\nc,3\n", {}, "row 3 has 3 cells"),
        ("id,n\n" + "area,812\n" * 40_000 + "b,1,200\nc,3\n", {}, "row 40002 has 3 cells"),
        ('id,n\na,1\n"b,2\nc,3\n', {}, "row 3: a quote is not closed"),
        (gzip.compress(PLAIN)[:-9], {}, "cut off"),
        (zipped(a=PLAIN, b=PLAIN), {}, "holds a, b. Choose one"),
        (zipped(a=PLAIN)[:-30], {}, "damaged"),
        (b"PAR1 and no more", {}, "damaged Parquet"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not a table"),
        ("<!DOCTYPE html><html>", {}, "web page"),
        ('[["id", "n"], ["a"', {}, "not valid JSON"),
        (
            '[["id", "n"],\n["a", 1],]',
            {},
            "line 2, character (9|10): not valid JSON, since a comma",
        ),
        ('[["id", "n"], ["a', {}, "since it ends too early"),
        (b"id,n\na,1\n\xe9,2\n", {"encoding": "utf-8"}, "utf-8: line 3 is written in another"),
        (b"\xd0\xcf\x11\xe0 and no more", {}, "it is damaged, locked or another kind"),
        (b"[" * 100_000, {}, "not a table"),
        (workbook(a=[[1, 2]] * 3, b=[[1, 2]] * 3), {}, "sheets 'a', 'b'"),
        (workbook(people=[[1, 2]]), {"sheet": "peeple"}, "Did you mean 'people'"),
        (PLAIN, {"where": {"id": "Na "}, "encoding": "klingon"}, "cannot be read as klingon"),
        (PLAIN, {"where": {"id": "x"}}, "no row has id = x.* holds 007, NA"),
        (PLAIN, {"where": {"peple": 1}}, "Did you mean 'people'"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_bad_file_gets_a_message(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, **keys)


@pytest.mark.parametrize("form", ["```json\n{}\n```\n", "// exported today\n{}"])
def test_json_that_was_pasted(tmp_path, form):
    table = read(tmp_path, form.format('[{"id": "a", "site": "http://a"}]'))
    assert (table.names, table.texts("site")) == (["id", "site"], ["http://a"])


def test_parquet_whose_description_is_damaged(tmp_path):
    content = pd.DataFrame({"n": [1, 2]}).to_parquet()
    with pytest.raises(InputError, match="damaged Parquet file: its data cannot be read"):
        read(tmp_path, content[:-200] + bytes(190) + content[-10:])


def test_limits_on_size(tmp_path, monkeypatch):
    monkeypatch.setattr(unpack, "_ANY_RATIO_BYTES", 1000)
    for pack in (gzip.compress, lambda content: zipped(a=content)):
        with pytest.raises(InputError, match="300 times its size"):
            read(tmp_path, pack(b"0" * 10**6))
    monkeypatch.setattr(unpack, "MOST_ROWS", 2)
    with pytest.raises(InputError, match="3 rows, and the limit is 2"):
        read(tmp_path, PLAIN)
    monkeypatch.setattr(unpack, "MOST_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read(tmp_path, PLAIN)
