"""What a certificate or a revocation list says. asn1crypto reads them even with GOST keys."""

import hashlib
import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, Self

from asn1crypto import core, crl, pem, x509

from core.dates import format_date, moscow_date
from core.text import printable

# asn1crypto parses lazily, and answers malformed input with any of these.
MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)

GOST_ARC = "1.2.643."
INN_OF_ORGANISATION = "1.2.643.100.4"
INN = "1.2.643.3.131.1.1"
DEMO_UNIT = "Демонстрационный ключ"
_COMMON_NAME, _SURNAME, _GIVEN_NAME = "2.5.4.3", "2.5.4.4", "2.5.4.42"
_ORGANISATION, _UNIT = "2.5.4.10", "2.5.4.11"


@dataclass(frozen=True)
class Certificate:
    der: bytes

    @classmethod
    def parse(cls, der: bytes) -> Self:
        """Reads all that is asked later, so that malformed input fails here and only here."""
        certificate = cls(der)
        _ = (
            certificate.describe(),
            certificate.may_sign,
            certificate.is_gost,
            certificate.is_authority,
        )
        return certificate

    @cached_property
    def asn1(self) -> Any:
        return x509.Certificate.load(self.der, strict=True)

    @property
    def pem(self) -> bytes:
        return bytes(pem.armor("CERTIFICATE", self.der))

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.der).hexdigest()

    @property
    def serial(self) -> str:
        digits = f"{self.asn1.serial_number:X}"
        return digits.zfill(len(digits) + len(digits) % 2)

    @cached_property
    def subject_name(self) -> dict[str, str]:
        return _fields(self.asn1.subject)

    @cached_property
    def issuer_name(self) -> dict[str, str]:
        return _fields(self.asn1.issuer)

    @property
    def owner(self) -> str:
        return _display(self.subject_name)

    @property
    def issuer(self) -> str:
        return _display(self.issuer_name)

    @property
    def inn(self) -> str | None:
        """The organisation's ИНН, or a sole trader's own.

        Certificates since 2021 have a field for the organisation, and keep the employee's ИНН in
        the old one. Earlier ones put two zeros before the organisation's ИНН in the old field.
        """
        number = self.subject_name.get(INN_OF_ORGANISATION) or self.subject_name.get(INN)
        return re.sub(r"^00(?=\d{10}$)", "", number) if number else None

    @property
    def not_before(self) -> datetime:
        moment: datetime = self.asn1.not_valid_before
        return moment

    @property
    def not_after(self) -> datetime:
        moment: datetime = self.asn1.not_valid_after
        return moment

    @property
    def validity(self) -> str:
        return f"с {moscow_day(self.not_before)} по {moscow_day(self.not_after)}"

    def is_valid_at(self, moment: datetime) -> bool:
        return self.not_before <= moment <= self.not_after

    @property
    def authorities(self) -> frozenset[str]:
        """Authority OIDs. Issuers put them among the extended key usages or the policies."""
        usages = self.asn1.extended_key_usage_value or ()
        policies = self.asn1.certificate_policies_value or ()
        return frozenset(
            [usage.dotted for usage in usages]
            + [policy["policy_identifier"].dotted for policy in policies]
        )

    @property
    def may_sign(self) -> bool:
        usage = self.asn1.key_usage_value
        return usage is None or bool(usage.native & {"digital_signature", "non_repudiation"})

    @property
    def is_root(self) -> bool:
        return self.subject_name == self.issuer_name

    @property
    def is_authority(self) -> bool:
        # A root of version 1 has no extensions at all, and openssl takes it for an authority.
        is_first_version = self.asn1["tbs_certificate"]["version"].native == "v1"
        return bool(self.asn1.ca or (is_first_version and self.is_root))

    @property
    def is_demo(self) -> bool:
        return self.subject_name.get(_UNIT) == DEMO_UNIT

    @cached_property
    def key_oid(self) -> str:
        # asn1crypto has no structure for a GOST key, so the sequence is read without one.
        key = self.asn1["tbs_certificate"]["subject_public_key_info"]
        algorithm = core.load(key.contents)
        return str(core.load(algorithm.contents).dotted)

    @property
    def algorithm(self) -> str:
        return _ALGORITHMS.get(self.key_oid, self.key_oid)

    @property
    def is_gost(self) -> bool:
        signed_with = self.asn1["signature_algorithm"]["algorithm"].dotted
        return self.key_oid.startswith(GOST_ARC) or signed_with.startswith(GOST_ARC)

    def describe(self) -> dict[str, Any]:
        return {
            "owner": self.owner,
            "inn": self.inn,
            "issuer": self.issuer,
            "serial": self.serial,
            "fingerprint": self.fingerprint,
            "algorithm": self.algorithm,
            "validity": self.validity,
            "authorities": sorted(self.authorities),
            "demo": self.is_demo,
        }


