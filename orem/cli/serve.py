"""`orem serve`, and the server that `orem demo` shares."""

import os
import socket
from collections.abc import Callable
from contextlib import nullcontext

from django.conf import settings
from django.db import connection

from core.errors import Refusal
from documents.pdf import load_weasyprint
from orem.cli.installation import starting, stop_request
from orem.cli.parser import Parser

_BUSY = "Адрес {}:{} занят или недоступен. Укажите другой: --port N."


def main(arguments: list[str]) -> int:
    os.environ["OREM_DEMO"] = "0"
    return run("orem serve", "Сервер без демонстрационных данных.", arguments, _first_step)


def run(name: str, description: str, arguments: list[str], prepare: Callable[[], str]) -> int:
    """Migrates, calls `prepare` and serves. `prepare` returns what to print under the address."""
    parser = Parser(prog=name, description=description)
    parser.add_argument("--port", type=int, default=8000, help="порт, по умолчанию 8000")
    parser.add_argument("--host", default="127.0.0.1", help="адрес, по умолчанию 127.0.0.1")
    options = parser.parse_args(arguments)
    with _bind(options.host, options.port) as listener:
        os.environ.setdefault("OREM_SITE_URL", f"http://127.0.0.1:{listener.getsockname()[1]}")
        load_weasyprint()
        with starting():
            greeting = prepare()
        _serve(listener, greeting)
    return 0


def _bind(host: str, port: int) -> socket.socket:
    """Before anything slow, so that a busy port is reported at once."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, OverflowError):
        raise Refusal(_BUSY.format(host, port)) from None
    return listener


def _first_step() -> str:
    from core.models import User

    return "" if User.objects.exists() else "Создайте первого администратора: orem init"


def _serve(listener: socket.socket, greeting: str) -> None:
    from orem import server, worker

    try:
        listener.listen()
    except OSError:  # taken while we were migrating
        raise Refusal(_BUSY.format(*listener.getsockname())) from None
    web, stopping = server.create(listener), stop_request()
    with worker.embedded(stopping) if settings.EMBEDDED_WORKER else nullcontext():
        connection.close()
        address = f"ОРЭМ работает: {settings.SITE_URL}/\nДанные: {settings.DATA_DIR}"
        print(f"{address}\n{greeting}".strip(), flush=True)
        server.run(web, stopping)
