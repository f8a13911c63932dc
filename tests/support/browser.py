"""Debian's chromium, through Playwright."""

import contextlib

from playwright.sync_api import expect, sync_playwright

from tests.support.needs import program

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
]
expect.set_options(timeout=30_000)


@contextlib.contextmanager
def browser_page(**options):
    """A page on which any script error fails the test."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=QUIET)
        page, errors = browser.new_context(**options).new_page(), []
        page.on("pageerror", lambda error: errors.append(error.stack))
        try:
            yield page
        finally:
            browser.close()
        assert not errors


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def go(page, *links):
    """Follow these links of the header."""
    for link in links:
        page.get_by_role("navigation").get_by_role("link", name=link, exact=True).click()
