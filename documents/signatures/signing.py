"""Signing: PAdES inside a PDF, and a detached CMS for anything else."""

import asyncio
import io
from collections.abc import Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from typing import Any

from asn1crypto import cms
from pyhanko.keys import load_private_key_from_pemder_data
from pyhanko.pdf_utils.content import PdfContent
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.layout import AxisAlignment, BoxConstraints, SimpleBoxLayoutRule
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields, signers
from pyhanko.sign.signers.pdf_cms import PdfCMSSignedAttributes
from pyhanko.stamp import StaticStampStyle
from pyhanko_certvalidator.registry import SimpleCertificateStore

from core.errors import Refusal
from documents.signatures import openssl
from documents.signatures.certificates import RevocationList
from documents.signatures.keys import Key

STAMP_ANCHOR = "signature-stamp"
_FIELD = "Operator"
_FULL_SIZE = SimpleBoxLayoutRule(AxisAlignment.ALIGN_MID, AxisAlignment.ALIGN_MID)
_MARGIN = 42  # points, for a PDF that keeps no room for the stamp


def sign_detached(
    content: bytes, key: Key, *, now: datetime, revocations: Sequence[RevocationList] = ()
) -> bytes:
    """A CMS in DER. A GOST key signs through openssl, which states the system's time instead."""
    if key.certificate.is_gost:
        return _sign_with_openssl(content, key)
    signing = _Signer(key, revocations).async_sign_general_data(
        content,
        "sha256",
        use_cades=True,
        signed_attr_settings=PdfCMSSignedAttributes(signing_time=now),
    )
    return bytes(_finish(signing).dump())


def sign_pdf(
    pdf: bytes, key: Key, *, stamp: bytes, now: datetime, revocations: Sequence[RevocationList] = ()
) -> bytes:
    """`stamp` is a PDF of one page with its fonts embedded, so the result stays PDF/A."""
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    appearance = _Stamp(stamp)
    page, box = _stamp_place(writer.prev, appearance.box)
    signer = signers.PdfSigner(
        signers.PdfSignatureMetadata(
            field_name=_FIELD, md_algorithm="sha256", subfilter=fields.SigSeedSubFilter.PADES
        ),
        _Signer(key, revocations),
        stamp_style=StaticStampStyle(
            background=appearance, border_width=0, background_layout=_FULL_SIZE
        ),
        new_field_spec=fields.SigFieldSpec(_FIELD, on_page=page, box=box),
    )
    return bytes(_finish(_sign_at(now, signer, writer)))


def _finish(steps: Coroutine[Any, Any, Any]) -> Any:
    """pyHanko is asynchronous, and the caller's thread may run an event loop already."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, steps).result()


async def _sign_at(
    now: datetime, signer: signers.PdfSigner, writer: IncrementalPdfFileWriter
) -> bytes:
    """pyHanko's own steps, taken one by one because only so can it be told the time."""
    session = signer.init_signing_session(writer)
    session.system_time = now
    size = await session.estimate_signature_container_size(None)
    document = session.prepare_tbs_document(None, bytes_reserved=size)
    digest, output = document.digest_tbs_document()
    signed = await document.perform_signature(digest.document_digest, PdfCMSSignedAttributes())
    await signed.post_signature_processing(output)
    output.seek(0)
    return bytes(output.read())


class _Signer(signers.SimpleSigner):
    """Carries the issuer's revocation lists, so that a root alone is enough to check it."""

    def __init__(self, key: Key, revocations: Sequence[RevocationList]) -> None:
        super().__init__(
            signing_cert=key.certificate.asn1,
            signing_key=load_private_key_from_pemder_data(key.private_pem, None),
            cert_registry=SimpleCertificateStore.from_certs(c.asn1 for c in key.issuers),
        )
        self.revocations = revocations

    async def async_sign_prescribed_attributes(self, *args: Any, **kwargs: Any) -> Any:
        envelope = await super().async_sign_prescribed_attributes(*args, **kwargs)
        if self.revocations:
            envelope["content"]["crls"] = [
                cms.RevocationInfoChoice("crl", found.asn1) for found in self.revocations
            ]
        return envelope


class _Stamp(PdfContent):
    def __init__(self, pdf: bytes) -> None:
        self.source = PdfFileReader(io.BytesIO(pdf))
        width, height = _page_size(self.source, 0)
        super().__init__(box=BoxConstraints(width=width, height=height))

    def render(self) -> bytes:
        self.resources.xobject["/Stamp"] = self._ensure_writer.import_page_as_xobject(self.source)
        return b"/Stamp Do"


def _stamp_place(
    reader: PdfFileReader, size: BoxConstraints
) -> tuple[int, tuple[int, int, int, int]]:
    """The room that the template left, or else the foot of the last page."""
    width, height = size.width, size.height
    page, left, top = -1, _page_size(reader, -1)[0] - width - _MARGIN, height + _MARGIN
    names = reader.root["/Names"] if "/Names" in reader.root else {}  # noqa: SIM401
    anchors = list(names["/Dests"]["/Names"]) if "/Dests" in names else []
    if STAMP_ANCHOR in anchors:
        target = anchors[anchors.index(STAMP_ANCHOR) + 1]
        pages = [kid.idnum for kid in reader.root["/Pages"]["/Kids"]]
        page, left, top = pages.index(target.raw_get(0).idnum), int(target[2]), int(target[3])
    return page, (left, top - height, left + width, top)


def _page_size(reader: PdfFileReader, index: int) -> tuple[int, int]:
    page = reader.find_page_for_modification(index)[0].get_object()
    _, _, width, height = page["/MediaBox"]
    return round(width), round(height)


def _sign_with_openssl(content: bytes, key: Key) -> bytes:
    issuers = b"".join(issuer.pem for issuer in key.issuers)
    outcome = openssl.run(
        *("cms", "-sign", "-cades", "-binary", "-nosmimecap", "-in", "content", "-outform", "DER"),
        *("-signer", "certificate", "-inkey", "/dev/stdin"),
        *(("-certfile", "issuers") if issuers else ()),
        files={"content": content, "certificate": key.certificate.pem, "issuers": issuers},
        secret=key.private_pem,
        needs_gost=True,
    )
    if not outcome.ok:
        raise Refusal(
            "Не удалось подписать ключом ГОСТ: ключ не подходит к сертификату.", "bad_key"
        )
    return outcome.output
