"""Chromium. Any script error or breach of the content policy fails a test."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness.programs import find_program

QUIET = "--disable-background-networking --disable-component-update --disable-sync --disable-quic --disable-gpu"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    # The whole browser builds a window for each test, which takes longer than most tests do.
    program = os.environ.get("CHROMIUM") or shutil.which("chromium-headless-shell") or find_program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET.split())


@pytest.fixture
def page(browser, embedded):
    faults = []
    with browser.new_context(base_url=embedded.url) as context:
        opened = context.new_page()
        opened.on("pageerror", lambda error: faults.append(error))
        opened.on(
            "console", lambda line: line.type == "error" and "Failed to load" not in line.text and faults.append(line)
        )
        opened.on("request", lambda sent: "//127.0.0.1:" in sent.url or faults.append(sent.url))
        yield opened
    assert not faults
