import io
import re
from datetime import UTC, datetime

import pytest
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import signers
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from core.files import Upload
from documents.signatures import keys
from documents.signatures.cms import Demands
from documents.signatures.signing import sign_pdf
from documents.signatures.trust import Trust
from documents.signatures.verify import verify
from tests.documents.pki import Holder, days_from_now, require
from tests.documents.support import blank_pdf

ROOT = keys.new_root("Оператор", start=days_from_now(-900), end=days_from_now(900))
KEY = keys.new_key(ROOT, organisation="Оператор", start=days_from_now(-90), end=days_from_now(-30))
NONE_REVOKED = keys.new_revocation_list(ROOT, {}, now=days_from_now(-90))
TRUST = ROOT.certificate.pem + NONE_REVOKED.pem


@pytest.fixture(scope="module")
def signed():
    require("openssl")
    return sign_pdf(
        blank_pdf(), KEY, stamp=blank_pdf(), now=days_from_now(-60), revocations=[NONE_REVOKED]
    )


def findings(pdf, trust=TRUST):
    report = verify(Upload("a.pdf", pdf), None, Demands(Trust.read(trust), datetime.now(UTC)))
    return report.status.value, *(finding.code for finding in report.findings)


def with_new_text(pdf):
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    writer.add_stream_to_page(
        0, writer.add_object(generic.StreamObject(stream_data=b"0 0 9 9 re f"))
    )
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def countersigned(pdf, holder):
    signer = signers.SimpleSigner.load(holder.key, holder.certificate)
    details = signers.PdfSignatureMetadata(field_name="Second")
    return signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), details, signer).getvalue()


def test_it_verifies_after_its_certificate_has_expired(signed):
    assert findings(signed) == ("valid", "expired_since")


def test_pyhanko_agrees(signed):
    context = ValidationContext(
        trust_roots=[ROOT.certificate.asn1],
        crls=[NONE_REVOKED.der],
        revocation_mode="require",
        moment=days_from_now(-60),
    )
    (signature,) = PdfFileReader(io.BytesIO(signed)).embedded_signatures
    assert validate_pdf_signature(signature, context).bottom_line


def test_its_own_list_serves_only_a_checker_who_has_none(signed):
    assert findings(signed, ROOT.certificate.pem)[:2] == ("valid", "own_revocation_list")
    revoked = keys.new_revocation_list(
        ROOT, {KEY.certificate: days_from_now(-40)}, now=days_from_now(-40)
    )
    assert findings(signed, ROOT.certificate.pem + revoked.pem)[:2] == ("invalid", "revoked")


@pytest.mark.parametrize(
    "append", [lambda pdf: pdf + b"\n", lambda pdf: pdf + b"x" * 5000, with_new_text]
)
def test_appended_content_is_caught(signed, append):
    assert findings(append(signed)) == ("invalid", "expired_since", "appended")


def test_changes_anywhere_else_are_caught(signed):
    middle = len(blank_pdf()) // 2
    flipped = signed[:middle] + bytes([signed[middle] ^ 1]) + signed[middle + 1 :]
    assert findings(flipped) == ("invalid", "content_changed")
    for changed in (re.sub(b"0000>", b"0001>", signed), signed[:-1], b"\n" + signed):
        assert findings(changed) == ("invalid", "bad_signature")
    assert findings(blank_pdf()) == ("invalid", "not_signed")


def test_a_second_signature_may_follow_but_cannot_cover_a_change(signed, tmp_path):
    root = Holder.root(tmp_path)
    holder, trust = root.issue("rsa"), TRUST + root.trust()
    assert findings(countersigned(signed, holder), trust)[0] == "valid"
    assert findings(countersigned(with_new_text(signed), holder), trust)[-1] == "appended"
