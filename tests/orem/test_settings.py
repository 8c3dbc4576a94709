import re

import pytest

from orem import environment
from tests.servers import free_port
from tests.support import ROOT

WRONG = {
    "OREM_DATABASE_URL": "mysql://orem:hunter2@localhost/orem",
    "OREM_DATABSE_URL": "postgres://orem:hunter2@localhost/orem",
    "OREM_BROKER_URL": "redis://:hunter2@localhost:port/0",
    "OREM_SMTP_URL": "orem:hunter2@localhost",
    "OREM_SITE_URL": "orem.example",
    "OREM_S3_URL": "http://127.0.0.1",
    "OREM_SECRET_KEY": "hunter2",
    "OREM_TRUSTED_PROXY": "nginx",
    "OREM_REPORT_HOUR": "24",
    "OREM_JOB_TICK_SECONDS": "0",
    "OREM_SNGO_EDITION_FROM": "31.02.2025",
    "OREM_REQUIRE_CERTIFICATE": "maybe",
    "OREM_DATA_DIR": str(ROOT / "manage.py"),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_setting_gets_one_line_without_its_password(site, name):
    (line,) = site.refusal("manage", "check", **{name: WRONG[name]}).splitlines()
    assert line.startswith(f"Неверная настройка {name}: ")
    assert "hunter2" not in line


def test_an_absent_database_gets_one_line(site):
    url = f"postgres://orem:hunter2@127.0.0.1:{free_port()}/orem"
    (line,) = site.refusal("serve", "--port", 0, OREM_DATABASE_URL=url).splitlines()
    assert ("Connection refused" in line, "hunter2" in line) == (True, False)


@pytest.mark.parametrize("command", ["worker", "beat"])
def test_a_worker_needs_a_broker(site, command):
    assert "OREM_BROKER_URL" in site.refusal(command)


def test_the_deployment_checks_are_clean_under_https(site):
    command = ("manage", "check", "--deploy", "--fail-level", "DEBUG")
    assert "no issues (0 silenced)" in site.succeed(*command, OREM_SITE_URL="https://orem.example")


def test_the_manual_lists_every_variable():
    manual = (ROOT / "docs" / "deployment.md").read_text("utf-8")
    assert set(re.findall(r"^\| `(OREM_\w+)`", manual, re.MULTILINE)) == environment.known
