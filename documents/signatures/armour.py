"""DER out of whatever a signing tool, a mail program or a text editor wrapped it in."""

import base64
import email
import re

from asn1crypto import parser

from core.errors import InputError
from core.files import MEGABYTE, decode_text
from core.text import printable
from documents.signatures.certificates import MALFORMED

MAX_TEXT_BYTES = 20 * MEGABYTE
_MOST_LAYERS = 4
_URL_SAFE = str.maketrans("-_", "+/")
_ARMOUR = re.compile(r"-----\s?(BEGIN|END)[^\r\n]{0,60}?-----")
_HEADER = re.compile(r"^[\w-]+:.*$", re.MULTILINE)


def unwrap(content: bytes) -> list[bytes]:
    """Every DER or BER value in the file. Nothing, if it holds something else or is cut short."""
    try:
        return _unwrap(content, _MOST_LAYERS)
    except (InputError, *MALFORMED):
        return []


def _unwrap(content: bytes, layers: int) -> list[bytes]:
    if content.startswith(b"\x30"):
        return [content[: parser.peek(content)]]
    if not layers or not 0 < len(content) <= MAX_TEXT_BYTES:
        raise ValueError("no DER inside")
    return [der for block in _blocks(content) for der in _unwrap(_base64(block), layers - 1)]


def _blocks(content: bytes) -> list[str]:
    if content[:20].lower().startswith((b"mime-version:", b"content-")):
        parts = email.message_from_bytes(content).walk()
        return [str(part.get_payload()) for part in parts if "pkcs7" in part.get_content_type()]
    text = "\n".join(map(str.strip, printable(decode_text(content)).splitlines()))
    pieces = _ARMOUR.split(text)  # text, BEGIN, body, END, text...
    return [pieces[at + 1] for at in range(1, len(pieces), 2) if pieces[at] == "BEGIN"] or [text]


def _base64(block: str) -> bytes:
    letters = "".join(_HEADER.sub("", block).split()).rstrip("=").translate(_URL_SAFE)
    return base64.b64decode(letters + "=" * (-len(letters) % 4), validate=True)
