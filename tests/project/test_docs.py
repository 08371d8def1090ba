import re

import pytest

from optiswarm.limits import Limits
from optiswarm.settings import Settings
from scripts.write_catalog_docs import pages
from tests.harness.deployment import ROOT


@pytest.mark.parametrize("name", list(pages()))
def test_a_generated_page_is_current(name):
    assert (ROOT / name).read_text(encoding="utf-8") == pages()[name], "run python scripts/write_catalog_docs.py"


def test_every_setting_and_limit_is_documented():
    page = (ROOT / "docs/operating.md").read_text(encoding="utf-8")
    for name in Settings.model_fields.keys() - {"limits"}:
        assert f"`OPTISWARM_{name.upper()}`" in page
    for name, field in Limits.model_fields.items():
        assert f"| `OPTISWARM_MAX_{name.upper()}` | {field.default:,} |" in page


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
