"""Private keys, and the small certificate authority that an installation runs for itself."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import cast

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.x509.oid import NameOID

from documents.signatures.certificates import (
    DEMO_UNIT,
    INN,
    INN_OF_ORGANISATION,
    Certificate,
    RevocationList,
)

_DER = serialization.Encoding.DER
_NAME_BYTES = 64  # the most that X.509 allows in a common name


@dataclass(frozen=True)
class Key:
    """A private key, with its certificate and those of its issuers, nearest first."""

    private_pem: bytes = field(repr=False)
    certificate: Certificate
    issuers: tuple[Certificate, ...] = ()


def new_root(name: str, *, start: datetime, end: datetime, demo: bool = False) -> Key:
    private = ec.generate_private_key(ec.SECP256R1())
    subject = _name("Удостоверяющий центр", organisation=name, demo=demo)
    certificate = (
        _builder(subject, private, start, end)
        .issuer_name(subject)
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .add_extension(_usage(authority=True), critical=True)
        .sign(private, hashes.SHA256())
    )
    return Key(private_pem(private), Certificate(certificate.public_bytes(_DER)))


def new_key(
    root: Key,
    *,
    organisation: str,
    person: str = "",
    inn: str = "",
    authorities: Iterable[str] = (),
    start: datetime,
    end: datetime,
) -> Key:
    """A signing key under `root`. Whatever a demo root issues is marked as a demo key too."""
    private = ec.generate_private_key(ec.SECP256R1())
    root_private, root_name, root_id = _issuer(root)
    subject = _name(person, organisation=organisation, inn=inn, demo=root.certificate.is_demo)
    builder = (
        _builder(subject, private, start, end)
        .issuer_name(root_name)
        .add_extension(root_id, critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(_usage(authority=False), critical=True)
    )
    # As policies, because PDF readers distrust a key whose extended usages they do not know.
    policies = [x509.PolicyInformation(x509.ObjectIdentifier(oid), None) for oid in authorities]
    if policies:
        builder = builder.add_extension(x509.CertificatePolicies(policies), critical=False)
    certificate = builder.sign(root_private, hashes.SHA256())
    return Key(
        private_pem(private), Certificate(certificate.public_bytes(_DER)), (root.certificate,)
    )


def new_revocation_list(
    root: Key, revoked: Mapping[Certificate, datetime], *, now: datetime
) -> RevocationList:
    """It is replaced whenever a key is revoked, and otherwise lasts as long as the root."""
    root_private, root_name, root_id = _issuer(root)
    builder = (
        x509.CertificateRevocationListBuilder()
        .issuer_name(root_name)
        .last_update(now)
        .next_update(root.certificate.not_after)
        .add_extension(root_id, critical=False)
        .add_extension(x509.CRLNumber(len(revoked) + 1), critical=False)
    )
    for certificate, moment in revoked.items():
        entry = x509.RevokedCertificateBuilder(certificate.asn1.serial_number, moment)
        builder = builder.add_revoked_certificate(entry.build())
    return RevocationList(builder.sign(root_private, hashes.SHA256()).public_bytes(_DER))


def private_pem(private: PrivateKeyTypes) -> bytes:
    return private.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )


def _issuer(root: Key) -> tuple[ec.EllipticCurvePrivateKey, x509.Name, x509.AuthorityKeyIdentifier]:
    private = cast(
        ec.EllipticCurvePrivateKey, serialization.load_pem_private_key(root.private_pem, None)
    )
    return (
        private,
        x509.load_der_x509_certificate(root.certificate.der).subject,
        x509.AuthorityKeyIdentifier.from_issuer_public_key(private.public_key()),
    )


def _name(common: str, *, organisation: str, demo: bool, inn: str = "") -> x509.Name:
    if not common:
        common = organisation if len(organisation.encode()) <= _NAME_BYTES else "Подпись документов"
    fields = {
        NameOID.COUNTRY_NAME: "RU",
        x509.ObjectIdentifier(INN if len(inn) == 12 else INN_OF_ORGANISATION): inn,
        NameOID.ORGANIZATION_NAME: organisation,
        NameOID.ORGANIZATIONAL_UNIT_NAME: DEMO_UNIT if demo else "",
        NameOID.COMMON_NAME: common.encode()[:_NAME_BYTES].decode(errors="ignore"),
    }
    return x509.Name(x509.NameAttribute(oid, value) for oid, value in fields.items() if value)


def _builder(
    subject: x509.Name, private: ec.EllipticCurvePrivateKey, start: datetime, end: datetime
) -> x509.CertificateBuilder:
    public = private.public_key()
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .public_key(public)
        .serial_number(x509.random_serial_number())
        .not_valid_before(start)
        .not_valid_after(end)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), critical=False)
    )


def _usage(*, authority: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=not authority,
        content_commitment=not authority,
        key_cert_sign=authority,
        crl_sign=authority,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
