"""A private key as an outside authority hands it over: PKCS #12, or PEM beside a certificate."""

from collections.abc import Sequence

from core.errors import InputError
from core.files import Upload
from documents.signatures import openssl
from documents.signatures.certificates import Certificate
from documents.signatures.keys import Key
from documents.signatures.trust import Trust, issuers_of


def read_key(
    upload: Upload, certificates: Upload | None, password: str, known: Sequence[Certificate]
) -> Key:
    pem = upload.content if b"-----BEGIN" in upload.content else _unpack(upload, password)
    private = _convert(pem, "pkey", "-passin", "env:PASSWORD", password=password)
    if not private:
        engine = "" if openssl.has_gost() else ". Для ключа ГОСТ нужен libengine-gost-openssl"
        cause = "ключ не читается: неверен пароль, или это не ключ в формате PEM или PKCS #12"
        raise InputError(cause + engine, upload.name)
    brought = _certificates(upload.name, pem) if b"CERTIFICATE-" in pem else ()
    brought += _certificates(certificates.name, certificates.content) if certificates else ()
    public = _convert(private, "pkey", "-pubout")
    own = [one for one in brought if _convert(one.pem, "x509", "-pubkey", "-noout") == public]
    if not own:
        raise InputError("нет сертификата, выданного на этот ключ. Приложите его", upload.name)
    if not own[0].algorithm.startswith(("RSA", "ECDSA", "ГОСТ")):
        raise InputError("нужен ключ RSA, ECDSA или ГОСТ Р 34.10-2012", upload.name)
    return Key(private, own[0], tuple(issuers_of(own[0], (*brought, *known))))


def _unpack(upload: Upload, password: str) -> bytes:
    command = ("pkcs12", "-noenc", "-passin", "env:PASSWORD")
    # Windows still exports with ciphers that openssl reads only when told to.
    return _convert(upload.content, *command, password=password) or _convert(
        upload.content, *command, "-legacy", password=password
    )


def _convert(content: bytes, *command: str, password: str = "") -> bytes:
    outcome = openssl.run(*command, files={}, secret=content, password=password)
    return outcome.output if outcome.ok else b""


def _certificates(name: str, content: bytes) -> tuple[Certificate, ...]:
    try:
        return Trust.read(content).certificates
    except InputError as error:
        raise error.at(name) from None
