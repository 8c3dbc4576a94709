import hashlib
from datetime import datetime
from decimal import Decimal

from django.core.exceptions import PermissionDenied
from django.db import transaction

from core import audit
from core.bulk import insert_rows
from core.errors import Refusal
from core.files import Upload
from core.models import User
from core.roles import ALL_STAFF
from core.text import printable
from registry.access import membership_of
from registry.models import Participant
from settlements.models import Run, SettlementMonth
from settlements.reconciliation.comparison import against_official
from settlements.reconciliation.figures import Subject
from settlements.reconciliation.files import read_official
from settlements.reconciliation.models import Discrepancy, Reconciliation
from settlements.selectors import runs_for


def reconcile(
    *,
    run: Run,
    participant: Participant | None,
    subject: Subject,
    upload: Upload,
    complete: bool,
    user: User,
    now: datetime,
) -> Reconciliation:
    """Compares a participant's rows, or without one all of them. The same file counts once."""
    _authorise(run, participant, user)
    # A calculated run never changes, so the slow part needs no lock.
    official = read_official(upload, run, subject, participant)
    ours = subject.stored(run, participant, official.figures)
    found = against_official(subject, official.figures, ours, official.rows, complete=complete)
    with transaction.atomic():
        list(SettlementMonth.objects.select_for_update().filter(month=run.month))
        reconciliation, created = Reconciliation.objects.get_or_create(
            run=run,
            participant=participant,
            subject=subject.value,
            complete=complete,
            sha256=hashlib.sha256(upload.content).hexdigest(),
            defaults={
                "filename": printable(upload.name),
                "rows": len(official.rows),
                "differing_rows": len({row.key for row in found}),
                "notes": official.notes,
                "author": user,
                "created_at": now,
            },
        )
        if created:
            pk = reconciliation.pk
            insert_rows(
                Discrepancy,
                ("reconciliation_id", "key", "figure", "ours", "official"),
                (
                    (
                        pk,
                        "/".join(row.key),
                        row.figure.column.key,
                        _text(row.ours),
                        _text(row.theirs),
                    )
                    for row in found
                ),
            )
            summary = f"{reconciliation}: строк с расхождениями — {reconciliation.differing_rows}"
            audit.record(actor=user, action="run.reconcile", subject=run, summary=summary, now=now)
    return reconciliation


def _authorise(run: Run, participant: Participant | None, user: User) -> None:
    if participant is None:
        user.require_role(*ALL_STAFF)
        visible = Run.objects.complete()
    else:
        member = membership_of(user)
        if member is None or member.participant != participant:
            raise PermissionDenied("Сверять строки организации могут только её сотрудники.")
        member.require_editor()
        visible = runs_for(participant)
    if not visible.filter(pk=run.pk).exists():
        raise Refusal("Этот расчёт пока нельзя сверить: он не завершён или не опубликован.")


def _text(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:f}"
