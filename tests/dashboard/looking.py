"""Reading what a page shows."""

import json
import re
import shlex
from pathlib import Path

MARKUP = "<img src=x onerror=alert(1)>'\""


def holding(part):
    return re.compile(re.escape(part))


def shown_job(page, api):
    page.wait_for_url("**/#/jobs/job_*")
    return api.get(f"/v1/jobs/{page.url.rpartition('/')[2]}").json()


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button, exact=True).first.click()
    return Path(download.value.path()).read_text()


def rows_of(page, label):
    """The text of each cell of a table, with its header."""
    rows = page.get_by_role("region", name=label, exact=True).locator("tr")
    rows.first.wait_for()
    return rows.evaluate_all("rows => rows.map((row) => [...row.cells].map((cell) => cell.textContent))")


def posted(page):
    return json.loads(shlex.split(page.get_by_label("The request as curl").inner_text())[-1])
