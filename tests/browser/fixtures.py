"""Chromium against the live server. Jobs run there as soon as their transaction commits."""

import os
import shutil

import pytest

from tests.factories import PASSWORD

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PHONE = {"width": 390, "height": 844}


def chromium_path():
    names = (os.environ.get("OREM_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@pytest.fixture
def browser(live_server, transactional_db, monkeypatch):
    from playwright.sync_api import sync_playwright

    path = chromium_path() or pytest.skip("Chromium is not installed")
    # Playwright keeps an event loop in this thread, which Django would take for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield launched
        launched.close()
        from django.db import connections

        connections.close_all()


@pytest.fixture
def page_of(browser, live_server):
    """`page_of(user)` signs in as a person would. A script or CSP error fails the test."""
    faults = []

    def open_page(who=None, **options):
        context = browser.new_context(base_url=live_server.url, locale="ru-RU", **options)
        context.set_default_timeout(60_000)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
        if who is not None:
            page.goto("/accounts/login/")
            page.get_by_label("Электронная почта").fill(getattr(who, "user", who).email)
            page.get_by_label("Пароль").fill(PASSWORD)
            page.get_by_role("button", name="Войти", exact=True).click()
            page.wait_for_url(lambda url: "/accounts/login/" not in url)
        return page

    yield open_page
    assert faults == []


def assert_accessible(page):
    """axe finds nothing serious, and the page does not scroll sideways."""
    from axe_playwright_python.sync_playwright import Axe

    serious = [
        (violation["id"], [node["html"][:200] for node in violation["nodes"][:3]])
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]
    assert serious == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth"), page.url
