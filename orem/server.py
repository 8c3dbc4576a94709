"""Waitress, taught to refuse a huge upload in Russian and to finish its requests when stopped."""

import socket
import threading
import time
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.server import create_server
from waitress.task import ErrorTask
from waitress.utilities import RequestEntityTooLarge

from core import jsonio
from core.files import MAX_FILE_BYTES, MEGABYTE
from orem.wsgi import application

THREADS = 8
CONNECTIONS = 500  # a browser keeps up to six
MAX_REQUEST_BYTES = MAX_FILE_BYTES + 10 * MEGABYTE  # the largest upload, and its form
GRACE_SECONDS = 30
TOO_LARGE = (
    f"Файл больше {MAX_FILE_BYTES // MEGABYTE} МБ и не принят. "
    "Уменьшите его или разделите на части."
)


def create(listener: socket.socket) -> Any:
    proxy: dict[str, Any] = {}
    if settings.TRUSTED_PROXY:
        proxy = {
            "trusted_proxy": settings.TRUSTED_PROXY,
            "trusted_proxy_count": settings.PROXY_COUNT,
            "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"},
            "log_untrusted_proxy_headers": settings.TRUSTED_PROXY != "*",
        }
    server: Any = create_server(
        application,
        sockets=[listener],
        threads=THREADS,
        connection_limit=CONNECTIONS,
        max_request_body_size=MAX_REQUEST_BYTES,
        ident="orem",
        **proxy,
    )
    server.channel_class = _Channel
    return server


def run(server: Any, stopping: threading.Event) -> None:
    """Once `stopping` is set, it takes no new connection and answers the requests in hand."""

    def turn() -> None:
        wasyncore.loop(timeout=0.5, use_poll=True, map=server._map, count=1)

    while not stopping.is_set():
        turn()
    wasyncore.dispatcher.close(server)  # `server.close` would also silence the working threads
    deadline = time.monotonic() + GRACE_SECONDS
    while time.monotonic() < deadline and any(
        channel.request or channel.requests or channel.total_outbufs_len
        for channel in server.active_channels.values()
    ):
        turn()


class _ErrorTask(ErrorTask):
    channel: Any
    request: Any

    def execute(self) -> None:
        if not isinstance(self.request.error, RequestEntityTooLarge):
            return super().execute()
        if self.request.path.startswith("/api/"):
            kind = "application/json"
            text = jsonio.dumps({"error": TOO_LARGE, "code": "too_large", "findings": []})
        else:
            context = {"refusal": TOO_LARGE, "operator_name": settings.OPERATOR_NAME}
            kind, text = "text/html", render_to_string("413.html", context)
        self.channel.has_unread_body = True
        self.status = "413 Content Too Large"
        self.response_headers = [("Content-Type", f"{kind}; charset=utf-8")]
        self.set_close_on_finish()
        self.content_length = len(text.encode())
        return self.write(text.encode())


class _Channel(HTTPChannel):
    error_task_class = _ErrorTask
    has_unread_body = False
    request: Any
    _map: Any

    def send_continue(self) -> None:
        if not self.request.error:
            super().send_continue()

    def handle_close(self) -> None:
        if self.has_unread_body and self.socket:
            self.has_unread_body = False
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)
                _Drain(self.socket.dup(), self._map)
        super().handle_close()


class _Drain(wasyncore.dispatcher):
    """Discards the rest of a refused upload. A plain close would reset the connection, and the
    browser would show a network error in place of the answer."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.connected = True
        self.deadline = time.monotonic() + GRACE_SECONDS

    def writable(self) -> bool:
        return False

    def handle_read(self) -> None:
        self.recv(MEGABYTE)

    def readable(self) -> bool:
        if time.monotonic() > self.deadline:
            self.close()
        return self.connected

    def handle_close(self) -> None:
        self.close()
