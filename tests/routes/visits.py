"""One request as one person: what came back, and what it wrote before it was rolled back."""

import json
import re
from copy import copy
from dataclasses import dataclass
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.models import AnonymousUser
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.handlers.base import BaseHandler
from django.db import connection, transaction
from django.http import HttpResponse
from django.template.backends.django import Template
from django.test import RequestFactory, override_settings
from django.urls import resolve

from core.desk import export
from core.desk.site import Desk

_WRITE = re.compile(r'\s*(?:INSERT(?: OR IGNORE)? INTO|UPDATE|DELETE FROM) "?(\w+)')
_TO_SIGN_IN = re.compile(r"/(accounts|admin)/login/\?next=")


def matched(address):
    return resolve(urlsplit(address).path)


@dataclass
class Visit:
    response: HttpResponse
    written: set

    @property
    def is_refused(self):
        if self.response.status_code == 302:
            return bool(_TO_SIGN_IN.match(self.response.url))
        return self.response.status_code in (401, 403, 404, 405)

    @property
    def text(self):
        return self.response.getvalue().decode(errors="ignore")


class Visitor:
    """Goes through the product's own middleware, without the test client's bookkeeping."""

    def __init__(self, world):
        self.world, self.handler, self.start = world, BaseHandler(), transaction.savepoint()
        with override_settings(
            MIDDLEWARE=[m for m in settings.MIDDLEWARE if "whitenoise" not in m]
        ):
            self.handler.load_middleware()

    def __call__(self, who, method, address, data=None, draw=True):
        """Without `draw` the view runs, but its page or its spreadsheet is left blank."""
        request, written = self._request(who, method, address, data or {}), set()
        user = copy(self.world.users.get(who, AnonymousUser()))

        def watch(execute, sql, *arguments):
            if write := _WRITE.match(sql):
                written.add(write[1])
            return execute(sql, *arguments)

        cache.clear()
        with connection.execute_wrapper(watch), pytest.MonkeyPatch.context() as patch:
            patch.setattr(auth, "get_user", lambda request: user)  # a third of a request's cost
            if not draw:
                patch.setattr(Template, "render", lambda *_, **__: "")
                patch.setattr(Desk, "get_app_list", lambda *_: [{"name": "", "models": []}])
                patch.setattr(export, "write_workbook", lambda *_: b"")
            response = self.handler.get_response(request)
        if written:
            transaction.savepoint_rollback(self.start)
        return Visit(response, written - {"django_session"})

    def _request(self, who, method, address, data):
        """It carries both the person's session and their token."""
        headers = {
            "Cookie": f"{settings.SESSION_COOKIE_NAME}={self.world.sessions.get(who, '')}",
            "Authorization": f"Bearer {self.world.secrets.get(who, '')}",
        }
        body = {}
        if method in ("post", "put"):
            body = {"data": {key: self._value(value) for key, value in data.items()}}
            if address.startswith("/api/") and bytes not in map(type, data.values()):
                body = {"data": json.dumps(body["data"]), "content_type": "application/json"}
        request = getattr(RequestFactory(), method)(address, headers=headers, **body)
        request._dont_enforce_csrf_checks = True
        return request

    def _value(self, value):
        if isinstance(value, bytes):
            return SimpleUploadedFile("файл", value)
        return self.world.fill(value) if isinstance(value, str) else value
