import base64
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.files import Upload
from documents.signatures.cms import Demands
from documents.signatures.trust import Trust
from documents.signatures.verify import verify
from tests.documents.pki import INN, OID, Holder, days_from_now, require_gost
from tests.support import sample

CONTENT = "Форма 13Ж\r\nвторая строка\n\0".encode() + bytes(range(256))


def check(signature, trust, content=CONTENT, **demands):
    demands = {"now": datetime.now(UTC), "authority_oid": OID, "inn": INN} | demands
    signature = signature and Upload("form.sig", signature)
    return verify(
        Upload("form.pdf", content), signature, Demands(Trust.read(trust), **demands)
    ).as_json()


def verdict(*arguments, **demands):
    result = check(*arguments, **demands)
    return result["status"], *(problem["code"] for problem in result["problems"])


@pytest.fixture(scope="module", params=["rsa", "ecdsa", "gost256", "gost512"])
def signed(request, tmp_path_factory):
    root = Holder.root(tmp_path_factory.mktemp("pki"), request.param)
    return root.issue(request.param), root.trust()


@pytest.fixture
def root(tmp_path):
    return Holder.root(tmp_path)


def relabelled(label):
    return lambda signer: signer.sign(CONTENT, form="PEM").replace(b"CMS-", label + b"-")


def wrapped(ending, encoding="ascii"):
    return lambda signer: (
        base64.encodebytes(signer.sign(CONTENT)).decode().replace("\n", ending).encode(encoding)
    )


