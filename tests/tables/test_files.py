"""Files as people save them give the same table as a clean one, or a message that names the cause."""

import datetime
import re

import pytest

from optiswarm.config.limits import Limits
from optiswarm.tables.errors import TableError
from optiswarm.tables.reading import as_text
from tests.tables.reading import LIMITS, contents, read, workbook

CLEAN = "part,profit,share\nchair,45,0.25\ncafé table,1250.5,0.056\n"
EXPECTED = (("chair", "café table"), {"profit": [45, 1250.5], "share": [0.25, 0.056]})
ROWS = [["part", "profit", "share"], ["chair", 45, 0.25], ["café table", 1250.5, 0.056]]
GERMAN = "part;profit;share\nchair;45,00 €;25 %\ncafé table;1.250,50 €;5,6 %\n"
SAVED = {
    **{name: CLEAN.encode(name) for name in "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1252".split()},
    "text with a BOM": "\ufeff" + CLEAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    **{f"separated by {each!r}": CLEAN.replace(",", each) for each in (";", "\t", "|", " , ")},
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "all quoted": re.sub("[^,\n]+", r'"\g<0>"', CLEAN),
    "German": GERMAN.encode("cp1252"),
    "German, pasted": GERMAN.replace(";", "\t"),
    "French": "part;profit;share\nchair;45;0,25\ncafé table;1\u202f250,5;0,056\n",
    "quoted decimal commas": 'part,profit,share\nchair,45,"0,25"\ncafé table,"1250,5","0,056"\n',
    "dollars": 'part,profit,share\nchair,$45.00,25%\ncafé table,"$1,250.50",5.6%\n',
    "title": "Price list\n" + CLEAN,
    "padded title": "Price list,,\n,,\n" + CLEAN,
    "title with a comma": "Price list, spring\n\n" + CLEAN,
    "comments": "# prices\n# net, in euros, rounded\n" + CLEAN,
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},,\n" for line in CLEAN.splitlines()),
    "Markdown": "```\n| part | profit | share |\n|:--|---:|---|\n|chair|45|0.25|\n|café table|1250.5|0.056|\n```\n",
    "records": [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]],
    "workbook": workbook(prices=ROWS),
    "workbook with margins": workbook(prices=[["Price list"], [], *([None, *row] for row in ROWS)]),
    "workbook with numbers as text": workbook(prices=[*ROWS[:2], ["café table", "1.250,50", 0.056]]),
    "sheet named after the table": workbook(notes=[["a"], [1]], Parts=ROWS),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_clean_table(form):
    assert contents(SAVED[form]) == EXPECTED
    if isinstance(SAVED[form], bytes):
        assert contents(as_text("parts", SAVED[form], LIMITS)) == EXPECTED


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("\ta\tb\nnorth\t1\t2\n", (("north",), {"a": [1], "b": [2]})),
        (",1,2\n7,5,6\n", (("7",), {"1": [5], "2": [6]})),
        ("t,y\n0,1.125\n1,2.250\n", (None, {"t": [0, 1], "y": [1.125, 2.25]})),
        ("y\n1,5\n2,25\n", (None, {"y": [1.5, 2.25]})),
        ("cost,part\n4,chair\n", (("chair",), {"cost": [4]})),
        ("country,v\nNA,1\nUS,2\n", (("NA", "US"), {"v": [1, 2]})),
        ("day;v\n01.02.2024;1,5\n", (("01.02.2024",), {"v": [1.5]})),
        ('pipe,v\n5" wide,1\n6" wide,2\n', (('5" wide', '6" wide'), {"v": [1, 2]})),
        ('part,v\n"nuts, ""M8""; zinc",1\n', (('nuts, "M8"; zinc',), {"v": [1]})),
        ("city,2024,2025\nOslo,1,2\n", (("Oslo",), {"2024": [1], "2025": [2]})),
        ("AÇÃO,v\nþýðing,1\n".encode("cp1252"), (("þýðing",), {"v": [1]})),
        (workbook(s=[["day", "open"], [datetime.date(2024, 3, 1), True]]), (("2024-03-01",), {"open": [1]})),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_headers_and_labels(source, expected):
    assert contents(source) == expected


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (b"", "is empty"),
        ([], "is empty"),
        ("part,profit\n", "only one line"),
        ("chair,45\ntable,80\n", "no header"),
        ("part,v,v\nchair,1,2\n", "two columns called 'v'"),
        ("part,v\nchair,1,250\ntable,3\n", "more cells in line 2"),
        ('part,v\n"chair,1\ntable,2\n', "quotation mark in line 2"),
        (b"part,v\n" + "щипцы".encode("cp1251") + b",1", "unknown encoding: line 2"),
        ("part,v\n咖啡桌,1\n".encode("gbk"), 'Save it as "CSV UTF-8"'),
        ("part,v\ncafé,1\nthé,2\n".encode() + b"p\xe2t,3\n", "line 4 has a character in another encoding"),
        (b"%PDF-1.4\n1 0 obj\n", "is a PDF"),
        (b"<html><table>\n<tr>", "is HTML"),
        ('[{"a": 1},\n{"a": 2}]', "is JSON"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01", "not text"),
        ([{"a": "x\0y"}], "not text"),
        (b"part,v\nch\0air,45\nbed,8\n", "character U\\+0000"),
        ([{"a": [1]}], "record 1 that is no cell"),
        (workbook(s=ROWS)[:900], "damaged workbook"),
        (workbook(a=ROWS, b=ROWS), "sheets 'a', 'b'"),
        (workbook(a=[]), "empty workbook"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_refusal_names_the_cause(source, message):
    with pytest.raises(TableError, match=message):
        read(source)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("part,v\nchair,1\ntable,2\nTotal,3\n", "looks like a total"),
        ("part,v\nchair,5%\ntable,7\n", "'7' among the percentages"),
        ("part,v\nchair,$5\ntable,€7\n", "mixes $ and €"),
        ("v\n1\n2\n\n4\n", "no value in line 4"),
        ("part v\nchair 1\ntable 2\n", "not spaces"),
        ('part,v\nchair,"$1,250"\n', "thousands separator"),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(text, warning):
    (given,) = read(text).warnings
    assert warning in given


@pytest.mark.parametrize("text", [CLEAN, GERMAN, "v\r\r\n1\r\r\n2\r\r\n", "part,v\nchair,5%\ntable,0\n"])
def test_a_sound_table_gets_no_warning(text):
    assert read(text).warnings == []


@pytest.mark.parametrize("cells", [[1, "#N/A", 3], [1, 2, "#N/A"]])
def test_a_row_of_errors_in_a_workbook_is_not_taken_for_an_empty_one(cells):
    book = workbook(other=[["a"], ["#REF!"]], parts=[[], *([None, cell] for cell in ["weight", *cells])])
    with pytest.raises(TableError, match="#N/A"):
        read(book).numbers(0)


def test_a_sheet_is_chosen_by_name():
    book = workbook(old=[["a"], [1]], New=ROWS)
    assert contents(book, sheet="new") == EXPECTED
    with pytest.raises(TableError, match="no sheet 'newer'"):
        read(book, sheet="newer")
    with pytest.raises(TableError, match="not a workbook"):
        read(CLEAN.encode(), sheet="new")


def test_a_column_is_found_however_its_header_is_spelled():
    table = read("part, Unit Cost ($) ,HOURS,a,A\nchair,1,2,3,4\n")
    assert [table.find_column(name) for name in ("unit_cost", "Unit Cost ($)", "hours", "A", "b")] == [1, 1, 2, 4, None]


def test_repeated_and_missing_labels_are_named():
    assert "'chair' in line 2 and line 3" in read("part,v\nchair,1\nchair ,2\n").label_flaw
    assert "no label in line 3" in read("part,v\nchair,1\n,2\n").label_flaw


@pytest.mark.parametrize("form", ["utf-8", "records", "workbook"])
@pytest.mark.parametrize("limit", [{"table_cells": 8}, {"table_columns": 2}, {"label_characters": 5}])
def test_limits_hold_in_every_form(form, limit):
    with pytest.raises(TableError, match=f"OPTISWARM_MAX_{next(iter(limit)).upper()}"):
        read(SAVED[form], Limits(**limit))
