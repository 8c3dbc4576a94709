import json
import logging

import pytest

from orem.logs import JsonFormatter
from tests import factories


@pytest.fixture
def events(caplog):
    caplog.handler.setFormatter(JsonFormatter())
    caplog.set_level(logging.INFO, "orem")
    return lambda: [json.loads(line) for line in caplog.text.splitlines()]


def test_a_request_is_one_line_with_its_id_and_user(client_of, events):
    member = factories.member()
    response = client_of(member).get("/?q=private")
    (event,) = events()
    assert event["request_id"] == response["X-Request-ID"]
    assert (event["message"], event["status"], event["user"]) == ("GET /", 200, member.user.pk)


def test_a_proxys_request_id_is_kept_if_it_looks_like_one(client):
    def answer_to(given):
        return client.get("/nowhere", headers={"X-Request-ID": given})["X-Request-ID"]

    assert answer_to("from-the-proxy-17") == "from-the-proxy-17"
    assert answer_to('"}, {"level": "error"').isalnum()


def test_a_link_that_sets_a_password_is_hidden(db, client, events):
    client.get("/accounts/password/reset/key/1-cx7a0b-0123456789abcdef/")
    assert [event["message"] for event in events()] == [
        "GET /accounts/password/reset/key/[hidden]/"
    ]


def test_a_failure_is_one_line_with_the_request_and_no_secret(
    client, events, monkeypatch, settings
):
    def fail(*_):
        raise RuntimeError(f"{settings.KEY_SECRET}\nredis://:hunter2@localhost/0")

    monkeypatch.setattr("documents.views.VerifyForm", fail)
    client.raise_request_exception = False
    response = client.get("/verify/")
    failure, request = events()
    assert failure["request_id"] == request["request_id"] == response["X-Request-ID"]
    assert failure["exception"].endswith("RuntimeError: [hidden]\nredis://[hidden]@localhost/0")
