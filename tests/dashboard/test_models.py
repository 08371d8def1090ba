"""Models with tables in the dashboard: the form, the job's page and what-if jobs."""

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.dashboard.looking import MARKUP, downloaded, holding, posted, rows_of, shown_job
from tests.harness.calls import finish
from tests.harness.models import OVERBOOKED, PARTS, SHORT_WEEK, WORKSHOP, at_a_point, shipping

READING = "The table as it is read"


@pytest.fixture
def form(page):
    page.goto("/#/jobs/new")
    page.get_by_label("Your own formulas").check()
    return page


def start(page):
    page.get_by_role("button", name="Start the job").click()


def test_pasted_cells_to_a_labelled_result(form, embedded):
    form.get_by_role("button", name="Add a table").click()
    form.get_by_label("Table name").fill("parts")
    form.get_by_label("Cells").fill("Part\tProfit\tHours\nchair\t1.200,50\t\ntable\t1.900,00\t15\n")
    expect(form.get_by_text("row 'chair' (line 2), column 'Hours' is empty")).to_be_visible()
    form.get_by_role("button", name="Remove this variable").last.click()
    for label, text in {"Name": "make", "Lower": "0", "Upper": "", "Size": "parts"}.items():
        form.get_by_label(label, exact=True).fill(text)
    form.get_by_label("Kind", exact=True).select_option("integer")
    form.get_by_label("Goal").select_option("maximize")
    form.get_by_label("Objective").fill("sum(parts.profit * make)")
    form.get_by_label("Constraints").fill("labour (h): sum(parts.hours * make) <= 45\nsum(make[0:1]) <= 3")
    start(form)
    expect(form.get_by_role("group", name="table").locator(".error:visible")).to_have_text(holding("'Hours' is empty"))

    form.get_by_label("Cells").fill("Part\tProfit\tHours\nchair\t1.200,50\t8\ntable\t1.900,00\t15\n")
    expect(form.get_by_text("is empty")).to_have_count(0)
    expect(form.get_by_text("Not started")).to_have_count(0)
    assert rows_of(form, READING)[1] == ["chair", "1200.5", "8"]
    start(form)
    expect(form.get_by_text("succeeded", exact=True)).to_be_visible()
    assert shown_job(form, embedded.client)["result"]["best"]["value"] == 5700  # 3 tables; 1 and 3 chairs give 5,501.5
    assert rows_of(form, "make")[1:] == [["chair", "0"], ["table", "3"]]
    labour, chairs = rows_of(form, "Constraints")[1:]
    assert (labour, chairs[0], chairs[2]) == (["labour (h)", "45 <= 45", "0", "binding"], "sum(make[0:1]) <= 3", "3")


def test_a_file_in_any_encoding_or_a_sheet_of_a_workbook(form, tmp_path):
    (tmp_path / "price list.csv").write_text("Teil;Preis\nTür;1.250,50 €\n", encoding="cp1252")
    book = openpyxl.Workbook()
    for title, price in (("old", 1), ("new", 2.5)):
        sheet = book.create_sheet(title)
        sheet.append(["part", "price"])
        sheet.append(["chair", price])
    book.save(tmp_path / "book.xlsx")
    form.get_by_role("button", name="Add a table").click()
    form.get_by_label("File").set_input_files(tmp_path / "price list.csv")
    assert rows_of(form, READING)[1] == ["Tür", "1250.5"]
    assert posted(form)["problem"]["tables"] == {"price_list": "Teil;Preis\nTür;1.250,50 €\n"}

    form.get_by_label("File").set_input_files(tmp_path / "book.xlsx")
    expect(form.get_by_text("with the sheets 'old', 'new'")).to_be_visible()
    start(form)
    expect(form.get_by_label("File")).to_have_accessible_description(holding("not been read"))
    form.get_by_label("Sheet").fill("new")
    assert rows_of(form, READING)[1] == ["chair", "2.5"]
    expect(form.get_by_text("not been read")).to_have_count(0)


@pytest.mark.parametrize(
    ("label", "typed", "message"),
    [
        ("Constants and data", "a = 1\na = 2", "a is given twice"),
        ("Constants and data", "a = 1.200,50", "a: Give a number with a decimal point"),
        ("Constants and data", "a = 1\t\t3", "add a table"),
        ("Definitions", "a = r\na = h", "a is given twice"),
        ("Constraints", "a: r > 1\na: h > 1", "a is given twice"),
        ("Constraints", "in/out: r > q", "in/out: "),
    ],
)
def test_a_slip_is_refused_until_it_is_mended(form, label, typed, message):
    form.get_by_text("Constants, data and definitions").click()
    form.get_by_label(label).fill(typed)
    start(form)
    expect(form.get_by_label(label)).to_have_accessible_description(holding(message))
    form.get_by_label(label).fill("")
    expect(form.locator(".error:visible, .failure, [aria-invalid]")).to_have_count(0)


