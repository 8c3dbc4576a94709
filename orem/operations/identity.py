"""Catching a process that has the installation's database, but other secrets or other files."""

import secrets
from datetime import datetime

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils.crypto import salted_hmac

from core import audit
from core.errors import Refusal
from documents import storage
from orem.operations.models import Fingerprint

STORAGE = "storage"


def secrets_in_use() -> dict[str, str]:
    return {"OREM_SECRET_KEY": settings.SECRET_KEY, "OREM_KEY_SECRET": settings.KEY_SECRET}


def check() -> None:
    """The first process records what it has, and each later one must have the same."""
    for name, secret in secrets_in_use().items():
        row, _ = Fingerprint.objects.get_or_create(name=name, defaults={"value": _print(secret)})
        if row.value != _print(secret):
            raise Refusal(
                f"Секрет {name} не тот, с которым работает эта база данных. У всех процессов он "
                "должен быть один: задайте его в переменной или дайте им общую папку данных. "
                "Если секрет заменён намеренно, выполните orem init --accept-secrets."
            )
    if not Fingerprint.objects.filter(name=STORAGE).exists():
        token = secrets.token_hex(16)
        storage.write(_marker(token), b"Processes recognise their storage by this file.\n")
        Fingerprint.objects.create(name=STORAGE, value=token)
    check_storage()


def check_storage() -> None:
    marker = _marker(Fingerprint.objects.get(name=STORAGE).value)
    if not default_storage.exists(marker):
        raise Refusal(
            f"Хранилище файлов не то, с которым работает эта база: в нём нет файла {marker}. "
            "У всех процессов должна быть общая папка OREM_DATA_DIR или общая корзина OREM_S3_URL."
        )


@transaction.atomic
def accept_secrets(*, now: datetime) -> list[str]:
    """Records this process's secrets as the right ones. Returns the names of those that changed."""
    changed = []
    for name, secret in secrets_in_use().items():
        if row := Fingerprint.objects.filter(name=name).exclude(value=_print(secret)).first():
            row.value = _print(secret)
            row.save()
            summary = f"Заменён секрет {name}"
            audit.record(actor=None, action="secret.change", subject=row, summary=summary, now=now)
            changed.append(name)
    return changed


def _print(secret: str) -> str:
    return salted_hmac("orem fingerprint", "", secret, algorithm="sha256").hexdigest()


def _marker(token: str) -> str:
    return f"installation/{token}"
