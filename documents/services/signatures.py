"""Participants' signatures."""

from datetime import datetime

from django.conf import settings
from django.db import transaction

from core import audit
from core.errors import InputError
from core.files import Upload
from core.models import User
from documents import selectors
from documents.models import Signature, StoredFile
from documents.services.files import store_file
from documents.signatures.cms import Demands, check_signature
from documents.signatures.envelope import read_envelopes
from documents.signatures.report import Finding, Report
from registry.models import Participant


def record_signature(
    *,
    file: StoredFile,
    upload: Upload,
    participant: Participant,
    authority_oid: str,
    user: User,
    now: datetime,
) -> Signature:
    """Judges a signature as of now and keeps it with its verdict: see `is_valid` and `problems`.

    A file that is no signature at all raises InputError. Who may bring one is for the caller
    to decide.
    """
    try:
        envelopes = read_envelopes(upload.content)
    except InputError as error:
        raise error.at(upload.name) from None
    demands = Demands(selectors.installation_trust(), now, authority_oid, participant.inn, now)
    report = check_signature(file.read(), envelopes, demands)
    # On arrival any revocation counts, even one that is dated ahead of our clock.
    report += Report(
        tuple(
            Finding("revoked", "Сертификат отозван.")
            for finding in report.findings
            if finding.code == "revoked_later"
        )
    )
    if not settings.DEMO and any(signer.certificate.is_demo for signer in report.signers):
        report += Report((Finding("demo_key", "Демонстрационный ключ здесь не принимается."),))
    value, verdict = store_file(upload), report.as_json()
    with transaction.atomic():
        latest = selectors.signatures_on(file, participant).first()
        if latest and (latest.value, latest.authority_oid, latest.report) == (
            value,
            authority_oid,
            verdict,
        ):
            return latest
        signature = Signature.objects.create(
            file=file,
            value=value,
            participant=participant,
            user=user,
            authority_oid=authority_oid,
            inn=participant.inn,
            report=verdict,
            received_at=now,
        )
        audit.record(
            actor=user,
            action="signature.check",
            subject=signature,
            summary=f"Получена подпись от {participant}: {verdict['verdict'].lower()}",
            now=now,
            data={"sha256": file.sha256, "signature": value.sha256},
            seal=True,
        )
    return signature
