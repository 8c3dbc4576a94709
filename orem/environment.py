"""Reading an installation's configuration from its environment."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def flag(name: str, default: bool = False) -> bool:
    value = text(name, str(int(default))).lower()
    if value not in {"0", "1", "false", "true", "no", "yes"}:
        raise ImproperlyConfigured(f"{name}: нужно 1 или 0, а указано «{value}»")
    return value in {"1", "true", "yes"}


def number(name: str, default: int) -> int:
    value = text(name, str(default))
    if not value.isdecimal():
        raise ImproperlyConfigured(f"{name}: нужно целое число, а указано «{value}»")
    return int(value)


def secret(name: str, path: Path) -> str:
    """The variable, or else a value generated on first start and kept at `path`."""
    if value := text(name):
        return value
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            # Unlike a rename, a link fails if a process that started with us won the race.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
