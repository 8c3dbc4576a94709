"""A request repeated under the same key is done once, and gets the first answer again."""

import hashlib
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction

from core import jsonio
from core.errors import InputError, Refusal
from core.files import Upload
from core.jobs import periodic
from orem.api.models import Receipt, Token

HEADER = "Idempotency-Key"
KEY = r"[!-~]{1,200}"
KEPT = timedelta(days=7)


@transaction.atomic
def once(
    *, token: Token, key: str, request: object, act: Callable[[], Any], now: datetime
) -> tuple[Any, bool]:
    """The answer, and whether it is a repeat. A refusal is rolled back, and leaves the key free.

    A simultaneous twin waits on the receipt's unique index until this transaction ends.
    """
    if not re.fullmatch(KEY, key):
        raise InputError("нужно от 1 до 200 латинских букв, цифр и знаков, без пробелов", HEADER)
    digest = hashlib.sha256(ascii(_canonical([token.member_id, request])).encode()).hexdigest()
    receipt, is_first = Receipt.objects.get_or_create(
        user=token.user, key=key, defaults={"request": digest, "created_at": now}
    )
    if receipt.request != digest:
        raise Refusal("Этот ключ идемпотентности уже использован с другим запросом.", "key_reused")
    if is_first:
        receipt.answer = jsonio.dumps(act())
        receipt.save(update_fields=["answer"])
    return jsonio.loads(receipt.answer), not is_first


@periodic
def forget_old_answers(now: datetime) -> None:
    old = Receipt.objects.filter(created_at__lt=now - KEPT)
    if old.exists():
        old.delete()


def _canonical(value: object, depth: int = 20) -> object:
    """The order of an object's keys does not make another request."""
    if depth < 0:
        raise InputError("в запросе слишком глубокая вложенность")
    if isinstance(value, Upload):
        return value.name, hashlib.sha256(value.content).hexdigest()
    if isinstance(value, dict):
        return {key: _canonical(value[key], depth - 1) for key in sorted(value)}
    return [_canonical(item, depth - 1) for item in value] if isinstance(value, list) else value
