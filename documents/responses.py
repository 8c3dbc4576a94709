"""Files out to a browser."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from documents.filenames import safe_filename, split_suffix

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
