import os
import subprocess
import sys

import pytest

from orem.cli import main
from tests import factories
from tests.documents.pki import OID, Holder, require
from tests.documents.support import blank_pdf, issue
from tests.support import ROOT, run_json


@pytest.fixture
def folder(tmp_path, monkeypatch):
    root = Holder.root(tmp_path)
    (tmp_path / "form").write_bytes(b"form")
    (tmp_path / "form.sig").write_bytes(root.issue().sign(b"form"))
    (tmp_path / "root.pem").write_bytes(root.certificate.read_bytes())
    (tmp_path / "root.crl").write_bytes(root.revocation_list())
    (tmp_path / "trust.pem").write_bytes(root.trust())
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("words", "status", "answer"),
    [
        (f"form form.sig --trust trust.pem --oid {OID}", 0, "valid"),
        ("form --trust root.pem form.sig --trust root.crl", 0, "valid"),
        ("form form.sig --trust trust.pem --oid 1.2.3", 1, "invalid"),
        ("root.pem form.sig --trust trust.pem", 1, "invalid"),
        ("form form.sig --trust root.pem", 2, "unchecked"),
        ("form --trust trust.pem", 2, "Укажите и файл подписи"),
        ("form absent --trust trust.pem", 2, "absent: файл не найден"),
        ("form form.sig --trust form", 2, "нет сертификатов"),
        ("form form.sig --trust trust.pem --oid подпись", 2, "не OID"),
    ],
)
def test_exit_statuses(folder, capsys, words, status, answer):
    actual, (result,) = run_json(capsys, "verify", *words.split())
    assert actual == status
    assert result.get("status") == answer or answer in result["error"]


def test_with_trust_no_database_is_needed_and_without_it_none_is_made(folder):
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": ROOT, "OREM_DATA_DIR": folder / "data"}

    def run(*words):
        command = [sys.executable, "-m", "orem", "verify", "form", "form.sig", *words]
        return subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")

    done = run("--trust", "trust.pem")
    assert (done.returncode, done.stdout.splitlines()[0], done.stderr) == (
        0,
        "form: подпись верна",
        "",
    )
    done = run()
    assert (done.returncode, "нет базы данных" in done.stderr) == (2, True)
    assert not (folder / "data").exists()


def test_without_trust_the_installations_roots_are_used(db, tmp_path, capsys):
    require("openssl")
    path = tmp_path / "a.pdf"
    path.write_bytes(issue(factories.participant(), blank_pdf()).file.read())
    assert main(["verify", str(path), "--oid", "1.3.6.1.4.1.18545.1.2.1.8"]) == 0
    assert "(оператор)" in capsys.readouterr().out
