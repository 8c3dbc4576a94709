"""A CMS signature, read but not yet believed."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from asn1crypto import cms, core, parser

from core.errors import InputError
from core.files import MEGABYTE
from documents.signatures.armour import MAX_TEXT_BYTES, unwrap
from documents.signatures.certificates import GOST_ARC, MALFORMED, Certificate, RevocationList

MAX_SIGNERS = 20
MAX_CERTIFICATES = 100


@dataclass(frozen=True)
class Envelope:
    encoded: bytes
    is_attached: bool
    certificates: tuple[Certificate, ...]
    revocations: tuple[RevocationList, ...]
    # One of each for every signer, in order.
    digests: tuple[str, ...]
    times: tuple[datetime | None, ...]

    @classmethod
    def parse(cls, encoded: bytes) -> Self | None:
        try:
            info = cms.ContentInfo.load(encoded)
            if info["content_type"].native != "signed_data":
                return None
            data = info["content"]
            signers, certificates = data["signer_infos"], data["certificates"] or ()
            if len(signers) > MAX_SIGNERS or len(certificates) > MAX_CERTIFICATES:
                return None
            return cls(
                encoded,
                not isinstance(data["encap_content_info"]["content"], core.Void),
                tuple(map(Certificate.parse, _chosen(certificates, "certificate"))),
                tuple(map(RevocationList.parse, _chosen(data["crls"] or (), "crl"))),
                tuple(signer["digest_algorithm"]["algorithm"].dotted for signer in signers),
                tuple(map(_signing_time, signers)),
            )
        except MALFORMED:
            return None

    @property
    def is_gost(self) -> bool:
        return any(digest.startswith(GOST_ARC) for digest in self.digests)


def find_envelopes(content: bytes) -> list[Envelope]:
    found = filter(None, map(Envelope.parse, unwrap(content)[:MAX_CERTIFICATES]))
    return [envelope for envelope in found if envelope.digests]


def read_envelopes(content: bytes) -> list[Envelope]:
    """The signatures in a file that someone brought as one."""
    envelopes = find_envelopes(content)
    if sum(len(envelope.digests) for envelope in envelopes) > MAX_SIGNERS:
        raise InputError(f"в файле больше {MAX_SIGNERS} подписей")
    if envelopes:
        return envelopes
    if content.startswith((b"%PDF-", b"PK\x03\x04")):
        cause = "это документ, а не подпись"
    elif unwrap(content):
        cause = "это сертификат, ключ или повреждённая подпись"
    elif len(content) > MAX_TEXT_BYTES:
        cause = f"подпись больше {MAX_TEXT_BYTES // MEGABYTE} МБ принимается только в двоичном виде"
    else:
        cause = "это не подпись, или она сохранилась не целиком"
    raise InputError(f"{cause}. Нужен файл подписи в формате CMS, обычно .sig или .p7s")


def _chosen(choices: Any, name: str) -> list[bytes]:
    # Not `dump`: it encodes anew whatever has a length ending in 0x80, and cannot with GOST.
    return [parser.emit(0, 1, 16, item.chosen.contents) for item in choices if item.name == name]


def _signing_time(signer: Any) -> datetime | None:
    for attribute in signer["signed_attrs"] or ():
        if attribute["type"].native == "signing_time":
            moment = attribute["values"][0].native
            if isinstance(moment, datetime) and moment.tzinfo and 1970 < moment.year < 9999:
                return moment
    return None
