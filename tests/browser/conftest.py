"""Chromium, as found on the PATH, for `make test-browser`."""

import shutil

import pytest
from imports import ROOT
from playwright.sync_api import expect, sync_playwright

FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="session")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (program := next(found, None)):
        pytest.fail("these tests need chromium on the PATH", pytrace=False)
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def screenshot():
    def take(page, name):
        page.screenshot(path=ROOT / "scratch" / "screenshots" / f"{name}.png")

    return take
