"""What calamine does not tell of a sheet: errors, formulas that were never calculated, and what is hidden."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from optiswarm.tables.faults import UNCALCULATED
from optiswarm.tables.xls_records import COMPOUND_FILE, sheet_records

Place = tuple[int, int]  # a row and a column, from 0

_TRUE = ("1", "true")
_PLACE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})")
# These spare most sheets a second parsing, which is slow.
_XLSX_DETAIL = re.compile(rb"""t=["']e["']|hidden=["'][1t]""")
_XLSX_FORMULA = re.compile(rb"[<:]f[\s/>]")
_XLSX_NO_RESULT = re.compile(rb"<(?:/(?:\w+:)?f\s*|(?:\w+:)?f(?:\s[^>]*)?/)>(?!\s*<(?:\w+:)?v>[^<])")
_ODS_DETAIL = re.compile(rb"formula=|visibility=|error|>#|Err:")
_CAPITAL = r"[^\W\da-z]"  # or a letter of another alphabet, since errors are shown in the writer's language
_ODS_ERROR = re.compile(rf"#[¡¿]?{_CAPITAL}(?:{_CAPITAL}|[0-9/. \u00a0])*[!?]|#N[ADV]|#\w/{_CAPITAL}|Err ?:[0-9]+")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_XLS_FORMULA, _XLS_COLUMNS, _XLS_TRUTH_OR_ERROR, _XLS_ROW = 0x06, 0x7D, 0x205, 0x208
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Details:
    faults: dict[Place, str] = field(default_factory=dict)
    unsure_zeros: list[Place] = field(default_factory=list)  # a formula's result, or what a library put in its place
    calculated_columns: set[int] = field(default_factory=set)  # where a formula has another result than that
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    is_whole: bool = True  # calamine also reads files that do not keep to their format

    def add_formula(self, place: Place, result: str | None, zero_is_sure: bool) -> None:
        if result is None:
            self.faults[place] = UNCALCULATED
        elif result in ("0", "0.0") and not zero_is_sure:
            self.unsure_zeros.append(place)
        else:
            self.calculated_columns.add(place[1])


def read_details(content: bytes, sheet: str, index: int) -> Details:
    """Of the sheet with this name and index. An .xlsb file gives none."""
    details = Details()
    try:
        if content.startswith(COMPOUND_FILE):
            _read_xls(content, index, details)
        else:
            files = zipfile.ZipFile(io.BytesIO(content))
            if "xl/workbook.xml" in files.namelist():
                _read_xlsx(files, sheet, details)
            elif "content.xml" in files.namelist():
                _read_ods(files.read("content.xml"), sheet, details)
    except (LookupError, ValueError, ParseError, struct.error, zipfile.BadZipFile):
        details.is_whole = False
    # A program that gave some formulas of a column their results is taken to have given all of them.
    zeros, known = details.unsure_zeros, details.calculated_columns
    details.faults |= {place: UNCALCULATED for place in zeros if place[1] not in known}
    details.unsure_zeros = [place for place in zeros if place[1] in known]
    return details


def farthest_cell(content: bytes) -> Place | None:
    """As the sheets of an .xlsx file declare it, for one that is too large to read."""
    ends = []
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as files:
        for name in files.namelist():
            if name.startswith("xl/worksheets/"):
                ends += re.findall(rb'dimension ref="\w+:([A-Z]{1,3}[0-9]{1,7})"', files.open(name).read(4000))
    return max((_place(end.decode()) for end in ends), key=lambda end: (end[0] + 1) * (end[1] + 1), default=None)


def _place(name: str) -> Place:
    found = _PLACE.fullmatch(name.upper())
    if not found:
        raise ParseError(f"{name} names no cell")
    return int(found[2]) - 1, sum((ord(letter) - ord("@")) * 26**k for k, letter in enumerate(found[1][::-1])) - 1


def _read_xlsx(files: zipfile.ZipFile, sheet: str, details: Details) -> None:
    book, links = fromstring(files.read("xl/workbook.xml")), fromstring(files.read("xl/_rels/workbook.xml.rels"))
    sheets = book.iterfind(".//{*}sheet")
    ids = {each.get("name"): value for each in sheets for key, value in each.items() if key.endswith("}id")}
    target = {link.get("Id"): link.get("Target", "") for link in links}[ids[sheet]]
    members = {name.lower(): name for name in files.namelist()}
    xml = files.read(members["xl/" + target.lower().removeprefix("/").removeprefix("xl/")])
    # Libraries that store 0 for every result ask for a calculation on opening. XlsxWriter's manual mode does not.
    is_calculated = not any(
        each.get("fullCalcOnLoad") in _TRUE or (each.get("calcId"), each.get("calcOnSave")) == ("124519", "0")
        for each in book.iterfind("{*}calcPr")
    )
    if not (_XLSX_DETAIL.search(xml) or (_XLSX_NO_RESULT if is_calculated else _XLSX_FORMULA).search(xml)):
        return
    row = -1
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}col") and element.get("hidden") in _TRUE:
            details.hidden_columns.append(range(int(element.get("min", 1)) - 1, int(element.get("max", 0))))
        elif element.tag.endswith("}row"):
            row = int(element.get("r", row + 2)) - 1
            if element.get("hidden") in _TRUE:
                details.hidden_rows.append(range(row, row + 1))
            _read_xlsx_row(element, row, is_calculated, details)
            element.clear()


def _read_xlsx_row(cells: Element, row: int, is_calculated: bool, details: Details) -> None:
    namespace, name, after = cells.tag.removesuffix("row"), "", 0
    for cell in cells.iterfind(namespace + "c"):
        # A cell without a name follows the one before it.
        name, after = (cell.attrib["r"], 0) if "r" in cell.attrib else (name, after + 1)
        formula, kind = cell.find(namespace + "f"), cell.get("t", "n")
        if formula is None and kind != "e":
            continue
        result = cell.findtext(namespace + ("is" if kind == "inlineStr" else "v"))
        if result and is_calculated and kind != "e":
            continue
        place = (row, (_place(name)[1] if name else -1) + after)
        if formula is None or kind == "e":
            details.faults[place] = result or "#N/A"
            continue
        if result == "" and kind not in ("str", "inlineStr"):  # only text can be empty
            result = None
        is_sure = is_calculated or kind != "n"
        # The other cells of an array formula have no formula of their own, and get 0 or nothing as it does.
        spills = formula.get("t") == "array" and (result is None or (result == "0" and not is_sure))
        last = _place(formula.get("ref", "A1").rpartition(":")[2]) if spills else place
        for each in product(range(row, max(row, last[0]) + 1), range(place[1], max(place[1], last[1]) + 1)):
            details.add_formula(each, result, is_sure)


def _read_xls(content: bytes, index: int, details: Details) -> None:
    blank, has_results = [], False
    for kind, data in sheet_records(content, index):
        if kind not in (_XLS_FORMULA, _XLS_COLUMNS, _XLS_TRUTH_OR_ERROR, _XLS_ROW):
            continue
        first, second = struct.unpack_from("<HH", data)
        if kind == _XLS_ROW and data[12] & 0x20:
            details.hidden_rows.append(range(first, first + 1))
        elif kind == _XLS_COLUMNS and data[8] & 1:
            details.hidden_columns.append(range(first, second + 1))
        elif kind == _XLS_TRUTH_OR_ERROR and data[7]:
            details.faults[first, second] = _XLS_ERRORS.get(data[6], "")
        elif kind == _XLS_FORMULA:
            result = data[6] if data[12:14] == b"\xff\xff" else None  # 2 for an error, 3 for empty text
            has_results |= result != 3
            if result == 2:
                details.faults[first, second] = _XLS_ERRORS.get(data[8], "")
            elif result == 3:
                blank.append((first, second))
    if not has_results:  # xlwt stores empty text for every result
        details.faults |= dict.fromkeys(blank, UNCALCULATED)


def _read_ods(xml: bytes, sheet: str, details: Details) -> None:
    if not _ODS_DETAIL.search(xml):
        return
    rows, columns = range(0), range(0)
    for element in _ods_rows_and_columns(xml, sheet):
        is_hidden = element.get(_TABLE + "visibility") in ("collapse", "filter")
        if element.tag == _TABLE + "table-column":
            columns = _following(columns, element, "columns")
            details.hidden_columns += [columns] * is_hidden
            continue
        rows, span = _following(rows, element, "rows"), range(0)
        details.hidden_rows += [rows] * is_hidden
        for cell in element:
            span = _following(span, cell, "columns")
            _read_ods_cell(cell, rows, span, details)


def _ods_rows_and_columns(xml: bytes, sheet: str) -> Iterator[Element]:
    tables: list[str | None] = []  # a chart or a cell can hold a table of its own
    for event, element in iterparse(io.BytesIO(xml), ("start", "end")):
        if element.tag == _TABLE + "table":
            tables = [*tables, element.get(_TABLE + "name")] if event == "start" else tables[:-1]
        elif event == "end" and element.tag in (_TABLE + "table-row", _TABLE + "table-column"):
            if tables == [sheet]:
                yield element
            element.clear()


def _following(before: range, element: Element, kind: str) -> range:
    return range(before.stop, before.stop + int(element.get(f"{_TABLE}number-{kind}-repeated", 1)))


def _read_ods_cell(cell: Element, rows: range, columns: range, details: Details) -> None:
    has_formula, kind = _TABLE + "formula" in cell.attrib, cell.get(_OFFICE + "value-type")
    lines = ["".join(each.itertext()) for each in cell if each.tag.endswith("}p")]
    shown = "".join(lines).strip()
    if cell.get(_CALC + "value-type") == "error" or ((has_formula or kind != "string") and _ODS_ERROR.fullmatch(shown)):
        details.faults |= dict.fromkeys(product(rows, columns), shown)
    elif has_formula:
        # A spreadsheet program also writes the result as it is shown, even if that is empty.
        stored = (cell.get(f"{_OFFICE}{each}value") for each in ("", "string-", "boolean-", "date-", "time-"))
        result = next(filter(None, stored), shown if lines else None)
        for place in product(rows, columns):
            details.add_formula(place, result, bool(lines))