def test_edit_and_run_repeats_every_form_of_a_request(page, embedded):
    problem = {
        "tables": {"parts": PARTS, "metals": [{"metal": "tin", "weight": 7}, {"metal": "zinc", "weight": 6}]},
        "variables": [
            {"name": "free"},
            {"name": "on", "type": "binary", "size": ["parts", 2]},
            {"name": "finish", "type": "discrete", "values": ["matt, rough", "gloss"]},
            {"name": "m", "type": "discrete", "values": "metals"},
            {"name": "make", "size": "parts", "lower": [0, None], "upper": "2 * max(parts.hours, 12)"},
        ],
        "tolerance": 1e-6,
        "constants": {"grid": [[1, 2], [3, 4]], "lone": [5]},
        "minimize": "free^2 + sum(on) + metals.weight[m]",
        "constraints": {"note: first": 'finish == "gloss"', "sum(make[0:2]) >= 1": "sum(make[0:2]) >= 1"},
    }
    point = {"free": 1, "on": [[0, 1], [1, 0]], "finish": "gloss", "m": "zinc", "make": {"chair": 1, "table": 2}}
    job = finish(embedded.client, at_a_point(problem, point))
    page.goto(f"/#/jobs/{job['id']}")
    assert [row[:2] for row in rows_of(page, "Variables")[1:]] == [["free", "1"], ["finish", "gloss"], ["m", "zinc"]]
    assert rows_of(page, "on") == [["on", "0", "1"], ["chair", "0", "1"], ["table", "1", "0"]]
    page.get_by_role("link", name="Edit and run").click()
    expect(page.get_by_label(READING)).to_have_count(2)
    again = posted(page)
    assert (again["problem"], again["start"]) == (problem, job["spec"]["start"])


def test_a_large_matrix_is_cut_and_can_be_searched(page, embedded):
    page.goto(f"/#/jobs/{finish(embedded.client, shipping(200))['id']}")
    assert rows_of(page, "ship")[1:] == [[f"d{k}, s{k}", str(k + 1)] for k in range(200)]
    expect(page.get_by_text("39,800 that are 0")).to_be_visible()
    page.get_by_label("Search by name").fill("d150 s149")
    assert rows_of(page, "ship")[1:] == [["d150, s149", "0"]]
    page.get_by_text("The request, to repeat it").click()
    expect(page.get_by_label("The request as curl")).to_contain_text("@request.json")
    assert '"sum(ship)"' in downloaded(page, "request.json")


def test_labels_stay_text(page, embedded):
    problem = WORKSHOP | {
        "tables": {"parts": [{"part": label, "profit": 1} for label in (MARKUP, "__proto__", "constructor")]},
        "constraints": {MARKUP: "make <= 9"},
    }
    page.goto(f"/#/jobs/{finish(embedded.client, at_a_point(problem, [1, 2, 3]))['id']}")
    assert rows_of(page, "make")[1:] == [[MARKUP, "1"], ["__proto__", "2"], ["constructor", "3"]]
    assert rows_of(page, "Constraints")[1][0] == f"{MARKUP}[{MARKUP}]"
    assert rows_of(page, "Definitions")[1:] == [["pieces", "6"]]
    page.get_by_role("link", name="Edit and run").click()
    assert rows_of(page, READING)[1] == [MARKUP, "1"]
    assert page.locator("img[src=x]").count() == 0


def test_what_if_jobs_side_by_side(page, embedded):
    variants = {"as now": WORKSHOP, MARKUP: SHORT_WEEK, "rush order": OVERBOOKED}
    ids = [finish(embedded.client, {"problem": each, "name": name, "seed": 1})["id"] for name, each in variants.items()]
    page.goto("/#/compare?" + "&".join(f"job={each}" for each in ids))
    header, *rows = rows_of(page, "Side by side")
    assert header[1:] == list(variants)
    none = "\N{EN DASH}"
    assert rows == [
        ["Outcome", "proven optimal", "proven optimal", "infeasible"],
        ["Objective", "2200", "1600", none],
        ["make[chair]", "24", "0", none],
        ["make[table]", "14", "20", none],
    ]
