"""Checking whatever a person brings: a PDF, an export, or a file with its signature."""

import io
import zipfile

from core.errors import InputError
from core.files import Upload
from documents.signatures.bundle import check_bundle
from documents.signatures.cms import Demands, check_signature
from documents.signatures.envelope import find_envelopes, read_envelopes
from documents.signatures.pades import check_pdf
from documents.signatures.report import Report


def verify(file: Upload, signature: Upload | None, demands: Demands) -> Report:
    if signature is None:
        try:
            return _verify_alone(file.content, demands)
        except InputError as error:
            raise error.at(file.name) from None
    try:
        envelopes = read_envelopes(signature.content)
    except InputError as error:
        if find_envelopes(file.content):  # the two were given the other way round
            return verify(signature, file, demands)
        raise error.at(signature.name) from None
    return check_signature(file.content, envelopes, demands)


def _verify_alone(content: bytes, demands: Demands) -> Report:
    if content.startswith(b"%PDF-"):
        return check_pdf(content, demands)
    if content.startswith(b"PK"):
        return check_bundle(content, demands)
    if find_envelopes(content):
        envelopes = read_envelopes(content)
        if all(envelope.is_attached for envelope in envelopes):
            return check_signature(None, envelopes, demands)
        raise InputError("это отсоединённая подпись. Укажите и файл, который ею подписан")
    if zipfile.is_zipfile(io.BytesIO(content)):  # one whose first bytes were changed
        return check_bundle(content, demands)
    if b"%PDF-" in content[:1024] or b"/ByteRange" in content:
        return check_pdf(content, demands)
    raise InputError("это не PDF и не архив выгрузки. Укажите и файл подписи")
