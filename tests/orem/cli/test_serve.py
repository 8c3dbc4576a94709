"""`orem demo` and `orem serve` as real processes."""

import json
import signal
import socket
import sqlite3
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPResponse

import pytest

from tests.orem.demo_walk import walk_the_demo
from tests.servers import wait_for

WITHOUT_PANGO = """
import sys, cffi
def dlopen(self, name, flags=0): raise OSError(f"cannot load library {name}")
cffi.FFI.dlopen = dlopen
from orem.cli import main
sys.exit(main())
"""
INTERRUPTED = """
from django.utils import timezone
from core.models import Job
from documents.jobs import sign_head
sign_head.enqueue(key="interrupted", now=timezone.now())
Job.objects.update(state="running", attempts=1, heartbeat_at=timezone.now())
"""


def ask(site, query):
    with closing(sqlite3.connect(site.data / "orem.sqlite3")) as database:
        return database.execute(query).fetchone()[0]


def connect(web):
    return socket.create_connection(("127.0.0.1", web.port), timeout=60)


def answer(connection):
    response = HTTPResponse(connection)
    response.begin()
    return response.status, response.read().decode()


def test_the_demo_loads_once_and_stays_apart_from_real_data(site):
    web = site.serve("demo").start()
    assert "signatory@demo.example" in web.log()
    walk_the_demo(site, web)
    runs = ask(site, "SELECT count(*) FROM settlements_run")
    assert web.stop() == 0

    web.start()
    assert web.log().count("Готовлю демонстрационные данные") == 1
    assert ask(site, "SELECT count(*) FROM settlements_run") == runs
    assert (web.stop(), web.events()) == (0, [])
    assert "демонстрационные данные" in site.refusal("serve", "--port", 0)


def test_the_demo_stays_out_of_a_real_installation(founded):
    assert "уже есть настоящие пользователи" in founded.refusal("demo", "--port", 0)


def test_a_busy_port_is_reported_before_anything_is_made(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"127.0.0.1:{port} занят" in site.refusal("demo", "--port", port)
    assert not site.data.exists()


def test_without_pango_it_says_what_to_install(site):
    site.program = [sys.executable, "-c", WITHOUT_PANGO]
    assert "apt install libpango-1.0-0" in site.refusal("demo", "--port", 0)


def test_a_database_of_a_later_release_is_left_alone(founded):
    with closing(sqlite3.connect(founded.data / "orem.sqlite3")) as database, database:
        database.execute("INSERT INTO django_migrations VALUES (9999, 'core', '9', '2030-01-01')")
    assert "более новой версией" in founded.refusal("serve", "--port", 0)


def test_an_interrupted_job_does_not_wait_for_its_lease(founded):
    founded.python(INTERRUPTED)
    web = founded.serve(OREM_JOB_LEASE_SECONDS="3600").start()
    state = "SELECT state FROM core_job WHERE key = 'interrupted'"
    assert wait_for(lambda: ask(founded, state) == "done", web.log)


def test_sigterm_lets_a_request_in_hand_finish(founded):
    def is_closed():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", web.port)) != 0

    web = founded.serve().start()
    with connect(web) as slow:
        slow.sendall(b"GET /accounts/login/ HTTP/1.1\r\n")
        web.get("/healthz")  # by its answer, the server has read the line above too
        web.child.send_signal(signal.SIGTERM)
        wait_for(is_closed, "the port to close")
        slow.sendall(b"Host: localhost\r\n\r\n")
        assert answer(slow)[0] == 200
    assert web.child.wait(timeout=60) == 0


def test_an_oversized_upload_is_refused_from_its_headers(founded):
    web, size = founded.serve().start(), 120 * 1024 * 1024
    head = "POST {} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {}\r\n{}\r\n"
    with connect(web) as program:  # it sends no body until it is told to
        program.sendall(head.format("/api/v1/check", size, "Expect: 100-continue\r\n").encode())
        status, text = answer(program)
    assert (status, json.loads(text)["code"]) == (413, "too_large")

    with connect(web) as browser:  # it sends everything before it reads
        browser.sendall(head.format("/verify/", size, "").encode() + bytes(size))
        status, text = answer(browser)
    assert (status, "Файл больше 100 МБ" in text) == (413, True)


@pytest.mark.parametrize("proxy", ["127.0.0.1", "127.0.0.2"])
def test_behind_an_https_proxy(founded, proxy):
    def get(path, **headers):
        with closing(HTTPConnection("127.0.0.1", web.port, timeout=60)) as connection:
            connection.request("GET", path, headers={"Host": "orem.example"} | headers)
            return connection.getresponse()

    web = founded.serve(OREM_SITE_URL="https://orem.example", OREM_TRUSTED_PROXY=proxy).start()
    assert get("/verify/").headers["Location"] == "https://orem.example/verify/"
    assert [get(path, Host="pod-7").status for path in ("/healthz", "/readyz")] == [200, 200]

    page = get("/verify/", **{"X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"})
    (event,) = (e for e in web.events() if e.get("request_id") == page.headers["X-Request-ID"])
    if proxy == "127.0.0.1":
        assert (page.status, event["client"]) == (200, "192.0.2.7")
        assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
        assert "Secure" in page.headers["Set-Cookie"]
        assert "default-src 'self'" in page.headers["Content-Security-Policy"]
        assert "unsafe" not in page.headers["Content-Security-Policy"]
    else:
        assert (page.status, event["client"]) == (301, "127.0.0.1")
