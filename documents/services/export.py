"""One ZIP that proves an application or a run to somebody who does not trust our database."""

from collections.abc import Iterable
from datetime import datetime

from django.conf import settings
from django.db import models
from django.template.loader import render_to_string

from core import audit, jsonio
from core.files import Upload
from core.jsonio import Json
from core.models import User
from documents import selectors, storage
from documents.filenames import safe_filename, split_suffix
from documents.models import Document, Signature
from documents.services import keys
from documents.signatures.certificates import Certificate
from documents.signatures.envelope import read_envelopes
from documents.signatures.trust import as_pem


def export_bundle(
    *,
    title: str,
    documents: Iterable[Document],
    attachments: Iterable[Upload] = (),
    subject: models.Model,
    actor: User | None,
    now: datetime,
) -> bytes:
    """The caller chooses what `actor` may see. Signatures and certificates are added here."""
    from documents.signatures import bundle, signing  # pyHanko is slow to import

    key = keys.unlock(keys.ensure_signing_key(now=now), now)
    contents = _Contents(key.certificate, *key.issuers)
    for document in documents:
        contents.add_document(document)
    for attachment in attachments:
        contents.add("attachments", attachment.name, attachment.content)
    heading = {"title": title, "operator": settings.OPERATOR_NAME, "created_at": now}
    listing = heading | {"documents": contents.documents, "signatures": contents.signatures}
    archive = bundle.pack(
        contents.files
        | {f"certificates/{one.fingerprint[:16]}.pem": one.pem for one in contents.certificates}
        | {
            "README.txt": render_to_string("documents/export_readme.txt", heading).encode(),
            bundle.CONTENTS: jsonio.dumps(listing, indent=2).encode(),
            bundle.SIGNER: as_pem((key.certificate, *key.issuers)),
            bundle.TRUST: selectors.installation_trust().about([*contents.certificates]).pem,
        },
        lambda manifest: signing.sign_detached(manifest, key, now=now),
    )
    audit.record(
        actor=actor,
        action="documents.export",
        subject=subject,
        summary=f"Выгружен архив: {title}",
        now=now,
        data={"sha256": storage.sha256(archive)},
    )
    return archive


class _Contents:
    def __init__(self, *certificates: Certificate) -> None:
        self.files: dict[str, bytes] = {}
        self.documents: list[Json] = []
        self.signatures: list[Json] = []
        self.certificates = set(certificates)
        self._taken: set[str] = set()

    def add(self, folder: str, name: str, content: bytes) -> str:
        """Under a name of its own, even on a disk that ignores case."""
        stem, suffix = split_suffix(safe_filename(name))
        path, copy = f"{folder}/{stem}{suffix}", 1
        while path.casefold() in self._taken:
            copy += 1
            path = f"{folder}/{stem} ({copy}){suffix}"
        self._taken.add(path.casefold())
        self.files[path] = content
        return path

    def add_document(self, document: Document) -> None:
        path = self.add("documents", document.filename, document.file.read())
        self.documents.append(
            {
                "file": path,
                "title": document.title,
                "code": document.code,
                "sender": str(document.sender or settings.OPERATOR_NAME),
                "recipient": str(document.recipient or settings.OPERATOR_NAME),
                "created_at": document.created_at,
                "keep_until": document.keep_until,
            }
        )
        for signature in document.signatures:
            self._add_signature(path, signature)

    def _add_signature(self, path: str, signature: Signature) -> None:
        names = []
        # Unwrapped, so that openssl reads it however it was brought.
        for envelope in read_envelopes(signature.value.read()) if signature.value else ():
            number = 1
            while (name := f"signatures/{path.partition('/')[2]}.{number}.p7s") in self.files:
                number += 1
            self.files[name] = envelope.encoded
            self.certificates.update(envelope.certificates)
            names.append(name)
        self.certificates.update(signature.key.chain if signature.key else ())
        self.signatures.append(
            {
                "file": path,
                "signatures": names,  # none, where it lies inside the PDF
                "signer": str(signature),
                "inn": signature.inn,
                "authority_oid": signature.authority_oid,
                "received_at": signature.received_at,
            }
        )
