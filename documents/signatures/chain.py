"""Whether a certificate deserved trust at a moment: its chain, its dates and its revocation."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime

from documents.signatures import openssl
from documents.signatures.certificates import Certificate, RevocationList, moscow_day
from documents.signatures.report import Finding, Status
from documents.signatures.trust import Trust, as_pem, issuers_of

# OpenSSL's X509_V_ERR numbers.
_OUT_OF_DATE = {9, 10}
_NOT_AN_AUTHORITY = {24, 25, 32, 79}
_WEAK = {66, 67, 68}
_FORGED = 7
_BAD_LIST = 8
_REVOKED = 23
_UNKNOWN = -1

UNTRUSTED = "untrusted"


def check_chain(
    certificate: Certificate,
    helpers: Sequence[Certificate],
    trust: Trust,
    at: datetime,
    is_attested: bool,
) -> Iterator[Finding]:
    """`is_attested` says that `at` comes from the operator, and not from the signer's word."""
    name = f"Сертификат ({certificate.owner})"
    path = issuers_of(certificate, (*trust.certificates, *helpers))
    trust = trust.about((certificate, *path))

    def errors(*options: str, lists: Sequence[RevocationList] = ()) -> set[int]:
        return _verify(certificate, path, trust, lists, options)

    if at > certificate.not_after:
        yield Finding("expired", f"{name} истёк {moscow_day(certificate.not_after)}.")
    elif at < certificate.not_before:
        start = moscow_day(certificate.not_before)
        yield Finding("not_yet_valid", f"{name} действует только с {start}.")
    if not certificate.may_sign:
        yield Finding("key_usage", f"{name} не предназначен для подписи документов.")

    # Within the certificate's own dates, so that any error of date is an issuer's.
    inside = max(min(at.timestamp(), certificate.not_after.timestamp() - 1), 0)
    inside = max(inside, certificate.not_before.timestamp())
    found = errors("-auth_level", "2", "-attime", str(int(inside)))
    if found & _WEAK:
        yield Finding("weak_algorithm", f"{name} использует устаревший алгоритм или короткий ключ.")
    elif found - _OUT_OF_DATE:
        yield Finding(UNTRUSTED, f"{name} не заслуживает доверия: {_why(found, certificate)}.")
    elif found:
        yield Finding(
            "issuer_expired",
            f"{name} выдан центром, чей собственный сертификат не действовал {moscow_day(at)}.",
        )
    if found or (certificate.is_root and certificate in trust.certificates):
        return

    options = ("-no_check_time", "-crl_check_all")
    fresh = [known for known in trust.revocations if not known.is_stale_at(at)]
    found = errors(*options, lists=trust.revocations)
    if _REVOKED in found:
        yield _revoked(name, (certificate, *path), trust, at if is_attested else None)
    elif found:
        cause = "подписан не им" if _BAD_LIST in found else "не загружен"
        yield _unknown(name, f"список отзыва его центра (или центра выше по цепочке) {cause}")
    elif len(fresh) < len(trust.revocations) and errors(*options, lists=fresh):
        yield _unknown(name, "список отзыва его центра устарел, нужен свежий")


def is_genuine(found: RevocationList, authorities: Sequence[Certificate]) -> bool:
    """Whether one of these authorities signed the list."""
    return any(
        "verify OK"
        in openssl.run(
            *("crl", "-in", "list", "-noout", "-verify", "-CAfile", "issuer"),
            files={"list": found.pem, "issuer": issuer.pem},
            needs_gost=issuer.is_gost,
        ).errors
        for issuer in authorities
        if issuer.subject_name == found.issuer_name
    )


def _verify(
    certificate: Certificate,
    path: Sequence[Certificate],
    trust: Trust,
    lists: Sequence[RevocationList],
    options: Sequence[str],
) -> set[int]:
    chain = (certificate, *path)
    anchors = [known for known in chain if known in trust.certificates]
    if not anchors:
        return {_UNKNOWN}
    outcome = openssl.run(
        *("verify", "-purpose", "any", "-no-CApath", "-no-CAstore", "-CAfile", "anchors"),
        *("-untrusted", "chain", *(("-CRLfile", "lists") if lists else ()), *options, "signer"),
        files={
            "anchors": as_pem(anchors),
            "chain": as_pem(chain),
            "lists": as_pem(lists),
            "signer": certificate.pem,
        },
        needs_gost=any(known.is_gost for known in chain),
    )
    if outcome.ok:
        return set()
    numbers = re.findall(r"^error (\d+) at \d+ depth", outcome.errors, re.MULTILINE)
    return set(map(int, numbers)) or {_UNKNOWN}


def _why(errors: set[int], certificate: Certificate) -> str:
    if errors & _NOT_AN_AUTHORITY:
        return "сертификат его издателя не даёт права выдавать сертификаты (basicConstraints)"
    if _FORGED in errors:
        return "подпись издателя на нём неверна"
    return f"цепочка от его издателя ({certificate.issuer}) не ведёт к доверенному корню"


def _revoked(
    name: str, chain: Sequence[Certificate], trust: Trust, attested: datetime | None
) -> Finding:
    moments = {
        moment: known
        for known in chain
        for revocations in trust.revocations
        if (moment := revocations.revoked_at(known))
    }
    if not moments:
        return Finding("revoked", f"{name} отозван.")
    first = min(moments)
    whose = name if moments[first] == chain[0] else f"Сертификат центра ({moments[first].owner})"
    if attested and attested < first:
        message = (
            f"{whose} отозван {moscow_day(first)}, уже после того, как оператор принял подпись."
        )
        return Finding("revoked_later", message, Status.VALID)
    return Finding("revoked", f"{whose} отозван {moscow_day(first)}.")


def _unknown(name: str, cause: str) -> Finding:
    return Finding("revocation_unknown", f"{name} мог быть отозван: {cause}.", Status.UNCHECKED)
