"""A client of the API, as a participant's or the operator's program would be."""

import json

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from orem.api import tokens
from orem.api.scopes import scopes_open_to
from registry.access import membership_of


def issue(who, scopes=None, **options):
    """By default with every scope that the person may have."""
    user = getattr(who, "user", who)
    defaults = {"name": f"Программа {user.api_tokens.count()}", "days": 30, "now": timezone.now()}
    scopes = scopes or scopes_open_to(user, membership_of(user))
    return tokens.issue(user=user, scopes=scopes, **defaults | options)


class Program:
    def __init__(self, who, scopes=None, **options):
        self.token, self.secret = issue(who, scopes, **options)
        self.client = Client(headers={"Authorization": f"Bearer {self.secret}"})

    def get(self, path, **query):
        return self.client.get(f"/api/v1/{path}", query)

    def send(self, method, path, body, key=None):
        """Text goes as it is, so that a test can spell its own JSON."""
        text = body if isinstance(body, str | bytes) else json.dumps(body)
        headers = {} if key is None else {"Idempotency-Key": key}
        return self.client.generic(
            method, f"/api/v1/{path}", text, "application/json", headers=headers
        )

    def post(self, path, body="", key=None):
        return self.send("POST", path, body, key)

    def put(self, path, body):
        return self.send("PUT", path, body)

    def delete(self, path):
        return self.client.delete(f"/api/v1/{path}")

    def upload(self, path, name, content, **fields):
        data = {"file": SimpleUploadedFile(name, content)} | fields
        return self.client.post(f"/api/v1/{path}", data)

    def read(self, path, **query):
        return answer(self.get(path, **query))

    def all(self, path, **query):
        """Every row of a list, through its `next` links."""
        page = self.read(path, **query)
        rows = page["results"]
        while page["next"]:
            page = answer(self.client.get(page["next"]))
            rows += page["results"]
        return rows


def answer(response, status=200):
    content = response.getvalue()
    assert response.status_code == status, content.decode()
    assert response["Content-Type"] == "application/json"
    return json.loads(content, parse_float=_no_float)


def refusal(response):
    """The status and the code of an error, which must have the one shape and speak Russian."""
    body = answer(response, response.status_code)
    assert set(body) == {"error", "code", "findings"}, body
    assert any("а" <= letter <= "я" for letter in body["error"]), body
    return response.status_code, body["code"]


def _no_float(text):
    raise AssertionError(f"{text} went out as a JSON float")
