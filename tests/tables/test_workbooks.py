"""Workbooks as libraries write them: no cell without a value passes for one, and labels read as they do in CSV."""

import io
import zipfile
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from optiswarm.engine.core.axes import label_key
from optiswarm.tables.errors import TableError
from optiswarm.tables.reading import as_text
from optiswarm_client.tables import sendable
from tests.tables.reading import LIMITS, contents, read, workbook

ON_OPENING = '<calcPr calcId="124519" fullCalcOnLoad="1"/>'  # as XlsxWriter has it
MANUAL = '<calcPr calcId="124519" calcMode="manual" calcOnSave="0"/>'
BY_EXCEL = '<calcPr calcId="191029"/>'


def zipped(files):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()


def xlsx(b2, b3, calculation=ON_OPENING):
    """The XML of two cells, in a table of parts with a price and a cost."""
    with zipfile.ZipFile(io.BytesIO(workbook(s=[["part", "price", "cost"], ["bolt", 71, 1], ["nut", 72, 2]]))) as book:
        files = {name: book.read(name).decode() for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    for name, number, xml in (("B2", 71, b2), ("B3", 72, b3)):
        files[sheet] = files[sheet].replace(f'<c r="{name}" t="n"><v>{number}</v></c>', f'<c r="{name}"{xml}</c>')
    files["xl/workbook.xml"] = files["xl/workbook.xml"].partition("<calcPr")[0] + calculation + "</workbook>"
    return zipped(files)


def ods(b3, row=""):
    """The same table, with one cell's XML, and an empty row above it that is written as a repeat."""
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    calc = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    one = '<table:table-cell office:value-type="float" office:value="1"/>'
    rows = (
        '<table:table-row table:number-rows-repeated="1"><table:table-cell/></table:table-row>'
        f"<table:table-row>{text('part')}{text('price')}{text('cost')}</table:table-row>"
        f"<table:table-row {row}>{text('nut')}<table:table-cell {b3}</table:table-cell>{one}</table:table-row>"
    )
    sheet = f'<office:spreadsheet><table:table table:name="s">{rows}</table:table></office:spreadsheet>'
    content = f"<office:document-content {spaces} {calc}><office:body>{sheet}</office:body></office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def changed(rows, change):
    book = openpyxl.load_workbook(io.BytesIO(workbook(s=rows)))
    change(book.active)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


ZERO, FIVE = "><f>C2-1</f><v>0</v>", "><v>5</v>"
ODS_ZERO = 'table:formula="of:=[.C3]-1" office:value-type="float" office:value="0"'
NEVER = "a formula in cell B3 that was never calculated. Open"
WITHOUT_VALUE = {
    "XlsxWriter": (xlsx(FIVE, ZERO), NEVER),
    "XlsxWriter, manual": (xlsx(FIVE, ZERO, MANUAL), NEVER),
    "a whole column": (xlsx(ZERO, ZERO), "cell B2 that was never"),
    "openpyxl": (workbook(s=[["part", "price", "cost"], ["bolt", 5, 1], ["nut", "=B2", 2]]), NEVER),
    "no stored text": (xlsx(FIVE, ' t="str"><f>C3</f>', BY_EXCEL), NEVER),
    "a shared formula": (xlsx(FIVE, '><f t="shared" si="0"/><v/>', BY_EXCEL), NEVER),
    "an error": (xlsx(FIVE, ' t="e"><f>1/0</f><v>#DIV/0!</v>', BY_EXCEL), "the error #DIV/0! in cell B3. Correct"),
    "ods error": (ods(ODS_ZERO + "><text:p>#DIV/0!</text:p>"), "the error #DIV/0! in cell B3"),
    "ods error code": (ods(ODS_ZERO + "><text:p>Err:502</text:p>"), "the error #Err:502 in cell B3"),
    "ods error, German": (ods(ODS_ZERO + ' calcext:value-type="error"><text:p>Fehler:502</text:p>'), "502 in cell B3"),
    "ods error, Russian": (ods(ODS_ZERO + "><text:p>#ДЕЛ/0!</text:p>"), "the error #ERROR in cell B3"),
    "ods error, Turkish": (ods(ODS_ZERO + "><text:p>#DEĞER!</text:p>"), "the error #ERROR in cell B3"),
    "ods not available, Dutch": (ods(ODS_ZERO + "><text:p>#N/B</text:p>"), "the error #N/B in cell B3"),
    "ods formula": (ods('table:formula="of:=1+1">'), NEVER),
    "ods formula with 0": (ods(ODS_ZERO + ">"), NEVER),
}


@pytest.mark.parametrize("case", WITHOUT_VALUE)
def test_a_cell_without_a_value_is_refused_only_where_it_is_used(case):
    book, message = WITHOUT_VALUE[case]
    table = read(as_text("parts", book, LIMITS))
    assert (table.label_column, table.number_columns, table.numbers(2)[0]) == (0, [1, 2], 1)
    with pytest.raises(TableError, match=message):
        table.numbers(1)


@pytest.mark.parametrize(
    ("book", "prices", "doubted"),
    [
        (xlsx(ZERO, ZERO, BY_EXCEL), [0, 0], False),
        (ods(ODS_ZERO + "><text:p>0</text:p>"), [0], False),
        (xlsx("><f>C2*2</f><v>2</v>", ZERO), [2, 0], True),
    ],
    ids=["Excel", "LibreOffice", "XlsxWriter with results"],
)
def test_a_calculated_zero_is_a_number(book, prices, doubted):
    table = read(book)
    assert table.numbers(1).tolist() == prices
    assert ["cell B3 that is read as 0" in each for each in table.warnings] == [True] * doubted


def test_all_cells_of_an_array_formula_lack_their_values():
    book = xlsx('><f t="array" ref="B2:B3">C2:C3</f><v>0</v>', "><v>0</v>")
    assert read(book).texts(1) == ("#UNCALCULATED in cell B2", "#UNCALCULATED in cell B3")


def test_a_row_of_formulas_is_neither_dropped_nor_a_gap():
    table = read(workbook(s=[["weight"], [1], [2], ["=A2+A3"]]))
    with pytest.raises(TableError, match="cell A4"):
        table.numbers(0, allow_gaps=True)


def test_a_formula_without_a_value_is_no_label_or_text():
    table = read(workbook(s=[["part", "kind", "v"], ["bolt", "steel", 1], ['="nut"', "=B2", 2]]))
    assert "cell A3" in table.label_flaw
    with pytest.raises(TableError, match="cell B3"):
        table.sound_texts(1)
    table = read(workbook(s=[["part", "v"], ['="bolt"', 1], ['="nut"', 2]]))
    assert table.labels is None
    assert "cannot label the rows" in table.warnings[0]


def test_hidden_rows_and_columns_are_read_with_a_warning_that_the_text_keeps():
    def hide(sheet):
        for row in (3, 4, 6, 9):
            sheet.row_dimensions[row].hidden = True
        sheet.column_dimensions["B"].hidden = sheet.column_dimensions["F"].hidden = True

    text = as_text("parts", changed([["part", "v"], *([name, 7] for name in "abcde")], hide), LIMITS)
    assert contents(text) == (tuple("abcde"), {"v": [7] * 5})
    rows, columns = read(text).warnings
    assert rows.startswith("Table 'parts' has hidden or filtered rows: 3 to 4, 6. ")
    assert "hidden columns: B. " in columns
    assert "filtered rows: 3. " in read(ods(">", 'table:visibility="filter"')).warnings[0]


def test_the_old_format_is_checked_too():
    table = read(Path(__file__).with_name("written_by_xlwt.xls").read_bytes())
    assert (table.texts(2), table.texts(3)) == (("#UNCALCULATED in cell C2", "4"), ("5", "#DIV/0! in cell D3"))
    assert "rows: 3. " in table.warnings[0]
    assert "columns: B. " in table.warnings[1]


def test_labels_and_headers_keep_their_spelling_beside_numbers_stored_as_text():
    rows = [[None, "price", 0.5], [10.5, "1,5", 1.125], [11, 2.25, 3]]
    expected = (("10.5", "11"), {"price": [1.5, 2.25], "0.5": [1.125, 3]})
    assert contents(workbook(s=[["Prices"], *rows])) == expected
    assert contents([dict(zip(["", "price", 0.5], row, strict=True)) for row in rows[1:]]) == expected
    sizes = [{"size": size, "price": "2.50"} for size in ("S", 10.5, "XL")]
    assert contents(sizes) == (("S", "10.5", "XL"), {"price": [2.5] * 3})


def test_midnight_is_written_like_the_other_timestamps_of_its_column():
    late, midnight, day = datetime(2024, 3, 1, 23), datetime(2024, 3, 2), date(2024, 3, 1)
    table = read(workbook(s=[["hour", "day", late, midnight], [late, day, 1, 2], [midnight, midnight, 3, 4]]))
    assert table.labels == table.headers[2:] == ("2024-03-01 23:00:00", "2024-03-02 00:00:00")
    assert table.texts(1) == ("2024-03-01", "2024-03-02")


def test_midnight_in_a_frame_reads_as_in_its_csv():
    hours = pd.date_range("2024-03-01 23:00", periods=2, freq="h", name="hour")
    frame = pd.DataFrame({"day": hours.normalize(), "end": hours, "v": [1, 2]}, hours)
    sent, saved = read(sendable("parts", frame)), read(frame.to_csv())
    assert [sent.texts(k) for k in range(3)] == [saved.texts(k) for k in range(3)]
    assert label_key(sent.labels[1]) == label_key("2024-03-02")


def with_stray(name, value):
    return changed([["part", "v"], ["bolt", 1]], lambda sheet: sheet.__setitem__(name, value))


@pytest.mark.parametrize(
    ("name", "message"),
    [("CV19000", "'1' in cell CV19000, under no header"), ("XFD1048576", "too large.* to cell XFD1048576")],
)
def test_a_stray_number_is_named(name, message):
    with pytest.raises(TableError, match=message):
        read(with_stray(name, 1))


@pytest.mark.parametrize("value", ["a note", "=SUM(B:B)"])
def test_a_stray_note_or_formula_is_left_out(value):
    table = read(with_stray("F9", value))
    assert (table.labels, table.headers) == (("bolt",), ("part", "v"))
    assert "in cell F9, under no header" in table.warnings[0]