@dataclass(frozen=True)
class RevocationList:
    der: bytes

    @classmethod
    def parse(cls, der: bytes) -> Self:
        found = cls(der)
        _ = found.series, found.recency, found.issuer, found.is_stale_at(found.issued_at)
        return found

    @cached_property
    def asn1(self) -> Any:
        return crl.CertificateList.load(self.der, strict=True)

    @property
    def pem(self) -> bytes:
        return bytes(pem.armor("X509 CRL", self.der))

    @cached_property
    def issuer_name(self) -> dict[str, str]:
        return _fields(self.asn1.issuer)

    @property
    def issuer(self) -> str:
        return _display(self.issuer_name)

    @property
    def issued_at(self) -> datetime:
        moment: datetime = self.asn1["tbs_cert_list"]["this_update"].native
        return moment

    @property
    def next_update(self) -> datetime | None:
        moment: datetime | None = self.asn1["tbs_cert_list"]["next_update"].native
        return moment

    def is_stale_at(self, moment: datetime) -> bool:
        return self.next_update is not None and self.next_update < moment

    @property
    def series(self) -> str:
        """Lists of one series replace one another: the same issuer, key and scope."""
        scope = self.asn1.issuing_distribution_point_value
        parts = (
            repr(self.issuer_name).encode(),
            self.asn1.authority_key_identifier or b"",
            scope.dump() if scope else b"",
            b"delta" if self.is_delta else b"",
        )
        return hashlib.sha256(b"\0".join(parts)).hexdigest()

    @property
    def is_delta(self) -> bool:
        return self.asn1.delta_crl_indicator_value is not None

    @property
    def recency(self) -> tuple[datetime, int]:
        number = self.asn1.crl_number_value
        return self.issued_at, number.native if number else 0

    def revoked_at(self, certificate: Certificate) -> datetime | None:
        if self.issuer_name != certificate.issuer_name:
            return None
        for entry in self.asn1["tbs_cert_list"]["revoked_certificates"] or ():
            if entry["user_certificate"].native == certificate.asn1.serial_number:
                moment: datetime = entry["revocation_date"].native
                return moment
        return None


def moscow_day(moment: datetime) -> str:
    # 31.12.9999 stands for "never expires", and overflows in Moscow time.
    return format_date(moment.date() if moment.year == 9999 else moscow_date(moment))


_ALGORITHMS = {
    "1.2.643.7.1.1.1.1": "ГОСТ Р 34.10-2012, 256 бит",
    "1.2.643.7.1.1.1.2": "ГОСТ Р 34.10-2012, 512 бит",
    "1.2.840.113549.1.1.1": "RSA",
    "1.2.840.113549.1.1.10": "RSA",
    "1.2.840.10045.2.1": "ECDSA",
}


def _fields(name: Any) -> dict[str, str]:
    return {
        field["type"].dotted: printable(str(core.load(field["value"].dump()).native)).strip()
        for part in name.chosen
        for field in part
    }


def _display(fields: dict[str, str]) -> str:
    person = " ".join(filter(None, (fields.get(_SURNAME), fields.get(_GIVEN_NAME))))
    names = dict.fromkeys(
        filter(None, (person, fields.get(_COMMON_NAME), fields.get(_ORGANISATION)))
    )
    return " ".join(", ".join(names).split()) or "имя не указано"
