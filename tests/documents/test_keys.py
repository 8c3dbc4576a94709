from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from core.errors import InputError, Refusal
from core.files import Upload
from core.roles import StaffRole
from documents import selectors, services
from documents.models import Document, SigningKey
from documents.services import keys
from documents.signatures.cms import Demands
from documents.signatures.verify import verify
from tests import factories
from tests.documents.pki import Holder, openssl, require
from tests.documents.support import administrator, blank_pdf, issue, trust


@pytest.fixture
def participant(db):
    require("openssl")
    return factories.participant()


def outsiders_verdict(content):
    demands = Demands(selectors.installation_trust(), timezone.now())
    report = verify(Upload("file", content), None, demands).as_json()
    return report["status"], *(problem["code"] for problem in report["problems"])


def bring(content, certificates=None, password=""):
    return keys.import_key(
        upload=Upload("key", content),
        certificates=certificates and Upload("certificate", certificates),
        password=password,
        actor=administrator(),
        now=timezone.now(),
    )


def test_the_database_alone_does_not_give_the_key_away(participant, operator_key, settings):
    private = keys.unlock(operator_key, timezone.now()).private_pem.decode()
    assert private.splitlines()[1] not in str(list(SigningKey.objects.values()))
    before = issue(participant, blank_pdf(), "1.pdf")
    settings.KEY_SECRET = "another secret"
    with pytest.raises(Refusal, match="OREM_KEY_SECRET"):
        issue(participant)
    keys.generate_key(actor=administrator(), now=timezone.now())
    after = issue(participant, blank_pdf(), "2.pdf")
    assert {outsiders_verdict(one.file.read()) for one in (before, after)} == {("valid",)}


def test_older_documents_verify_after_an_expiry_and_a_rotation(participant):
    issue(participant, blank_pdf(), "1.pdf", now=timezone.now() - timedelta(days=5 * 365))
    issue(participant, blank_pdf(), "2.pdf")
    keys.generate_key(actor=administrator(), now=timezone.now())
    issue(participant, blank_pdf(), "3.pdf")
    documents = Document.objects.order_by("pk")
    assert [outsiders_verdict(one.file.read()) for one in documents] == [("valid",)] * 3
    used = [one.signatures[0].key for one in documents]
    assert len(set(used)) == 3
    assert [bool(key.encrypted_key) for key in used] == [False, False, True]


def test_a_revoked_keys_documents_verify_only_inside_a_new_export(participant, operator_key):
    document = issue(participant, blank_pdf(), "1.pdf", now=timezone.now() - timedelta(days=1))
    keys.revoke_key(key=operator_key, reason="Утечка", actor=administrator(), now=timezone.now())
    assert outsiders_verdict(document.file.read()) == ("invalid", "revoked")
    archive = services.export_bundle(
        title="", documents=[document], subject=document, actor=None, now=timezone.now()
    )
    assert outsiders_verdict(archive) == ("valid",)


@pytest.mark.parametrize("algorithm", ["gost256", "gost512"])
def test_a_gost_key_adds_a_detached_signature_of_the_final_file(participant, tmp_path, algorithm):
    root = Holder.root(tmp_path, algorithm)
    holder = root.issue(algorithm)
    trust(root.trust())
    key = bring(holder.key.read_bytes(), holder.certificate.read_bytes())
    document = issue(participant, blank_pdf(), "1.pdf")
    inside, beside = document.signatures
    assert (inside.value, beside.is_gost) == (None, True)
    (tmp_path / "pdf").write_bytes(document.file.read())
    words = "cms -verify -binary -inform DER -content pdf -purpose any -CAfile"
    checked = openssl(tmp_path, words, root.certificate, content=beside.value.read())
    assert checked == document.file.read()
    keys.retire_key(key=key, reason="Не нужен", actor=administrator(), now=timezone.now())
    assert len(issue(participant).signatures) == 1


@pytest.mark.parametrize(
    "export",
    [
        "pkcs12 -export -inkey key -in certificate",
        "pkcs12 -export -legacy -inkey key -in certificate",
        "pkey -aes256 -in key",
    ],
)
def test_a_key_from_outside_signs_documents_and_exports(participant, tmp_path, export):
    centre = Holder.root(tmp_path).authority()
    holder = centre.issue("rsa")
    content = openssl(holder.folder, f"{export} -passout pass:пароль")
    certificate = holder.certificate.read_bytes() if export.startswith("pkey") else None
    with pytest.raises(InputError, match="неверен пароль"):
        bring(content, certificate, "другой")
    with pytest.raises(Refusal, match="не заслуживает доверия"):
        bring(content, certificate, "пароль")
    trust(centre.trust())
    key = bring(content, certificate, "пароль")
    document = issue(participant, blank_pdf(), "1.pdf")
    assert document.signatures[0].key == key
    archive = services.export_bundle(
        title="", documents=[document], subject=document, actor=None, now=timezone.now()
    )
    assert outsiders_verdict(archive) == ("valid",)
    with pytest.raises(Refusal, match="Замените ключ"):
        issue(participant, now=timezone.now() + timedelta(days=60))


def test_a_key_needs_its_own_certificate(participant, tmp_path):
    root = Holder.root(tmp_path)
    with pytest.raises(InputError, match="нет сертификата"):
        bring(root.issue().key.read_bytes(), root.issue().certificate.read_bytes())


def test_only_an_administrator_replaces_a_key(participant):
    with pytest.raises(PermissionDenied):
        keys.generate_key(actor=factories.staff(StaffRole.REVIEWER), now=timezone.now())
