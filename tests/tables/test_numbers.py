"""A cell is read as the number that its writer meant, or refused by name."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiswarm.tables.errors import TableError
from tests.tables.reading import read


def column(*cells):
    return read("part\tcost\n" + "".join(f"row {k}\t{cell}\n" for k, cell in enumerate(cells))).numbers(1).tolist()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((cell, 1250.5) for cell in ("1.250,50", "$1,250.50", "1 250,5", "1'250.50", "EUR 1250,5", "1,2505E+03")),
        *((cell, -12.5) for cell in ("\u221212.5", "(12.50)", "($12.50)", "-$12.5", "$-12.5", "-12,5 kr.", "-1250%")),
        ("1,250,000", 1_250_000),
        ("1.250.000", 1_250_000),
        ("12,50,000", 1_250_000),
        ("0,250", 0.25),
        ("1000,250", 1000.25),
        (",5", 0.5),
        ("5.6%", 0.056),
        ("\uff14\uff15\uff0e\uff15", 45.5),
        ("1e\u221203", 0.001),
        ("TRUE", 1),
    ],
)
def test_a_number_as_people_write_it(cell, value):
    assert column(cell, "7") == [value, 7]


def test_another_cell_settles_what_a_mark_means():
    assert column("1,250", "2,5") == [1.25, 2.5]
    assert column("1,250", "2.5") == [1250, 2.5]
    assert read("part;a;b\nchair;1.250;2,5\n").numbers(1).tolist() == [1250]


@pytest.mark.parametrize(
    ("cell", "complaint"),
    [
        ("", "is empty"),
        *((cell, "is ambiguous") for cell in ("1,250", "1.250", "-12,500", "€1.250")),
        *(
            (cell, "not a number")
            for cell in ("n/a", "-", "#DIV/0!", "NaN", "inf", "5 kg", "1_000", "1,2,3", "(5", "5-")
        ),
        ("1e999", "too large"),
    ],
)
def test_a_bad_cell_is_named_and_never_zero(cell, complaint):
    with pytest.raises(TableError, match=rf"table 'parts', row 'row 1' \(line 3\), column 'cost' .*{complaint}"):
        column("3", cell, "4")


def test_two_decimal_marks_in_a_column_are_refused():
    with pytest.raises(TableError, match=r"has '2,5', but '1\.5' above it"):
        column("1.5", "2,5")


def test_a_bad_cell_does_no_harm_to_other_columns():
    assert read("part,a,b\nchair,,2\ntable,1,3\n").numbers(2).tolist() == [2, 3]


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=8),
    st.sampled_from([".", ".,", ". ", ".'", ",", ",.", ",\u00a0"]),
    st.sampled_from(["{}", "${}", "{} €", "Fr. {}"]),
)
def test_amounts_read_back_in_every_style(cents, marks, money):
    style = {ord("."): marks[0], ord(","): marks[1:]}
    amounts = [each / 100 for each in cents]
    assert column(*(money.format(f"{each:,.2f}".translate(style)) for each in amounts)) == amounts


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8), st.sampled_from(["", "1,5"]))
def test_records_keep_every_bit(values, note):
    assert read([{"v": value, "note": note} for value in values]).numbers(0).tolist() == values
