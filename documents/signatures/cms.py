"""Judging a CMS signature: first the content, then each signer, then what is asked of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import reduce
from operator import add

from core.errors import Refusal
from documents.signatures import openssl
from documents.signatures.armour import unwrap
from documents.signatures.certificates import MALFORMED, Certificate, moscow_day
from documents.signatures.chain import UNTRUSTED, check_chain
from documents.signatures.envelope import Envelope
from documents.signatures.report import Finding, Report, Signer, Status
from documents.signatures.trust import Trust, as_pem

_STRONG_DIGESTS = (
    "2.16.840.1.101.3.4.2.",  # SHA-2 and SHA-3
    "1.2.643.7.1.1.2.",  # ГОСТ Р 34.11-2012
)
_CHANGED = Report.failure(
    "content_changed",
    "Подпись не относится к этому файлу: он изменён после подписания, или подписан другой файл.",
)


@dataclass(frozen=True)
class Demands:
    trust: Trust
    now: datetime
    authority_oid: str = ""
    inn: str = ""
    # When the operator took the signature in. Without it, the signer's own word for the time
    # is used, which is how a document outlives its certificate.
    received_at: datetime | None = None
    # A run's export holds thousands of documents that one key signed at one moment.
    judged_chains: dict[object, list[Finding]] = field(default_factory=dict, repr=False)


def check_signature(
    content: bytes | None, envelopes: Sequence[Envelope], demands: Demands
) -> Report:
    """`content` may be None where the signatures are attached and hold it themselves."""
    report = reduce(add, (check_envelope(content, envelope, demands) for envelope in envelopes))
    return with_demands(report, demands)


def check_envelope(
    content: bytes | None, envelope: Envelope, demands: Demands, stated: datetime | None = None
) -> Report:
    """`stated` is the time of signing, where the format keeps it outside the CMS."""
    if not all(digest.startswith(_STRONG_DIGESTS) for digest in envelope.digests):
        message = "Подпись сделана устаревшим алгоритмом (MD5, SHA-1 или ГОСТ 2001 года)."
        return Report((Finding("weak_algorithm", message),))
    try:
        outcome = _verify_content(content, envelope, demands.trust)
        if not outcome.ok:
            return _failure(outcome.errors)
        if envelope.is_attached and content is not None and outcome.output != content:
            return _CHANGED
        # Only those whom openssl names have signed: a CMS may carry any other certificate too.
        certificates = map(Certificate.parse, unwrap(outcome.written))
        reports = [
            _check_signer(certificate, moment or stated, envelope, demands)
            for certificate, moment in zip(certificates, envelope.times, strict=True)
        ]
    except Refusal as refusal:
        return Report((Finding(refusal.code, refusal.message, Status.UNCHECKED),))
    except MALFORMED:
        return _failure("")
    return reduce(add, reports)


def with_demands(report: Report, demands: Demands) -> Report:
    """One signer must hold both the organisation and the authority. Two cannot share them."""
    candidates = [signer.certificate for signer in report.signers]
    shortfalls = [tuple(_shortfalls(certificate, demands)) for certificate in candidates]
    return report + Report(sum(shortfalls, ()) if all(shortfalls) else ())


def demo_notes(certificate: Certificate) -> tuple[Finding, ...]:
    note = _note("demo", "Ключ демонстрационный: подпись не имеет юридической силы.")
    return (note,) if certificate.is_demo else ()


def _verify_content(content: bytes | None, envelope: Envelope, trust: Trust) -> openssl.Outcome:
    return openssl.run(
        *("cms", "-verify", "-noverify", "-binary", "-inform", "DER", "-in", "signature"),
        *("-no-CAfile", "-no-CApath", "-no-CAstore", "-signer", "written"),
        *(() if envelope.is_attached else ("-content", "content")),
        *(("-certfile", "known") if trust.certificates else ()),
        files={
            "signature": envelope.encoded,
            "content": content or b"",
            "known": as_pem(trust.certificates),
        },
        needs_gost=envelope.is_gost,
    )


def _failure(errors: str) -> Report:
    if "signer certificate not found" in errors:
        message = "В подписи нет сертификата подписанта. Подпишите файл снова, включив сертификат."
        return Report((Finding("no_certificate", message),))
    if "content verify error" in errors:
        return _CHANGED
    return Report.failure("bad_signature", "Подпись повреждена или не подходит к сертификату.")


def _check_signer(
    certificate: Certificate, stated: datetime | None, envelope: Envelope, demands: Demands
) -> Report:
    at = demands.received_at or min(stated or demands.now, demands.now)

    def check(trust: Trust) -> list[Finding]:
        case = (certificate, envelope.certificates, trust, at, demands.received_at is not None)
        if case not in demands.judged_chains:
            demands.judged_chains[case] = list(check_chain(*case))
        return list(demands.judged_chains[case])

    findings = check(demands.trust)
    unknown = [finding.code for finding in findings] == ["revocation_unknown"]
    if unknown and envelope.revocations and not demands.received_at:
        findings = check(demands.trust.with_revocations(envelope.revocations)) or [
            _note(
                "own_revocation_list",
                "Отзыв проверен по списку из самой подписи. Более поздний отзыв в нём не виден.",
            )
        ]
    if not demands.received_at and at <= certificate.not_after < demands.now:
        findings.append(
            _note(
                "expired_since",
                f"Сертификат ({certificate.owner}) истёк {moscow_day(certificate.not_after)}, но "
                f"действовал {moscow_day(at)}. Эту дату подписания указал сам подписант.",
            )
        )
    findings += demo_notes(certificate)
    operator = demands.trust.operator_certificates
    signer = Signer(
        certificate,
        stated,
        is_trusted=not {finding.code for finding in findings} & {UNTRUSTED, "weak_algorithm"},
        is_operator=None if operator is None else certificate in operator,
    )
    return Report(tuple(findings), (signer,), is_intact=True)


def _shortfalls(certificate: Certificate, demands: Demands) -> Iterator[Finding]:
    name = f"Сертификат ({certificate.owner})"
    if demands.inn and certificate.inn != demands.inn:
        cause = f"выдан на ИНН {certificate.inn}" if certificate.inn else "не содержит ИНН"
        yield Finding("wrong_organisation", f"{name} {cause}, а ИНН организации — {demands.inn}.")
    if demands.authority_oid and demands.authority_oid not in certificate.authorities:
        yield Finding(
            "no_authority",
            f"{name} не даёт права подписывать этот документ: "
            f"в нём нет полномочия {demands.authority_oid}.",
        )


def _note(code: str, message: str) -> Finding:
    return Finding(code, message, Status.VALID)
