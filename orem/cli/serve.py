"""`orem serve`, and the server that `orem demo` shares."""

import os
import signal
import socket
import sys
from collections.abc import Callable

from core.errors import Refusal
from orem.cli.parser import Parser

THREADS = 8
MAX_REQUEST_BYTES = 110 * 1024 * 1024  # the largest upload, and its form


def main(arguments: list[str]) -> int:
    os.environ["OREM_DEMO"] = "0"
    return run("orem serve", "Сервер без демонстрационных данных.", arguments, _refuse_demo_data)


def run(name: str, description: str, arguments: list[str], prepare: Callable[[], str]) -> int:
    """Migrates, calls `prepare` and serves. `prepare` returns what to print under the address."""
    parser = Parser(prog=name, description=description)
    parser.add_argument("--port", type=int, default=8000, help="порт, по умолчанию 8000")
    parser.add_argument("--host", default="127.0.0.1", help="адрес, по умолчанию 127.0.0.1")
    options = parser.parse_args(arguments)
    try:
        listener = _bind(options.host, options.port)
        os.environ.setdefault("OREM_SITE_URL", f"http://127.0.0.1:{listener.getsockname()[1]}")
        _set_up()
        _serve(listener, prepare())
    except Refusal as refusal:
        print(refusal.message, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        pass
    return 0


def _bind(host: str, port: int) -> socket.socket:
    """Before anything slow, so that a busy port is reported at once."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, OverflowError):
        raise Refusal(
            f"Адрес {host}:{port} занят или недоступен. Укажите другой: --port N."
        ) from None
    return listener


def _set_up() -> None:
    import django
    from django.core.management import call_command

    from documents.pdf import load_weasyprint

    load_weasyprint()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "orem.settings")
    django.setup()
    call_command("migrate", verbosity=0)


def _refuse_demo_data() -> str:
    from orem.demo import loading

    if loading.is_loaded():
        raise Refusal(
            "В этой папке лежат демонстрационные данные, и смешивать их с настоящими нельзя. "
            "Укажите другую папку в OREM_DATA_DIR."
        )
    return ""


def _serve(listener: socket.socket, greeting: str) -> None:
    from django.conf import settings
    from waitress.server import create_server

    from orem.worker import start_embedded
    from orem.wsgi import application

    server = create_server(
        application, sockets=[listener], threads=THREADS, max_request_body_size=MAX_REQUEST_BYTES
    )
    if settings.EMBEDDED_WORKER:
        start_embedded()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(f"ОРЭМ работает: {settings.SITE_URL}/\nДанные: {settings.DATA_DIR}", flush=True)
    print(greeting, flush=True)
    server.run()
