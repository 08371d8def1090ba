"""How far to trust an answer: the dashboard says what the command line says."""

import pytest
from playwright.sync_api import expect

from optiswarm.wording.verdicts import short_verdict, verdict
from tests.dashboard.looking import holding, rows_of
from tests.harness.calls import finish
from tests.harness.models import IN_FRACTIONS, LINE, OVERBOOKED, UNBOUNDED


def result(status=None, feasible=True, **more):
    return {"best": {"feasible": feasible}, "optimality": status and {"status": status, **more}}


def front(status, method):
    return result(status, method=method) | {"best": {"feasible": True, "values": [1, 2]}}


WORDS = [
    (front("proven", "boxes"), "Proven optimal; no point of the front is missing", "proven optimal"),
    (front("proven", "tracing"), "Part of the front; no design near the compromise beats it", "best found"),
    (front("local", "tracing"), "Part of the front; no design near the compromise beats it", "best found"),
    (front("unknown", None), "Best found; not proven optimal", "best found"),
    (result(), None, "best found"),
    (result("proven", gap=0), "Proven optimal", "proven optimal"),
    (result("unknown", gap=0.02), "Best found; within 2% of the bound", "best found"),
    (result("unknown", gap=0.07), "Best found; within 7% of the bound", "best found"),
    (result("local", gap=0.012301), "Best found; within 1.3% of the bound", "best found"),
    (result("local", gap=12.31), "Best found; within 1,300% of the bound", "best found"),
    (result("unknown", gap=0.0), "Best found; within 0.0001% of the bound", "best found"),
    (result("local", gap=None), "Locally optimal; a better answer may lie elsewhere", "best found"),
    (result("unknown"), "Best found; not proven optimal", "best found"),
    (result("unknown", False, gap=0.1), "No feasible point found, though one may exist", "no feasible point"),
    (result(None, False), "No feasible point found, though one may exist", "no feasible point"),
    (result("infeasible", False, conflict=None), "No solution: the constraints cannot all hold", "infeasible"),
    (result("infeasible", False, conflict=["a"]), "No solution: a cannot hold", "infeasible"),
    (result("infeasible", False, conflict=[*"ab"]), "No solution: a and b conflict", "infeasible"),
    (
        result("infeasible", False, conflict=[*"abcdefg"]),
        "No solution: a, b, c, d, e and 2 more conflict",
        "infeasible",
    ),
    (
        result("unbounded"),
        "Unbounded: the objective improves without limit, so a bound or a constraint is missing",
        "unbounded",
    ),
]


def test_both_use_the_same_words(page):
    results, expected = [each for each, *_ in WORDS], [words for _, *words in WORDS]
    assert [[verdict(each), short_verdict(each)] for each in results] == expected
    page.goto("/")
    script = """async (results) => {
        const { verdict, shortVerdict } = await import("/dashboard/parts/verdict.js");
        return results.map((each) => [verdict(each), shortVerdict(each)]);
    }"""
    assert page.evaluate(script, results) == expected


def test_a_proof_and_shadow_prices(page, embedded):
    page.goto(f"/#/jobs/{finish(embedded.client, {'problem': IN_FRACTIONS})['id']}")
    expect(page.get_by_role("heading", level=2).first).to_have_text("Proven optimal")
    assert [row[3] for row in rows_of(page, "Constraints")] == ["Shadow price", "4", "1"]


@pytest.mark.parametrize(
    ("problem", "status", "words"),
    [(OVERBOOKED, "infeasible", "No solution: labour and orders conflict"), (UNBOUNDED, "unbounded", "Unbounded: ")],
)
def test_no_answer_is_not_shown_as_a_success(page, embedded, problem, status, words):
    finish(embedded.client, {"problem": problem, "name": "hopeless", "tags": [f"page-{status}"]})
    page.goto(f"/#/jobs?tag=page-{status}")
    assert rows_of(page, "Jobs")[1][2:4] == [status, "\N{EN DASH}"]
    page.get_by_role("link", name="hopeless").click()
    expect(page.get_by_role("heading", level=2).first).to_have_text(holding(words))
    expect(page.get_by_text("It is not an answer")).to_be_visible()
    expect(page.get_by_text("succeeded")).to_have_count(0)


def test_a_conflict_is_shown_with_its_halves_and_bounds(page, embedded):
    problem = {
        "variables": [{"name": "x"}, {"name": "y", "upper": 3}],
        "minimize": "x",
        "constraints": {"range": "2 <= x <= 5", "need": "x + y >= 9"},
    }
    page.goto(f"/#/jobs/{finish(embedded.client, {'problem': problem})['id']}")
    assert rows_of(page, "Bounds in conflict")[1:] == [["y", "at most 3"]]
    expect(page.locator("td .tag.bad")).to_have_text(["upper limit in conflict", "in conflict"])


@pytest.mark.parametrize(
    ("model", "read"),
    [("a + b * seen.t", ["3", "4", "3.7", "3", "0.3"]), ("a + b * seen.t + 0 * other", ["4", "3", "2.1", "4", "0.9"])],
)
def test_a_fit_is_plotted_against_its_one_column_or_else_by_row(page, embedded, model, read):
    problem = LINE | {"data": {"other": [5, 6, 7, 9]}, "minimize": f"sum(({model} - seen.y)^2)"}
    page.goto(f"/#/jobs/{finish(embedded.client, {'problem': problem})['id']}")
    assert [row[:3] for row in rows_of(page, "Variables")[1:]] == [["a", "1.3", "0.7937"], ["b", "0.8", "0.4243"]]
    for name, last_point in (("fitted curve", read[:3]), ("The residuals", [*read[3:], "0"])):
        chart = page.get_by_role("img", name=name)
        chart.locator(".u-over").hover(position={"x": chart.locator(".u-over").bounding_box()["width"] - 5, "y": 20})
        expect(chart.locator(".u-value")).to_have_text(last_point)


def test_a_fits_warning(page, embedded):
    bounded = LINE | {"variables": [{"name": "a"}, {"name": "b", "upper": 0.5}]}
    job = finish(embedded.client, {"problem": bounded})
    page.goto(f"/#/jobs/{job['id']}")
    expect(page.get_by_text(job["result"]["fit"]["warnings"][0])).to_have_count(1)
