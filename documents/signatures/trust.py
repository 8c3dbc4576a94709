"""Whom a check believes: certificates of authorities, and their revocation lists."""

from collections.abc import Iterable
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

    @property
    def pem(self) -> bytes:
        return as_pem(self.certificates) + as_pem(self.revocations)


def newest(lists: Iterable[RevocationList]) -> tuple[RevocationList, ...]:
    by_age = sorted(lists, key=lambda found: found.recency)
    return tuple({found.series: found for found in by_age}.values())


def as_pem(items: Iterable[Certificate | RevocationList]) -> bytes:
    return b"".join(item.pem for item in items)
