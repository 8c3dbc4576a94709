"""What holds for every endpoint: the error's shape, and the rate limits."""

import pytest
from django.utils import timezone

from tests import factories
from tests.orem.api.programs import Program, refusal


@pytest.mark.parametrize(
    ("method", "path", "body", "expected", "words"),
    [
        ("GET", "nothing/", "", (404, "not_found"), "адреса"),
        ("GET", "register/a%0Ab/", "", (404, "not_found"), "адреса"),
        ("POST", "applications", "{}", (404, "not_found"), "косой чертой"),
        ("GET", f"applications/{10**30}/", "", (404, "not_found"), "объекта"),
        ("PATCH", "applications/", "{}", (405, "method_not_allowed"), "методом"),
        ("POST", "applications/", '{"package": {', (400, "bad_input"), "строка 1, позиция 14"),
        ("POST", "applications/", "[]", (400, "bad_input"), "объектом JSON"),
        ("POST", "applications/", "{}", (400, "bad_input"), "package: Обязательное поле"),
        ("POST", "applications/", '{"pakage": 1}', (400, "bad_input"), "Допустимы: package"),
        ("POST", "applications/", '{"\\ud800": 1}', (400, "bad_input"), "неизвестный ключ"),
        ("POST", "applications/", "[" * 10**5, (400, "bad_input"), "вложенность"),
        ("POST", "validate/", "", (400, "bad_input"), "file"),
        ("POST", "applications/1/attachments/", "{}", (415, "unsupported_media_type"), "типа"),
        ("GET", "register/?date=2025-01-01", "", (400, "bad_input"), "date: неизвестный ключ"),
        ("GET", "register/?on=31.02.2025", "", (400, "bad_input"), "on: "),
        ("GET", "register/?q=a&q=b", "", (400, "bad_input"), "несколько раз"),
        ("GET", "register/?cursor=1", "", (400, "bad_input"), "cursor: "),
        ("GET", "register/?limit=1001", "", (400, "bad_input"), "1000"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_named_in_the_one_shape(api, method, path, body, expected, words):
    response = api.send(method, path, body)

    assert refusal(response) == expected
    assert words in response.json()["error"]


def test_a_fault_of_ours_is_logged_and_tells_the_client_nothing(api, monkeypatch, caplog):
    monkeypatch.setattr("registry.selectors.held_by", lambda *_: 1 / 0)

    response = api.get("register/")

    assert refusal(response) == (500, "server_error")
    assert "division" in caplog.text
    assert "division" not in response.text


def test_the_rate_is_counted_by_user_and_by_minute(member, settings, monkeypatch):
    settings.API_RATE, settings.API_HEAVY_RATE = 4, 1
    now = timezone.now().replace(minute=0, second=45)
    monkeypatch.setattr(timezone, "now", lambda: now)
    first, second = Program(member), Program(member)

    assert [first.post("validate/", {}).status_code for _ in range(2)] == [200, 429]
    assert [second.get("me/").status_code for _ in range(3)] == [200, 200, 429]
    assert (refusal(limited := first.get("me/")), limited["Retry-After"]) == (
        (429, "throttled"),
        "15",
    )
    assert Program(factories.member()).get("me/").status_code == 200
    now = now.replace(minute=1, second=0)
    assert first.get("me/").status_code == 200
