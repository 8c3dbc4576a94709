import base64
import io
import re
import subprocess
import zipfile
from dataclasses import replace
from functools import cache

import pytest
from django.utils import timezone

from core.files import Upload
from documents import selectors, services
from documents.services.keys import unlock
from documents.signatures import bundle, keys, openssl
from documents.signatures.cms import Demands
from documents.signatures.signing import sign_detached
from documents.signatures.verify import verify
from tests import factories
from tests.documents.pki import INN, Holder, require
from tests.documents.support import blank_pdf, file_form, issue, sign_form, trust
from tests.support import ROOT


def export(documents=(), attachments=()):
    require("openssl")
    return services.export_bundle(
        title="Заявление № 1",
        documents=documents,
        attachments=attachments,
        subject=factories.participant(),
        actor=None,
        now=timezone.now(),
    )


def full_export(folder, algorithm="ecdsa"):
    participant, root = factories.participant(inn=INN), Holder.root(folder, algorithm)
    trust(root.trust())
    form = file_form(participant, blank_pdf(), "Форма 13Ж.pdf")
    sign_form(form, base64.b64encode(root.issue(algorithm).sign(blank_pdf())))
    issued = [issue(participant, blank_pdf(), "Уведомление.pdf"), issue(participant)]
    scans = [Upload("Схема.pdf", b"1"), Upload("схема.pdf", b"2"), Upload("../-x $y.txt", b"3")]
    return export([form, *issued], scans)


@pytest.fixture
def demands(operator_key):
    return lambda: Demands(selectors.installation_trust(), timezone.now())


def check(archive, demands):
    return verify(Upload("export.zip", archive), None, demands).as_json()


def files_of(archive):
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def repacked(archive, changes):
    """With the same headers and right checksums, as a careful forger would leave it."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as source, zipfile.ZipFile(output, "w") as target:
        for name, content in (files_of(archive) | changes).items():
            if content is not None:
                target.writestr(source.NameToInfo.get(name, name), content)
    return output.getvalue()


def flipped(content, place):
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


def test_an_export_holds_everything_and_each_signature_in_it_is_checked(demands, tmp_path):
    archive = full_export(tmp_path)
    assert {name for name in files_of(archive) if re.match("doc|att|sig", name)} == {
        "documents/Форма 13Ж.pdf",
        "documents/Уведомление.pdf",
        "documents/Справка.xlsx",
        "signatures/Форма 13Ж.pdf.1.p7s",
        "signatures/Справка.xlsx.1.p7s",
        "attachments/Схема.pdf",
        "attachments/схема (2).pdf",
        "attachments/_-x $y.txt",
    }
    result = check(archive, demands())
    assert [part["status"] for part in (result, *result["parts"])] == ["valid"] * 4
    everyone = demands().trust
    operator_only = everyone.about(list(everyone.operator_certificates))
    (problem,) = check(archive, replace(demands(), trust=operator_only))["problems"]
    assert problem["code"] == "untrusted"
    assert problem["message"].startswith("documents/Форма 13Ж.pdf: ")


def test_any_changed_byte_of_the_headers_and_any_of_a_file_is_caught(demands, monkeypatch):
    archive, asked = export(attachments=[Upload("схема.txt", b"1")]), demands()
    run = openssl.run
    remembered = cache(lambda words, files: run(*words, files=dict(files)))
    monkeypatch.setattr(
        openssl, "run", lambda *words, files, **_: remembered(words, tuple(files.items()))
    )
    places = set(range(len(archive)))
    for content in files_of(archive).values():
        start = archive.rindex(content)
        places -= set(range(start + 1, start + len(content) - 1))
    assert check(archive, asked)["status"] == "valid"
    assert len(places) > 800
    passed = [at for at in places if check(flipped(archive, at), asked)["status"] != "invalid"]
    assert passed == []
    for changed in (archive + b"\0", b"\0" + archive, archive[:-1]):
        assert check(changed, asked)["status"] == "invalid"


def test_a_file_changed_removed_or_added_is_named(demands):
    archive = export(attachments=[Upload("a.txt", b"1")])
    assert check(repacked(archive, {}), demands())["status"] == "valid"
    changes = [
        *((name, flipped(content, 0)) for name, content in files_of(archive).items()),
        ("attachments/a.txt", None),
        ("attachments/b.txt", b"2"),
    ]
    for name, content in changes:
        result = check(repacked(archive, {name: content}), demands())
        assert result["status"] == "invalid"
        assert name in result["problems"][0]["message"] or name.startswith("manifest")


def test_the_unsigned_parts_of_the_manifests_signature_are_fixed_too(demands):
    archive, asked = export(), demands()
    signature = files_of(archive)[bundle.MANIFEST_SIGNATURE]
    for place in (*range(20, 45), *range(45, len(signature), 53)):
        changed = repacked(archive, {bundle.MANIFEST_SIGNATURE: flipped(signature, place)})
        assert check(changed, asked)["status"] == "invalid", place


def test_a_manifest_signed_by_another_trusted_key_is_not_an_export(demands, operator_key):
    now = timezone.now()
    root = unlock(operator_key.issued_by, now)
    other = keys.new_key(
        root, organisation="Другой", start=factories.LONG_AGO, end=root.certificate.not_after
    )
    files = {n: c for n, c in files_of(export()).items() if not n.startswith("manifest")}
    forged = bundle.pack(
        files | {bundle.SIGNER: other.certificate.pem},
        lambda manifest: sign_detached(manifest, other, now=now),
    )
    assert [problem["code"] for problem in check(forged, demands())["problems"]] == ["not_operator"]


def test_a_zip_bomb_is_not_unpacked(demands):
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(bundle.MANIFEST, bytes(20_000_000))
    assert check(bomb.getvalue(), demands())["problems"][0]["code"] == "archive_damaged"


@pytest.mark.parametrize("algorithm", ["rsa", "gost512"])
def test_the_commands_in_the_docs_check_an_export(demands, tmp_path, algorithm):
    require("pdfsig")
    files = files_of(full_export(tmp_path, algorithm))
    (script,) = re.findall(
        r"```sh\n(set -e.*?)```", (ROOT / "docs/signatures.md").read_text(), re.S
    )
    assert script in files["README.txt"].decode()
    (tmp_path / "trust.pem").write_bytes(demands().trust.pem)

    def passes(changes, *, signed_anew=False):
        contents = files | changes
        if signed_anew:  # only the documents' own signatures are left to notice
            key = unlock(services.ensure_signing_key(now=now), now)
            listed = {n: c for n, c in contents.items() if not n.startswith("manifest")}
            contents = files_of(bundle.pack(listed, lambda text: sign_detached(text, key, now=now)))
        folder = tmp_path / "export"
        for name, content in contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        done = subprocess.run(["sh", "-c", script], cwd=folder, capture_output=True)
        return done.returncode == 0 and done.stdout.endswith(b"OK\n")

    now, notice = timezone.now(), files["documents/Уведомление.pdf"]
    assert passes({}, signed_anew=True)
    assert passes({})
    assert not passes({"attachments/Схема.pdf": b"9"})
    assert not passes({bundle.MANIFEST: flipped(files[bundle.MANIFEST], 0)})
    assert not passes({"documents/Форма 13Ж.pdf": blank_pdf() + b"\n"}, signed_anew=True)
    assert not passes({"documents/Уведомление.pdf": notice + b"\n"}, signed_anew=True)
    assert not passes({"documents/Уведомление.pdf": flipped(notice, 900)}, signed_anew=True)
