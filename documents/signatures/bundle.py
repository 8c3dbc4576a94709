"""The export: a ZIP in which every byte is accounted for.

The manifest lists each file's hash and is signed. The two things that no hash covers, the ZIP's
own headers and the wrapping of the manifest's signature, are written in exactly one way: the
check builds them again and compares.
"""

import hashlib
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from asn1crypto import cms

from core import jsonio
from core.errors import InputError
from core.files import MEGABYTE
from core.jsonio import Json
from core.text import quoted
from documents.signatures.certificates import MALFORMED, Certificate
from documents.signatures.cms import Demands, check_signature
from documents.signatures.envelope import find_envelopes
from documents.signatures.pades import check_pdf
from documents.signatures.report import Finding, Report, Status
from documents.signatures.trust import Trust

MANIFEST = "manifest.sha256"
MANIFEST_SIGNATURE = "manifest.sha256.p7s"
CONTENTS = "contents.json"
SIGNER = "certificates/operator.pem"
TRUST = "certificates/trust.pem"

MAX_BYTES = 1024 * MEGABYTE
MAX_FILES = 20_000
_LINE = re.compile(r"([0-9a-f]{64}) \*(.+)")
_DAMAGED = Report.failure("archive_damaged", "Архив повреждён или изменён: он не распаковывается.")


def pack(files: Mapping[str, bytes], sign: Callable[[bytes], bytes]) -> bytes:
    """`files` holds CONTENTS, SIGNER and TRUST. The manifest reads as `openssl dgst -r` prints."""
    manifest = "".join(f"{_digest(files[name])} *{name}\n" for name in sorted(files)).encode()
    signature = _bare(sign(manifest), Trust.read(files[SIGNER]).certificates)
    return _zip({**files, MANIFEST: manifest, MANIFEST_SIGNATURE: signature})


def check_bundle(archive: bytes, demands: Demands) -> Report:
    files = unzip(archive)
    if files is None:
        return _DAMAGED
    if MANIFEST not in files or MANIFEST_SIGNATURE not in files:
        return Report.failure(
            "not_signed",
            f"В архиве нет подписанной описи {MANIFEST}. "
            "Если это таблица или другой документ, приложите файл его подписи.",
        )
    envelopes = find_envelopes(files[MANIFEST_SIGNATURE])[:1]
    if not envelopes:
        return Report.failure("bad_signature", "Подпись описи повреждена.")
    if differences := tuple(_differences(files)):
        return Report(differences, is_intact=False)
    try:
        # The lists that came with the export serve only where the checker has none.
        carried = Trust.read(files[TRUST]).revocations
        trust = demands.trust.with_revocations(carried)
        report = check_signature(files[MANIFEST], envelopes, replace(demands, trust=trust))
        if not report.is_intact:
            return report
        signature = _bare(files[MANIFEST_SIGNATURE], Trust.read(files[SIGNER]).certificates)
        if archive != _zip(files | {MANIFEST_SIGNATURE: signature}):
            report += Report.failure(
                "archive_changed",
                "Файлы совпадают с описью, но сам архив изменён или упакован заново.",
            )
        if any(signer.is_operator is False for signer in report.signers):
            report += Report((Finding("not_operator", "Опись подписана не ключом оператора."),))
        if report.status is not Status.VALID:
            return report  # its word for the times of receipt is then worth nothing
        if trust != demands.trust:
            message = "Отзыв проверен по спискам из архива. Более поздний отзыв в них не виден."
            report += Report((Finding("own_revocation_list", message, Status.VALID),))
        entries = jsonio.loads(files[CONTENTS])["signatures"]
        inner = Demands(trust, demands.now)
        parts = tuple((entry["file"], _check_entry(entry, files, inner)) for entry in entries)
    except MALFORMED:
        return Report.failure("archive_damaged", "Служебные файлы архива повреждены.")
    return report + Report(parts=parts)


def _check_entry(entry: Json, files: Mapping[str, bytes], demands: Demands) -> Report:
    demands = replace(
        demands,
        authority_oid=entry["authority_oid"],
        inn=entry["inn"],
        received_at=datetime.fromisoformat(entry["received_at"]),
    )
    content = files[entry["file"]]
    if not entry["signatures"]:
        return check_pdf(content, demands)
    envelopes = [found for name in entry["signatures"] for found in find_envelopes(files[name])]
    return check_signature(content, envelopes, demands)


def _differences(files: Mapping[str, bytes]) -> Iterator[Finding]:
    lines = [_LINE.fullmatch(line) for line in files[MANIFEST].decode(errors="replace").split("\n")]
    listed = {line[2]: line[1] for line in lines if line}
    for name in sorted((listed.keys() | files.keys()) - {MANIFEST, MANIFEST_SIGNATURE}):
        shown = quoted(name, limit=200)
        if name not in files:
            yield Finding("file_missing", f"В архиве нет файла {shown}, указанного в описи.")
        elif name not in listed:
            yield Finding("file_unlisted", f"Файла {shown} нет в описи.")
        elif _digest(files[name]) != listed[name]:
            yield Finding("file_changed", f"Файл {shown} не совпадает с описью.")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _zip(files: Mapping[str, bytes]) -> bytes:
    """Uncompressed, since compressors differ, and PDFs and workbooks are compressed already."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, files[name])
    return buffer.getvalue()


def unzip(archive: bytes) -> dict[str, bytes] | None:
    # Opening builds an object for each entry, so a flood of them is refused beforehand. The
    # workbooks inside are ZIPs too, and their entries are counted with the rest.
    if archive.count(b"PK\x01\x02") > 10 * MAX_FILES:
        raise InputError(f"в архиве больше {MAX_FILES} файлов")
    try:
        opened = zipfile.ZipFile(io.BytesIO(archive))
    except Exception:  # zipfile names no single error for a damaged file
        return None
    entries = [entry for entry in opened.infolist() if not entry.filename.endswith("/")]
    if len(entries) > MAX_FILES:
        raise InputError(f"в архиве больше {MAX_FILES} файлов")
    if MANIFEST not in opened.namelist():
        return {}
    # An export is not compressed, so sizes far beyond its own are damage or a trap.
    if sum(entry.file_size for entry in entries) > 2 * len(archive) + 10 * MEGABYTE or any(
        entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries
    ):
        return None
    try:
        return {entry.filename: opened.open(entry).read(entry.file_size + 1) for entry in entries}
    except Exception:
        return None


def _bare(signature: bytes, certificates: tuple[Certificate, ...]) -> bytes:
    """The signed attributes and the signature's value, in the one wrapping that an export uses."""
    given = cms.ContentInfo.load(signature)["content"]["signer_infos"][0]
    certificate = certificates[0]
    digest = {"algorithm": "sha256"}
    algorithm = {"RSA": "sha256_rsa", "ECDSA": "sha256_ecdsa"}[certificate.algorithm]
    identity = {"issuer": certificate.asn1.issuer, "serial_number": certificate.asn1.serial_number}
    signer = {
        "version": "v1",
        "sid": cms.SignerIdentifier("issuer_and_serial_number", identity),
        "digest_algorithm": digest,
        "signed_attrs": given["signed_attrs"],
        "signature_algorithm": {"algorithm": algorithm},
        "signature": given["signature"],
    }
    data = {
        "version": "v1",
        "digest_algorithms": [digest],
        "encap_content_info": {"content_type": "data"},
        "certificates": [known.asn1 for known in certificates],
        "signer_infos": [signer],
    }
    return bytes(cms.ContentInfo({"content_type": "signed_data", "content": data}).dump())
