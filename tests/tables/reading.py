"""What the tests of the table reader share."""

import io

import openpyxl

from optiswarm.config.limits import Limits
from optiswarm.tables.reading import read_table

LIMITS = Limits()


def read(source, limits=LIMITS, **options):
    return read_table("parts", source, limits, **options)


def contents(source, **options):
    """The labels, and each column of numbers by its header."""
    table = read(source, **options)
    return table.labels, {table.headers[k]: table.numbers(k).tolist() for k in table.number_columns}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
