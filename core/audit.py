"""The append-only, hash-chained log of every action."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Protocol, runtime_checkable

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.db import connection, models, transaction

from core import jsonio
from core.errors import Refusal
from core.models import AuditEntry, User
from core.numbers import EXACT
from core.text import printable

GENESIS = "0" * 64
_CHAIN_LOCK = 0x6F72656D


@runtime_checkable
class Sealable(Protocol):
    def sealed_content(self) -> Any:
        """All that must never change. Stored seals depend on it, so its shape is final too."""


def digest(value: Any) -> str:
    """SHA-256 of a value, the same before it is stored and after any database returns it."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"), default=_canonical)
    return hashlib.sha256(text.encode()).hexdigest()


def _canonical(value: object) -> Any:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    return jsonio.plain(value.normalize(EXACT) if isinstance(value, Decimal) else value)


def entry_hash(entry: AuditEntry) -> str:
    return digest(
        [
            entry.number,
            entry.at,
            entry.actor_id,
            entry.actor_name,
            entry.action,
            entry.subject_type,
            entry.subject_id,
            entry.summary,
            entry.data,
            entry.seal,
            entry.previous_hash,
        ]
    )


@transaction.atomic
def record(
    *,
    actor: User | None,
    action: str,
    subject: models.Model,
    summary: str,
    now: datetime,
    data: Mapping[str, Any] | None = None,
    seal: bool = False,
) -> AuditEntry:
    """Logs an action, by the system itself where `actor` is None.

    With `seal`, the entry also fixes the subject's content for `orem audit` to re-check.
    Call it last: from here to the commit, other writers of the log wait.
    """
    entry = AuditEntry(
        at=now,
        actor=actor,
        actor_name=f"{actor} ({actor.email})" if actor else "Система",
        action=action,
        subject_type=subject_type(subject),
        subject_id=str(subject.pk),
        summary=printable(summary),
        data=printable(jsonio.dumps(data or {}, sort_keys=True)),
        seal=fingerprint(subject) if seal else "",
    )
    lock()
    number, entry.previous_hash = head()
    entry.number = number + 1
    entry.hash = entry_hash(entry)
    entry.save(force_insert=True)
    return entry


def lock() -> None:
    """Makes other writers of the log wait for this transaction, as they always do on SQLite.

    A row that any transaction locks after it has written to the log is always locked after this.
    Otherwise one would hold the row and wait for the log, and another the other way round.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_CHAIN_LOCK])


def head() -> tuple[int, str]:
    """The last entry's number and hash."""
    return AuditEntry.objects.values_list("number", "hash").first() or (0, GENESIS)


def subject_type(subject: models.Model | type[models.Model]) -> str:
    return (subject._meta.concrete_model or subject)._meta.label_lower


def fingerprint(subject: models.Model) -> str:
    if not isinstance(subject, Sealable):
        raise TypeError(f"{type(subject).__name__} has no sealed_content()")
    return digest(subject.sealed_content())


def history(subject: models.Model) -> models.QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(subject_type=subject_type(subject), subject_id=subject.pk)


def faults() -> Iterator[str]:
    """What was altered or removed, in the log and among the rows it seals, oldest first."""
    number, previous = 0, GENESIS
    for entry in AuditEntry.objects.order_by("number").iterator():
        if entry.number != number + 1:
            yield f"В журнале нет записи № {number + 1}."
        elif entry.previous_hash != previous:
            yield f"Запись журнала № {entry.number} не продолжает предыдущую."
        if entry.hash != entry_hash(entry):
            yield f"Запись журнала № {entry.number} изменена."
        elif entry.seal:
            yield from _seal_faults(entry)
        number, previous = entry.number, entry.hash


def _seal_faults(entry: AuditEntry) -> Iterator[str]:
    model = apps.get_model(entry.subject_type)
    name = f"{model._meta.verbose_name} № {entry.subject_id} (запись журнала № {entry.number})"
    try:
        is_intact = fingerprint(model._base_manager.get(pk=entry.subject_id)) == entry.seal
    except model.DoesNotExist:
        yield f"Объект удалён: {name}."
        return
    except (ObjectDoesNotExist, Refusal, ValueError, TypeError, LookupError, ArithmeticError):
        is_intact = False  # altered into something that cannot even be read
    if not is_intact:
        yield f"Объект изменён: {name}."
