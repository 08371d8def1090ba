"""POST /v1/tables"""

from base64 import b64encode

import pytest

from tests.harness.calls import refusal


@pytest.fixture
def read(embedded):
    return lambda table: embedded.client.post("/v1/tables", json={"name": "parts", "table": table})


def test_a_file_comes_back_as_text_that_reads_the_same(read):
    saved = "Preise\r\n\r\nTeil;Preis;Rabatt;Art\r\nTür;1.250,50 €;5%;Holz\r\nBank;80,00 €;;Stein\r\n".encode("cp1252")
    found = read({"base64": b64encode(saved).decode()}).json()
    labels, price, discount, kind = found["columns"]
    assert (found["rows"], labels["kind"], labels["cells"], kind["kind"]) == (2, "labels", ["Tür", "Bank"], "text")
    assert (price["cells"], price["error"]) == ([1250.5, 80], None)
    assert "row 'Bank' (line 5), column 'Rabatt' is empty" in discount["error"]
    assert read(found["text"]).json() == found | {"text": None}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("stool,27.25-", "'27.25-', which is not a number"),
        ("stool,about 45", "'about 45', which is not a number"),
        ("stool,#DIV/0!", "'#DIV/0!', which is not a number"),
        ("stool,NaN", "'NaN', which is not a number"),
        (",(EUR)", "no label in line 4"),
        ("Total,125", "looks like a total"),
    ],
)
def test_what_spreadsheets_add_is_named(read, rows, message):
    found = read(f"part,price\nchair,45\ntable,80\n{rows}\n").json()
    assert message in " ".join([*found["warnings"], *(column["error"] or "" for column in found["columns"])])


@pytest.mark.parametrize(
    ("table", "pointer", "message"),
    [
        ("", "/table", "'parts' is empty"),
        ("part,price\n", "/table", "only one line"),
        ("a,a\n1,2\n", "/table", "two columns called 'a'"),
        ({"base64": "!"}, "/table/base64", "not base64"),
        (7, "/table", "Give CSV text"),
    ],
)
def test_refusals(read, table, pointer, message):
    place, detail = refusal(read(table))
    assert place == pointer
    assert message in detail
