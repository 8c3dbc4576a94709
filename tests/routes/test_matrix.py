import re
from urllib.parse import urlencode, urlsplit

import pytest
from django.urls import get_resolver

from tests.routes.matrix import MATRIX
from tests.routes.rights import EVERYONE, MEMBERS, OWNER, REMOVED, RIVAL, STAFF, STRANGER, Route
from tests.routes.visits import Visitor, matched
from tests.routes.world import FOR_STAFF_ONLY, IN_DRAFT_ONLY

pytestmark = pytest.mark.django_db

OUTSIDERS = STRANGER | REMOVED
HUGE = str(10**30)


@pytest.fixture
def visit(world, db):
    return Visitor(world)


def patterns_of(resolver, prefix=""):
    for entry in resolver.url_patterns:
        pattern = prefix + str(entry.pattern).removeprefix("^")
        yield from patterns_of(entry, pattern) if hasattr(entry, "url_patterns") else [pattern]


def test_every_route_is_in_the_matrix(world):
    listed = {matched(world.fill(route.address)).route for route in MATRIX}
    missing = set(patterns_of(get_resolver())) - listed
    assert sorted(missing) == [], "add a line for each to tests/routes/matrix.py"


def faults(route, world, visit):
    address = world.fill(route.address)
    api_view = getattr(matched(address).func, "cls", None)
    acting = [m for m in ("post", "put", "delete") if hasattr(api_view, m)] or ["post"]
    for method in dict.fromkeys(["get", "post", *acting]):
        acts = method in acting and route.act is not None
        allowed = route.act if acts else route.read
        # Where a POST is no action, a reader may be refused or be shown the page.
        excused = allowed if method != "get" and not acts else ()
        # Drawing is most of the cost, so it is done for one reader of each kind.
        witnesses = {max(allowed & kind) for kind in (STAFF, OWNER, OUTSIDERS) if allowed & kind}
        witnesses |= allowed & RIVAL
        for who in sorted(EVERYONE):
            seen = visit(
                who, method, address, route.data, draw=method == "get" and who in witnesses
            )
            case = f"{method.upper()} as {who} ({seen.response.status_code})"
            if seen.response.status_code >= 500:
                yield f"{case} fails"
            if who not in excused and seen.is_refused == (who in allowed):
                yield f"{case} is {'refused' if seen.is_refused else 'let in'}"
            if (changed := seen.written - set(route.marks)) and (seen.is_refused or not acts):
                yield f"{case} writes to {sorted(changed)}"
            text = seen.text.replace(address, "")
            yield from (
                f"{case} sees «{each}»" for each in secrets_from(who, world) if each in text
            )


def secrets_from(who, world):
    if who in STAFF:
        return [IN_DRAFT_ONLY]
    return (
        [FOR_STAFF_ONLY] if who in OWNER else [FOR_STAFF_ONLY, IN_DRAFT_ONLY, *world.owners_words]
    )


@pytest.mark.parametrize("route", MATRIX, ids=lambda route: route.address)
def test_a_route_serves_its_people_and_nobody_else(route, world, visit):
    if found := [*faults(route, world, visit), *failures_on_bad_input(route, world, visit)]:
        pytest.fail("\n".join(found), pytrace=False)


@pytest.mark.parametrize(
    ("route", "fault"),
    [
        (Route("/gtp/{gtp.code}/", OWNER - {"viewer"}), "GET as viewer (200) is let in"),
        (Route("/gtp/{gtp.code}/", MEMBERS), "GET as rival (404) is refused"),
        (Route("/notifications/", EVERYONE), "writes to ['registry_notification']"),
        (Route("/applications/{draft.pk}/delete/", OWNER), "POST as editor (302) writes to"),
    ],
)
def test_a_wrong_line_is_noticed(route, fault, world, visit):
    assert fault in "\n".join(faults(route, world, visit))


def test_a_list_that_forgets_its_scope_is_noticed(world, visit, monkeypatch):
    from registry import selectors

    monkeypatch.setattr(selectors, "held_by", lambda participant, day: selectors.register_on(day))
    assert "GET as rival (200) sees «Заветная»" in faults(Route("/gtp/", MEMBERS), world, visit)


def failures_on_bad_input(route, world, visit):
    """Each object in the address, and each parameter that the page itself offers, is spoilt."""
    method, people = ("get", route.read) if route.read else ("post", route.act or STAFF)
    who = max(people & (route.act or people) or people)
    for name in re.finditer(r"{[^}]+}|(?<=/)1(?=/)", route.address):
        for value in (HUGE, "a%00"):
            address = route.address[: name.start()] + value + route.address[name.end() :]
            seen = visit(who, method, world.fill(address), route.data, draw=False)
            if seen.response.status_code >= 500:
                yield f"{address} fails"
    if method == "get" and not re.search(r"/(add|history|export.xlsx|\d+)/?$", route.address):
        address = world.fill(route.address)
        text = visit(who, "get", address).text
        forms = "".join(re.findall(r"<form(?![^>]*post).*?</form>", text, re.DOTALL))
        keys = {*re.findall(r'name="(\w+)"', forms), *re.findall(r"[?&;](\w+)=", text)} - {"next"}
        for value in (HUGE, "a\x00") if keys else ():
            spoilt = f"{urlsplit(address).path}?{urlencode(dict.fromkeys(keys, value))}"
            if visit(who, "get", spoilt, draw=value == HUGE).response.status_code >= 500:
                yield f"{spoilt} fails"


def test_an_address_with_a_nul_is_refused_on_sqlite_too(visit):
    for address in (
        "/documents/?kind=%00",
        "/admin/registry/gtp/%00/change/",
        "/api/v1/register/?q=%00",
    ):
        assert visit("reviewer", "get", address).response.status_code == 400


def test_a_nul_in_a_posted_code_is_no_server_error(world, visit):
    address = f"/admin/settlements/run/{world.run.pk}/export/"
    assert (
        visit("accountant", "post", address, {"participant": "a\x00"}).response.status_code == 404
    )


def test_an_unknown_host_gets_the_same_page(client):
    response = client.get("/", headers={"Host": "elsewhere.example"})
    assert (response.status_code, "Неверный запрос" in response.text) == (400, True)
