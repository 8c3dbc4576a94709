"""Files out to a browser."""

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from documents.filenames import safe_filename, split_suffix
from documents.models import Document

_TYPES = {
    ".pdf": "application/pdf",
    ".zip": "application/zip",
    ".p7s": "application/pkcs7-signature",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def file_response(content: bytes, filename: str) -> HttpResponse:
    """Always a download: a user's HTML or SVG must never open as a page of this site."""
    name = safe_filename(filename)
    return HttpResponse(
        content,
        content_type=_TYPES.get(split_suffix(name)[1].lower(), "application/octet-stream"),
        headers={
            "Content-Disposition": str(content_disposition_header(True, name)),
            "Cache-Control": "private, no-store",
            "X-Content-Type-Options": "nosniff",
        },
    )


def signature_response(document: Document, signature_id: int) -> HttpResponse:
    for made in document.signatures:
        if made.pk == signature_id and made.value:
            suffix = ".gost.p7s" if made.is_gost else ".p7s"
            return file_response(made.value.read(), document.filename + suffix)
    raise Http404
