"""Judging the signatures inside a PDF.

A signature says which bytes of the file it covers, so it is found and checked on the bytes
themselves. What a PDF parser would make of them matters only between two signatures.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.misc import PdfError
from pyhanko.pdf_utils.reader import PdfFileReader

from core.errors import InputError
from core.text import plural
from documents.signatures.armour import unwrap
from documents.signatures.cms import Demands, check_envelope, with_demands
from documents.signatures.envelope import MAX_SIGNERS, Envelope
from documents.signatures.report import Report

_BYTE_RANGE = re.compile(rb"/ByteRange\s{0,9}\[\s{0,20}0" + rb"\s{1,20}(\d{1,12})" * 3)
_HEX_STRING = re.compile(rb"<([0-9A-Fa-f\s]*)>")
_TIME = re.compile(rb"/M\s*(\([^)]{1,120}\))")
_NEARBY = 4096


@dataclass(frozen=True)
class _Embedded:
    envelope: Envelope
    gap_start: int
    gap_end: int
    end: int


def check_pdf(pdf: bytes, demands: Demands) -> Report:
    signatures = sorted(_embedded(pdf), key=lambda signature: signature.end)
    if sum(len(signature.envelope.digests) for signature in signatures) > MAX_SIGNERS:
        raise InputError(f"в файле больше {MAX_SIGNERS} подписей")
    if not signatures and b"/ByteRange" in pdf:
        return Report.failure("bad_signature", "Файл изменён: подпись в нём не читается.")
    if not signatures:
        return Report.failure(
            "not_signed", "В PDF нет подписи. Если она хранится отдельным файлом, приложите и его."
        )
    report = Report()
    for signature in signatures:
        before, after = pdf[: signature.gap_start], pdf[signature.gap_end : signature.end]
        report += check_envelope(before + after, signature.envelope, demands, _time(before, after))
    if extra := len(pdf) - signatures[-1].end:
        size = plural(extra, "байт", "байта", "байт")
        report += Report.failure("appended", f"После подписания к файлу дописано: {size}.")
    elif len(signatures) > 1 and report.is_intact and not _only_countersigned(pdf, signatures):
        report += Report.failure("appended", "Документ изменён между одной подписью и другой.")
    return with_demands(report, demands)


def _embedded(pdf: bytes) -> Iterator[_Embedded]:
    for match in islice(_BYTE_RANGE.finditer(pdf), MAX_SIGNERS + 1):
        gap_start, gap_end, length = map(int, match.groups())
        gap = _HEX_STRING.fullmatch(pdf, gap_start, gap_end)
        if not gap or gap_end + length > len(pdf):
            continue
        try:
            padded = bytes.fromhex(gap[1].decode())
        except ValueError:
            continue
        for encoded in unwrap(padded)[:1]:
            envelope = Envelope.parse(encoded)
            # The gap is not signed, so it may hold nothing but the signature and zeros.
            is_clean = padded == encoded.ljust(len(padded), b"\0")
            if envelope and envelope.digests and not envelope.is_attached and is_clean:
                yield _Embedded(envelope, gap_start, gap_end, gap_end + length)


def _time(before: bytes, after: bytes) -> datetime | None:
    """The entry /M of the signature's own dictionary, which lies around the gap."""
    dictionary = before[-_NEARBY:].rpartition(b" obj")[2] + after[:_NEARBY].partition(b"endobj")[0]
    if not (match := _TIME.search(dictionary)):
        return None
    try:
        text = bytes(generic.read_string_from_stream(io.BytesIO(match[1])).original_bytes).decode()
        moment = generic.parse_pdf_date(text, strict=False)
    except (PdfError, ValueError):
        return None
    return moment if moment.tzinfo and 1970 < moment.year < 9999 else None


def _only_countersigned(pdf: bytes, signatures: list[_Embedded]) -> bool:
    from pyhanko.sign.diff_analysis import ModificationLevel

    try:
        parsed = PdfFileReader(io.BytesIO(pdf)).embedded_regular_signatures
        for signature in parsed:
            signature.compute_integrity_info()
        levels = [signature.summarise_integrity_info()["diff_result"] for signature in parsed]
        ends = sorted(sum(list(signature.byte_range)[2:]) for signature in parsed)
        return ends == [signature.end for signature in signatures] and all(
            level.modification_level <= ModificationLevel.FORM_FILLING for level in levels
        )
    except Exception:  # whatever the parser cannot follow is not shown to be harmless
        return False
