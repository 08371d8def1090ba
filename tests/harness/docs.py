"""Reads the examples in the docs."""

import re

from tests.harness.deployment import ROOT


def code_blocks(language, *pages):
    texts = ((ROOT / page).read_text(encoding="utf-8") for page in pages)
    return [block for text in texts for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)]
