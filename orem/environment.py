"""Reading an installation's configuration from its environment.

A wrong value is a `Refusal` that names the variable. An address is never quoted back, since it
may hold a password.
"""

import os
import secrets
import tempfile
from contextlib import suppress
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from core.dates import parse_date
from core.errors import InputError, Refusal

SECRETS = {"OREM_SECRET_KEY": "secret-key", "OREM_KEY_SECRET": "key-secret"}
SECRET_LENGTH = 50

known: set[str] = set()


def wrong(name: str, cause: str) -> Refusal:
    return Refusal(f"Неверная настройка {name}: {cause}.", "setting")


def text(name: str, default: str = "") -> str:
    known.add(name)
    return os.environ.get(name, "").strip() or default


def choice(name: str, default: str, options: tuple[str, ...]) -> str:
    value = text(name, default).lower()
    if value not in options:
        raise wrong(name, f"допустимы значения {', '.join(options)}, а указано «{value}»")
    return value


def flag(name: str) -> bool:
    return choice(name, "0", ("1", "0", "true", "false", "yes", "no")) in {"1", "true", "yes"}


def number(name: str, default: int, least: int = 1, most: int = 1_000_000) -> int:
    value = text(name, str(default))
    if not (value.isdecimal() and least <= int(value) <= most):
        raise wrong(name, f"нужно целое число от {least} до {most}, а указано «{value}»")
    return int(value)


def day(name: str, default: str) -> date:
    try:
        return parse_date(text(name, default))
    except InputError as error:
        raise wrong(name, error.cause.rstrip(".")) from None


def url(name: str, schemes: tuple[str, ...], example: str, default: str = "") -> SplitResult | None:
    if not (value := text(name, default)):
        return None
    with suppress(ValueError):
        parts = urlsplit(value)
        is_local_socket = "host=" in parts.query
        if parts.scheme in schemes and (parts.hostname or is_local_socket) and parts.port != 0:
            return parts
    raise wrong(name, f"нужен адрес вида {example}")


def data_dir() -> Path:
    return Path(text("OREM_DATA_DIR", "data")).resolve()


def prepare_data_dir() -> Path:
    folder = data_dir()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise wrong("OREM_DATA_DIR", f"в {folder} нельзя писать ({error.strerror})") from None
    return folder


def secret_path(name: str) -> Path:
    return data_dir() / "secrets" / SECRETS[name]


def secret(name: str) -> str:
    """The variable, or else a value generated on first start and kept in the data folder."""
    if not (value := text(name)):
        path = secret_path(name)
        try:
            if not path.exists():
                keep_secret(name, secrets.token_urlsafe(SECRET_LENGTH))
            value = path.read_text().strip()
        except OSError as error:
            raise wrong(name, f"файл {path} недоступен ({error.strerror})") from None
    if len(value) < SECRET_LENGTH:
        raise wrong(name, f"нужно не меньше {SECRET_LENGTH} случайных знаков")
    return value


def keep_secret(name: str, value: str) -> None:
    """Unless one is kept already."""
    path = secret_path(name)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
        draft.write(value)
        draft.flush()
        os.fsync(draft.fileno())
        # Unlike a rename, a link fails if a process that started with us won the race.
        with suppress(FileExistsError):
            os.link(draft.name, path)


def refuse_misspelt() -> None:
    """OREM_DATABSE_URL would otherwise start an empty installation on SQLite without a word."""
    for name in os.environ.keys() - known:
        if name.startswith("OREM_") and (meant := get_close_matches(name, known, 1, cutoff=0.88)):
            raise wrong(name, f"такой настройки нет. Возможно, нужна {meant[0]}")
