"""Whom a check believes: certificates of authorities, and their revocation lists."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

from core.errors import InputError
from documents.signatures.armour import unwrap
from documents.signatures.certificates import MALFORMED, Certificate, RevocationList
from documents.signatures.envelope import Envelope


@dataclass(frozen=True)
class Trust:
    """Only self-signed certificates are anchors. The others help to build a chain."""

    certificates: tuple[Certificate, ...] = ()
    revocations: tuple[RevocationList, ...] = ()
    # Known to an installation, and not to a PEM file.
    operator_certificates: frozenset[Certificate] | None = None

    @classmethod
    def read(cls, content: bytes) -> Self:
        """Certificates and lists in PEM, DER, base64 or a .p7b bundle."""
        certificates: list[Certificate] = []
        revocations: list[RevocationList] = []
        for der in unwrap(content):
            if bundle := Envelope.parse(der):
                certificates += bundle.certificates
                revocations += bundle.revocations
            with suppress(*MALFORMED):
                certificates.append(Certificate.parse(der))
            with suppress(*MALFORMED):
                revocations.append(RevocationList.parse(der))
        if not certificates and not revocations:
            raise InputError("в файле нет сертификатов и списков отзыва, или он повреждён")
        return cls(tuple(dict.fromkeys(certificates)), newest(revocations))

    def with_revocations(self, more: Iterable[RevocationList]) -> Self:
        """Adds lists of issuers for whom there is none. Those that are trusted already stay."""
        known = {found.series for found in self.revocations}
        added = newest(found for found in more if found.series not in known)
        return replace(self, revocations=self.revocations + added)

    def about(self, certificates: Sequence[Certificate]) -> Self:
        """The part that bears on these certificates. Other authorities' lists can be huge."""
        chains = {*certificates}.union(
            *(issuers_of(one, self.certificates) for one in certificates)
        )
        issuers = [known.issuer_name for known in chains]
        return replace(
            self,
            certificates=tuple(known for known in self.certificates if known in chains),
            revocations=tuple(found for found in self.revocations if found.issuer_name in issuers),
        )

    @property
    def pem(self) -> bytes:
        return as_pem(self.certificates) + as_pem(self.revocations)


def issuers_of(certificate: Certificate, pool: Sequence[Certificate]) -> list[Certificate]:
    """Every certificate that may stand in its chain, going by names."""
    path = [certificate]
    for child in path:
        issuers = (known for known in pool if known.subject_name == child.issuer_name)
        path.extend(known for known in issuers if known not in path)
    return path[1:]


def newest(lists: Iterable[RevocationList]) -> tuple[RevocationList, ...]:
    by_age = sorted(lists, key=lambda found: found.recency)
    return tuple({found.series: found for found in by_age}.values())


def as_pem(items: Iterable[Certificate | RevocationList]) -> bytes:
    return b"".join(item.pem for item in items)
