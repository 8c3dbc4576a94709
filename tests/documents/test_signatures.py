import pytest
from django.utils import timezone

from core.errors import InputError, Refusal
from documents import selectors
from documents.models import Signature, TrustedCertificate
from documents.services.demo import Flaw, demo_signature
from documents.services.trust import withdraw_trust
from tests import factories
from tests.documents.pki import INN, OID, Holder, openssl, require
from tests.documents.support import administrator, file_form, sign_form, trust


@pytest.fixture
def form(db):
    require("openssl")
    return file_form(factories.participant(inn=INN))


@pytest.fixture
def root(tmp_path):
    return Holder.root(tmp_path)


def codes(signature):
    return [problem["code"] for problem in signature.report["problems"]]


def test_each_attempt_is_kept_once_and_only_a_good_one_counts(form, root):
    brought = root.issue().sign(b"form")
    assert codes(sign_form(form, brought)) == ["untrusted"]
    trust(root.certificate.read_bytes())
    assert codes(sign_form(form, brought)) == ["revocation_unknown"]
    trust(root.revocation_list())
    accepted = sign_form(form, brought)
    assert sign_form(form, brought) == accepted
    assert (Signature.objects.count(), form.signatures) == (3, [accepted])
    assert accepted.value.read() == brought


def test_a_signature_is_held_to_the_file_and_the_organisation(form, root):
    trust(root.trust())
    signer = root.issue()
    assert codes(sign_form(form, signer.sign(b"an earlier draft"))) == ["content_changed"]
    anothers = file_form(factories.participant())
    assert codes(sign_form(anothers, signer.sign(b"form"))) == ["wrong_organisation"]
    with pytest.raises(InputError, match=r"form\.sig: это не подпись"):
        sign_form(form, b"...")


def test_an_older_list_does_not_undo_a_revocation(form, root):
    signer, older = root.issue(), root.trust()
    signer.revoke()
    assert trust(root.trust()) == (1, 1)
    assert trust(older) == (0, 0)
    assert codes(sign_form(form, signer.sign(b"form"))) == ["revoked"]


def test_a_withdrawn_root_shows_when_a_signature_is_checked_again(form, root):
    trust(root.trust())
    signature, now = sign_form(form, root.issue().sign(b"form")), timezone.now()
    assert selectors.check_again(signature, now).status == "valid"
    trusted = TrustedCertificate.objects.get()
    withdraw_trust(trusted=trusted, reason="Аккредитация снята", actor=administrator(), now=now)
    assert selectors.check_again(signature, now).status == "invalid"


@pytest.mark.parametrize("algorithm", ["rsa", "gost256"])
def test_roots_and_lists_are_taken_as_authorities_publish_them(db, tmp_path, algorithm):
    root = Holder.root(tmp_path, algorithm)
    centre = root.authority(algorithm)
    assert trust(openssl(root.folder, "x509 -in certificate -outform DER")) == (1, 0)
    assert trust(root.revocation_list().decode().encode("utf-16")) == (0, 1)
    bundle = "crl2pkcs7 -certfile certificate -outform DER"
    assert trust(openssl(centre.folder, bundle, content=centre.revocation_list())) == (1, 1)


def test_what_does_not_belong_among_the_roots_is_refused_whole(db, tmp_path):
    root, namesake = (Holder.root(tmp_path, name="Центр") for _ in range(2))
    with pytest.raises(Refusal, match="не принадлежит удостоверяющему центру"):
        trust(root.trust() + root.issue().certificate.read_bytes())
    with pytest.raises(Refusal, match="не подписан ни одним"):
        trust(root.certificate.read_bytes() + namesake.revocation_list())
    with pytest.raises(InputError, match="повреждён"):
        trust(root.trust()[:-100])
    assert not TrustedCertificate.objects.exists()


@pytest.mark.parametrize("flaw", Flaw)
def test_the_demo_authority_shows_each_outcome_and_only_in_the_demo(form, settings, flaw):
    request = {"file": form.file, "member": factories.member(form.sender), "authority_oid": OID}
    settings.DEMO = True
    upload = demo_signature(**request, now=timezone.now(), flaw=flaw)
    assert codes(sign_form(form, upload.content)) == ([] if flaw is Flaw.NONE else [flaw.value])
    settings.DEMO = False
    assert "demo_key" in codes(sign_form(form, upload.content))
    with pytest.raises(Refusal, match="только в демонстрации"):
        demo_signature(**request, now=timezone.now())
