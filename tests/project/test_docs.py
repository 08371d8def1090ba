import json
import re

import pytest

from optiswarm.config.limits import Limits
from optiswarm.config.settings import Settings
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.job import JobSpec
from scripts.write_catalog_docs import pages
from tests.harness.deployment import ROOT
from tests.harness.docs import PAGES, blocks_in


@pytest.mark.parametrize("name", list(pages()))
def test_a_generated_page_is_current(name):
    assert (ROOT / name).read_text(encoding="utf-8") == pages()[name], "run python scripts/write_catalog_docs.py"


def test_every_setting_and_limit_is_documented():
    page = (ROOT / "docs/operating.md").read_text(encoding="utf-8")
    for name in Settings.model_fields.keys() - {"limits"}:
        assert f"`OPTISWARM_{name.upper()}`" in page
    for name, field in Limits.model_fields.items():
        assert f"| `OPTISWARM_MAX_{name.upper()}` | {field.default:,} |" in page


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page in map(ROOT.joinpath, PAGES):
        links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)"#]*)#?([^)"]*)', page.read_text(encoding="utf-8"))
        for path, anchor in links:
            target = page.parent / (path or page.name)
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors_of(target), (page.name, path, anchor)


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page for page in PAGES if f"]({page})" not in readme] == ["README.md"]


def test_every_request_in_the_docs_is_accepted():
    blocks = [block for page in PAGES for block in blocks_in((ROOT / page).read_text(encoding="utf-8"))]
    requests = [json.loads(block.text) for block in blocks if block.language == "json" and not block.file]
    assert len(requests) >= 4
    for request in requests:
        (JobSpec if "problem" in request else ExperimentSpec).model_validate(request).accept(Limits())
