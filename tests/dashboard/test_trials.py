"""An external job's page, and extending a job."""

import random

from playwright.sync_api import expect

from optiswarm_client import Client
from tests.dashboard.looking import MARKUP, downloaded, rows_of

VARIABLES = [
    {"name": "rate", "lower": 1e-4, "upper": 1, "scale": "log"},
    {"name": "kind", "values": ["plain", MARKUP]},
    {"name": "w", "size": 2, "lower": 0, "upper": 1},
]


def test_trials_appear_as_they_come_and_their_text_stays_text(page, embedded):
    with Client(embedded.url) as client:
        external = {"parallel": 4, "constraints": 1, "goal": "maximize"}
        job = client.submit({"variables": VARIABLES, "external": external}, evaluations=4)
        page.goto(f"/#/jobs/{job.id}")
        expect(page.get_by_text("No trial is on record.")).to_be_visible()
        job.ask(4)
        expect(page.get_by_role("cell", name="running", exact=True).nth(3)).to_be_visible()
        expect(page.get_by_role("button", name="Extend")).to_be_hidden()
        told = [{"id": k, "value": k, "constraints": [k - 2.5]} for k in (1, 2, 3)]
        job.tell([{"id": 0, "failed": True, "error": MARKUP}, *told])
    expect(page.get_by_text("4 trials, of which 1 failed.")).to_be_visible()
    expect(page.get_by_role("button", name="Extend")).to_be_visible()
    header, *rows = rows_of(page, "Trials")
    assert header == ["Trial", "Status", "Value", "rate", "kind", "w[0]", "w[1]", "Constraints", "Time", "Error"]
    expected = [["3", "not feasible", "3"], ["2", "best", "2"], ["1", "succeeded", "1"], ["0", "failed", "–"]]  # noqa: RUF001
    assert ([row[:3] for row in rows], rows[-1][-1]) == (expected, MARKUP)
    page.get_by_role("radio", name="Best").check()
    assert [row[0] for row in rows_of(page, "Trials")[1:]] == ["2", "1", "3"]
    for name in header[3:7]:
        expect(page.get_by_role("img", name=f"The value against {name}").locator("canvas")).to_be_visible()


def test_a_long_job_is_read_past_one_page(page, embedded):
    with Client(embedded.url) as client:
        best = client.minimize(sum, [(0, 1)], algorithm="random-search", evaluations=1100)
    page.goto(f"/#/jobs/{best.job_id}")
    expect(page.get_by_text("1,100 trials, of which 0 failed. The table has 200 of 1,100.")).to_be_visible()
    assert rows_of(page, "Trials")[1][0] == "1099"
    assert len(downloaded(page, "Trials as CSV").splitlines()) == 1101


def test_a_noisy_job_has_a_standard_error_and_is_extended(page, embedded):
    with Client(embedded.url) as client:
        best = client.minimize(lambda x: x[0] + random.gauss(0, 0.1), [(0, 1)], noisy=True, evaluations=15)
        page.goto(f"/#/jobs/{best.job_id}")
        shown = page.locator("dt:text-is('Standard error') + dd").inner_text()
        assert float(shown) == float(f"{best.standard_error:.3g}")
        page.get_by_label("More evaluations").fill("0")
        page.get_by_role("button", name="Extend").click()
        expect(page.get_by_role("alert")).to_contain_text("evaluations")
        page.get_by_label("More evaluations").fill("7")
        page.get_by_role("button", name="Extend").click()
        page.wait_for_url(lambda url: best.job_id not in url)
        assert client.get_job(page.url.rpartition("/")[2]).spec["stop"]["evaluations"] == 7
