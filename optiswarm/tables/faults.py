"""A workbook's cell that has no value, as it is written in the CSV text that a job keeps."""

import re

UNCALCULATED = "#UNCALCULATED"
RECALCULATE = (
    "Open the workbook in a spreadsheet program, recalculate it (in LibreOffice with Ctrl+Shift+F9) and save it, "
    "or write values in place of formulas."
)
_FAULT = re.compile(r"(#[A-Za-z]\S*) in cell ([A-Z]+[0-9]+)")


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def cell_name(row: int, column: int) -> str:
    """Both count from 0."""
    return f"{column_letters(column)}{row + 1}"


def fault_cell(fault: str, row: int, column: int) -> str:
    """`fault` is UNCALCULATED, or the error that the cell shows."""
    error = "#" + fault.removeprefix("#")
    return f"{error if re.fullmatch('#[A-Za-z][!-~]{1,30}', error) else '#ERROR'} in cell {cell_name(row, column)}"


def is_fault(cell: str) -> bool:
    return _FAULT.fullmatch(cell) is not None


def is_uncalculated(cell: str) -> bool:
    return cell.startswith(UNCALCULATED) and is_fault(cell)


def fault_complaint(cell: str) -> str | None:
    """It continues a sentence that has named the row and the column."""
    if not (found := _FAULT.fullmatch(cell)):
        return None
    if found[1] == UNCALCULATED:
        return f"has a formula in cell {found[2]} that was never calculated. {RECALCULATE}"
    return f"has the error {found[1]} in cell {found[2]}. Correct its formula, enter a value, or delete the row."
