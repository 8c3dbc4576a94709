"""One line of JSON for each event, with the request that caused it and with no secret."""

import json
import logging
import re
import time
from collections.abc import Callable
from contextvars import ContextVar
from datetime import UTC, datetime
from functools import cached_property
from uuid import uuid4

from django.conf import settings
from django.http import HttpRequest, HttpResponse

logger = logging.getLogger("orem.requests")

View = Callable[[HttpRequest], HttpResponse]

HIDDEN = "[hidden]"
_TELLTALE = re.compile(
    r"(?<=/password/reset/key/)(?!done/)[^/\s'\"]+"  # a link that sets a password
    r"|(?<=://)[^/\s@]*:[^/\s]*(?=@)"  # a password in an address
)
_request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        # Django logs a failed response after the middleware has returned, but names the request.
        request_id = _request_id.get() or getattr(getattr(record, "request", None), "id", None)
        event = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "request_id": request_id,
            "message": record.getMessage(),
            **getattr(record, "details", {}),
            "exception": self.formatException(record.exc_info) if record.exc_info else None,
        }
        shown = {key: self._hide(value) for key, value in event.items() if value is not None}
        return json.dumps(shown, ensure_ascii=False)

    def _hide(self, value: object) -> object:
        if not isinstance(value, str):
            return value
        for secret in self._secrets:
            value = value.replace(secret, HIDDEN)
        return _TELLTALE.sub(HIDDEN, value)

    @cached_property
    def _secrets(self) -> list[str]:
        secrets = (
            settings.SECRET_KEY,
            settings.KEY_SECRET,
            settings.EMAIL_HOST_PASSWORD,
            settings.DATABASES["default"].get("PASSWORD"),
            settings.STORAGES["default"].get("OPTIONS", {}).get("secret_key"),
        )
        # To hide a password such as "orem" would only show where it stands.
        return [secret for secret in secrets if isinstance(secret, str) and len(secret) >= 8]


def log_requests(get_response: View) -> View:
    """Middleware. The query string, the headers and the body are never logged."""

    def respond(request: HttpRequest) -> HttpResponse:
        given = request.headers.get("X-Request-ID", "")
        request_id = given if re.fullmatch(r"[A-Za-z0-9_-]{8,64}", given) else uuid4().hex
        vars(request)["id"] = request_id
        reset, started = _request_id.set(request_id), time.perf_counter()
        try:
            response = get_response(request)
            response["X-Request-ID"] = request_id
            if not request.path.startswith(str(settings.STATIC_URL)):
                details = {
                    "status": response.status_code,
                    "ms": round((time.perf_counter() - started) * 1000),
                    "client": request.META.get("REMOTE_ADDR"),
                    # Only if it is known already: a log line is worth no query.
                    "user": getattr(vars(request).get("_cached_user"), "pk", None),
                }
                logger.info("%s %s", request.method, request.path, extra={"details": details})
            return response
        finally:
            _request_id.reset(reset)

    return respond