FORMS = {
    "der": lambda signer: signer.sign(CONTENT),
    "der with a newline": lambda signer: signer.sign(CONTENT) + b"\r\n",
    "attached": lambda signer: signer.sign(CONTENT, "-nodetach"),
    "ber of indefinite length": lambda signer: signer.sign(CONTENT, "-nodetach -stream"),
    "detached ber": lambda signer: b"\x30\x80" + signer.sign(CONTENT)[4:] + b"\0\0",
    "pem": relabelled(b"CMS"),
    "pem PKCS7": relabelled(b"PKCS7"),
    "pem SIGNED MESSAGE": relabelled(b"PKCS #7 SIGNED MESSAGE"),
    "pem CMS-SIGNATURE": relabelled(b"CMS-SIGNATURE"),
    "pem in a letter": lambda signer: "Подпись:\n".encode("cp1251") + FORMS["pem"](signer) + b"ok",
    "pem in utf-16": lambda signer: FORMS["pem"](signer).decode().encode("utf-16"),
    "base64 on one line": wrapped(""),
    "base64 lf": wrapped("\n"),
    "base64 crlf": wrapped("\r\n"),
    "base64 cr": wrapped("\r"),
    "base64 with a mark": wrapped("\r\n", "utf-8-sig"),
    "base64 in utf-16": wrapped("\r\n", "utf-16"),
    "base64 in utf-16 without a mark": wrapped("\r\n", "utf-16-be"),
    "base64 twice": lambda signer: base64.b64encode(wrapped("\r\n")(signer)),
    "pem in base64": lambda signer: base64.b64encode(FORMS["pem"](signer)),
    "s/mime": lambda signer: signer.sign(CONTENT, "-nodetach", form="SMIME"),
    "s/mime in two parts": lambda signer: signer.sign(CONTENT, form="SMIME"),
    "no attributes": lambda signer: signer.sign(CONTENT, "-noattr"),
    "key identifier": lambda signer: signer.sign(CONTENT, "-keyid"),
    "cades": lambda signer: signer.sign(CONTENT, "-cades"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_accepted_for_its_file_and_for_no_other(signed, form):
    signer, trust = signed
    signature = FORMS[form](signer)
    assert verdict(signature, trust) == ("valid",)
    assert verdict(signature, trust, CONTENT + b" ") == ("invalid", "content_changed")


def test_the_report_names_the_signer(signed):
    signer, trust = signed
    (found,) = check(signer.sign(CONTENT), trust)["signers"]
    assert (found["owner"], found["inn"]) == ("Иванова Анна Петровна, ПАО «Удача»", INN)


def test_a_damaged_signature_is_not_called_a_changed_file(signed):
    signer, trust = signed
    signature = signer.sign(CONTENT)
    damaged = signature[:-1] + bytes([signature[-1] ^ 1])
    assert verdict(damaged, trust) == ("invalid", "bad_signature")


@pytest.mark.parametrize("algorithm", ["ecdsa", "gost256"])
def test_revocation_is_checked_along_the_whole_chain(tmp_path, algorithm):
    root = Holder.root(tmp_path, algorithm)
    centre = root.authority(algorithm)
    first, second = centre.issue(algorithm), centre.issue(algorithm)
    before = centre.trust()
    first.revoke()
    assert verdict(first.sign(CONTENT), before) == ("valid",)
    assert verdict(first.sign(CONTENT), centre.trust() + before) == ("invalid", "revoked")
    assert verdict(first.sign(CONTENT), before + centre.trust()) == ("invalid", "revoked")
    assert verdict(second.sign(CONTENT), centre.trust()) == ("valid",)
    centre.revoke()
    (problem,) = check(second.sign(CONTENT), centre.trust())["problems"]
    assert problem["message"].startswith("Сертификат центра (Подчинённый центр")


def test_a_signature_received_before_the_revocation_stands(root):
    signer = root.issue()
    signer.revoke()
    result = check(signer.sign(CONTENT), root.trust(), received_at=days_from_now(-2))
    assert (result["status"], result["notes"][0]["code"]) == ("valid", "revoked_later")


def test_without_a_current_genuine_list_nothing_is_said_to_be_valid(root, tmp_path):
    genuine = Holder.root(tmp_path, name="Центр")
    signature, certificate = genuine.issue().sign(CONTENT), genuine.certificate.read_bytes()
    namesake = Holder.root(tmp_path, name="Центр")
    for lists in (b"", genuine.revocation_list(days=(-9, -1)), namesake.revocation_list()):
        assert verdict(signature, certificate + lists) == ("unchecked", "revocation_unknown")
    others_stale = root.certificate.read_bytes() + root.revocation_list(days=(-9, -1))
    assert verdict(signature, genuine.trust() + others_stale) == ("valid",)


def test_an_intermediate_may_come_with_the_signature_but_a_root_may_not(root, tmp_path):
    centre = root.authority()
    signature = centre.issue().sign(CONTENT, "-certfile", centre.certificate)
    assert verdict(signature, root.trust() + centre.revocation_list()) == ("valid",)
    stranger = Holder.root(tmp_path)
    signature = stranger.issue().sign(CONTENT, "-certfile", stranger.certificate)
    assert verdict(signature, root.trust()) == ("invalid", "untrusted")


def test_a_namesake_of_the_root_is_not_trusted(tmp_path):
    genuine, namesake = (Holder.root(tmp_path, name="Центр") for _ in range(2))
    signature = namesake.issue().sign(CONTENT, "-certfile", namesake.certificate)
    assert verdict(signature, genuine.trust()) == ("invalid", "untrusted")


def test_a_signatory_cannot_issue_certificates(root):
    signer = root.authority(extensions="basicConstraints=CA:false")
    signature = signer.issue().sign(CONTENT, "-certfile", signer.certificate)
    assert verdict(signature, root.trust()) == ("invalid", "untrusted")


@pytest.mark.parametrize(
    ("certificate", "expected"),
    [
        ({"days": (-30, -1)}, ("invalid", "expired")),
        ({"days": (1, 30)}, ("invalid", "not_yet_valid")),
        ({"usage": "keyUsage=digitalSignature"}, ("invalid", "no_authority")),
        ({"usage": f"extendedKeyUsage={OID}1"}, ("invalid", "no_authority")),
        ({"usage": f"certificatePolicies={OID}"}, ("valid",)),
        ({"usage": f"keyUsage=keyAgreement\nextendedKeyUsage={OID}"}, ("invalid", "key_usage")),
        ({"inn": "/orgInn=7707083893"}, ("invalid", "wrong_organisation")),
        ({"inn": ""}, ("invalid", "wrong_organisation")),
        ({"inn": f"/INN=00{INN}"}, ("valid",)),
        ({"inn": f"/INN=500100732259/orgInn={INN}"}, ("valid",)),
        ({"inn": f"/INN=00{INN}/orgInn=7707083893"}, ("invalid", "wrong_organisation")),
        ({"algorithm": "short-rsa"}, ("invalid", "weak_algorithm")),
    ],
)
def test_each_fault_of_a_certificate_has_its_own_finding(root, certificate, expected):
    assert verdict(root.issue(**certificate).sign(CONTENT), root.trust()) == expected


def test_a_certificate_with_the_fields_that_russian_authorities_write(tmp_path):
    root = Holder.root(tmp_path, "gost256")
    names = (
        f"/OGRN=1027700132195/SNILS=11223344595/INN=500100732259/orgInn={INN}/ST=77 Москва"
        "/street=ул. Тверская, д. 1/title=Директор/emailAddress=anna@example.org"
    )
    extensions = f"""keyUsage=critical,digitalSignature,nonRepudiation,keyEncipherment,keyAgreement
        extendedKeyUsage=clientAuth,emailProtection,1.2.643.2.2.34.6,{OID}
        certificatePolicies=1.2.643.100.113.1,1.2.643.100.113.2
        authorityKeyIdentifier=keyid,issuer:always
        1.2.643.100.111=ASN1:UTF8String:CSP
        1.2.643.100.114=ASN1:INTEGER:0
        2.5.29.16=DER:3011810F{b"20500101000000Z".hex()}"""
    signer = root.issue("gost256", inn=names, usage=extensions)
    assert verdict(signer.sign(CONTENT), root.trust()) == ("valid",)


def test_an_expired_root(tmp_path):
    root = Holder.root(tmp_path, days=(-90, -1))
    assert verdict(root.issue().sign(CONTENT), root.trust()) == ("invalid", "issuer_expired")


@pytest.mark.parametrize(
    ("options", "code"), [("-md sha1", "weak_algorithm"), ("-nocerts", "no_certificate")]
)
def test_faults_of_the_signature_itself(root, options, code):
    assert verdict(root.issue().sign(CONTENT, options), root.trust()) == ("invalid", code)


def test_a_signature_outlives_its_certificate_unless_it_arrives_late(root):
    signature, later = root.issue().sign(CONTENT), days_from_now(400)
    result = check(signature, root.trust(), now=later)
    assert (result["status"], result["notes"][0]["code"]) == ("valid", "expired_since")
    trust = root.certificate.read_bytes() + root.revocation_list(days=(-1, 500))
    assert verdict(signature, trust, now=later, received_at=later) == ("invalid", "expired")


def test_of_several_signers_all_are_sound_and_one_holds_both_demands(root, tmp_path):
    director = root.issue()
    clerk = root.issue("rsa", usage="keyUsage=digitalSignature")
    outsider = root.issue(inn="/orgInn=7707083893")
    stranger = Holder.root(tmp_path).issue()
    trust = root.trust()
    result = check(clerk.sign(CONTENT, together=[director]), trust)
    assert (result["status"], len(result["signers"])) == ("valid", 2)
    two_files_in_one = clerk.sign(CONTENT, form="PEM") + director.sign(CONTENT, form="PEM")
    assert verdict(two_files_in_one, trust) == ("valid",)
    assert set(verdict(clerk.sign(CONTENT, together=[outsider]), trust)) == {
        "invalid",
        "no_authority",
        "wrong_organisation",
    }
    assert verdict(director.sign(CONTENT, together=[stranger]), trust) == ("invalid", "untrusted")


def test_a_certificate_that_only_travels_with_the_signature_gives_no_authority(root):
    clerk = root.issue(usage="keyUsage=digitalSignature")
    signature = clerk.sign(CONTENT, "-certfile", root.issue().certificate)
    assert verdict(signature, root.trust()) == ("invalid", "no_authority")


def test_a_missing_engine_is_neither_a_pass_nor_a_bad_signature(root, tmp_path, monkeypatch):
    gost = Holder.root(tmp_path, "gost256")
    trust = gost.trust() + root.trust()
    signatures = gost.issue("gost256").sign(CONTENT), gost.issue().sign(CONTENT)
    ordinary = root.issue().sign(CONTENT)
    monkeypatch.setenv("OPENSSL_ENGINES", str(tmp_path))
    for signature in signatures:
        assert verdict(signature, trust) == ("unchecked", "engine_missing")
    assert verdict(ordinary, trust) == ("valid",)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert verdict(ordinary, trust) == ("unchecked", "openssl_missing")


@pytest.mark.parametrize(("name", "bits"), [("tc26_a111_512", 512), ("tc26_a121_256", 256)])
def test_tc26_examples_are_intact_and_untrusted(name, bits):
    require_gost()
    trust = sample("gost/tc26_root256.crt").read_bytes()
    result = check(None, trust, sample(f"gost/{name}.pem").read_bytes(), authority_oid="", inn="")
    assert (result["status"], result["intact"], result["trusted"]) == ("invalid", True, False)
    (problem,) = result["problems"]
    assert problem["code"] == "untrusted"
    assert "basicConstraints" in problem["message"]
    assert result["signers"][0]["algorithm"] == f"ГОСТ Р 34.10-2012, {bits} бит"


def test_what_is_not_a_signature_is_named(root):
    signature = root.issue().sign(CONTENT)
    for brought, cause in [
        (root.certificate.read_bytes(), "это сертификат"),
        (b"%PDF-1.7", "это документ"),
        (signature[:-40], "не целиком"),
        ("привет".encode(), "это не подпись"),
    ]:
        with pytest.raises(InputError, match=f"form.sig: .*{cause}"):
            check(brought, root.trust())
    with pytest.raises(InputError, match="отсоединённая подпись"):
        check(None, root.trust(), signature)
    assert verdict(CONTENT, root.trust(), signature) == ("valid",)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(place=st.integers(0, 9999), mask=st.integers(1, 255))
def test_no_damage_crashes_the_check_or_passes_another_file(signed, place, mask):
    signer, trust = signed
    signature = bytearray(signer.sign(CONTENT))
    signature[place % len(signature)] ^= mask
    try:
        status = verdict(bytes(signature), trust, b"another file")[0]
    except InputError:
        status = "unreadable"
    assert status != "valid"
