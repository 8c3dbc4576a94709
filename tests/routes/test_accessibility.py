"""axe on a phone, on every portal page of the matrix, so that a new page cannot be forgotten."""

import pytest
from django.conf import settings

from tests.browser.fixtures import PHONE, assert_accessible
from tests.routes.matrix import ACCOUNT, PORTAL, PUBLIC
from tests.routes.visits import Visitor, matched
from tests.routes.world import World, without_slow_work

READERS = ("stranger", "manager", "signatory")
# These get axe in their own packages' browser tests, in more of their states.
CHECKED_ELSEWHERE = {
    "applications": "list new detail form_3b1 form_5 attachments check delete withdraw",
    "settlements": "months run lines changes explain reconciliation",
    "ledger": "statement contract",
    "hourly": "calculation coverage",
    "documents": "list detail verify",
}


def pages(world):
    """Each address that shows a page, with one of the people it shows it to."""
    visit = Visitor(world)
    yield "manager", "/no/such/page/"
    yield "manager", "/gtp/?q=%00"
    yield "viewer", "/organisation/invite/"  # a refusal
    for route in (*PUBLIC, *ACCOUNT, *PORTAL):
        match = matched(address := world.fill(route.address))
        if match.url_name in CHECKED_ELSEWHERE.get(match.namespace, "").split():
            continue
        for who in (reader for reader in READERS if reader in route.read):
            response = visit(who, "get", address).response
            if response.status_code == 200:
                if response["Content-Type"].startswith("text/html"):
                    yield who, address
                break


@pytest.mark.browser
def test_every_portal_page_is_accessible_on_a_phone(page_of, live_server):
    def open_as(who, address):
        cookie = {"name": settings.SESSION_COOKIE_NAME, "value": world.sessions.get(who, "none")}
        page.context.add_cookies([cookie | {"url": live_server.url}])
        page.goto(address)
        assert page.url == live_server.url + address

    with without_slow_work():
        world, page = World(), page_of(viewport=PHONE)
        found = list(pages(world))
        assert {"/", "/api/v1/", "/accounts/login/", "/gtp/"} < {address for _, address in found}
        for who, address in found:
            open_as(who, address)
            page.evaluate("document.querySelector('details.operation')?.toggleAttribute('open')")
            assert_accessible(page)

        open_as("manager", "/accounts/tokens/new/")
        page.get_by_label("Название").fill("Учётная система")
        page.get_by_label("Чтение документов").check()
        page.get_by_role("button", name="Выпустить токен").click()
        page.get_by_text("Скопируйте токен сейчас").wait_for()
        assert_accessible(page)
