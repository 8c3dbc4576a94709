"""The `openssl` command, the one tool that knows GOST. It is never asked to use a network."""

import os
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from core.errors import Refusal

TIMEOUT_SECONDS = 60
_GOST_CONFIG = Path(__file__).with_name("gost.cnf")
NO_OPENSSL = "Не установлена программа openssl версии 3 или новее, а без неё подпись не проверить."
NO_ENGINE = (
    "Не установлен модуль ГОСТ для OpenSSL (пакет libengine-gost-openssl), "
    "поэтому работать с подписями по ГОСТ нельзя."
)


@dataclass(frozen=True)
class Outcome:
    ok: bool
    output: bytes
    errors: str
    written: bytes


def run(
    *arguments: str,
    files: Mapping[str, bytes],
    secret: bytes = b"",
    password: str = "",
    needs_gost: bool = False,
) -> Outcome:
    """Runs a command in a folder that holds `files`, and collects the file `written` from it.

    `secret` is the standard input, so that a private key never lies on a disk, and
    `password` is the variable PASSWORD, so that it never shows among the processes.
    """
    if not is_installed():
        raise Refusal(NO_OPENSSL, "openssl_missing")
    if needs_gost and not has_gost():
        raise Refusal(NO_ENGINE, "engine_missing")
    config = str(_GOST_CONFIG) if has_gost() else os.devnull
    environment = {**os.environ, "OPENSSL_CONF": config, "PASSWORD": password}
    with TemporaryDirectory(prefix="orem-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        try:
            done = _openssl(arguments, folder, secret, environment)
        except subprocess.TimeoutExpired:
            raise Refusal("Программа openssl не ответила вовремя.", "timeout") from None
        written = Path(folder, "written")
        return Outcome(
            done.returncode == 0,
            done.stdout,
            done.stderr.decode(errors="replace"),
            written.read_bytes() if written.exists() else b"",
        )


def is_installed() -> bool:
    version = _probe(("version",), _environment())
    return version.startswith(b"OpenSSL ") and not version.startswith(b"OpenSSL 1.")


def has_gost() -> bool:
    return b"[ available ]" in _probe(("engine", "-t", "gost"), _environment())


def _environment() -> tuple[str | None, ...]:
    return tuple(os.environ.get(name) for name in ("PATH", "OPENSSL_ENGINES", "OPENSSL_CONF"))


@cache
def _probe(arguments: tuple[str, ...], environment: object) -> bytes:
    """Asked once for each environment."""
    try:
        return _openssl(arguments).stdout
    except OSError:
        return b""


def _openssl(
    arguments: tuple[str, ...],
    folder: str | None = None,
    secret: bytes = b"",
    environment: Mapping[str, str] | None = None,
) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(
        ["openssl", *arguments],
        cwd=folder,
        env=environment,
        input=secret,
        capture_output=True,
        timeout=TIMEOUT_SECONDS,
        check=False,
    )
