"""What the services share: the lock, the checks of who and when, and the record of a transition."""

from datetime import datetime

from django.core.exceptions import PermissionDenied

from core import audit
from core.dates import format_moment
from core.errors import Refusal
from core.models import User
from core.text import is_blank, plural, printable
from forms_app.models import Application, Event, InternalNote
from forms_app.rules import Report, label_for
from forms_app.services.messages import announce
from forms_app.workflow import UNDECIDED, WITH_OPERATOR, Transition
from registry.models import Membership

MAX_TEXT_LENGTH = 5000


class InvalidPackage(Refusal):
    def __init__(self, report: Report) -> None:
        first = report.errors[0]
        count = plural(len(report.errors), "ошибка", "ошибки", "ошибок")
        super().__init__(
            f"В заявлении {count}. {label_for(first.path)}. {first.message}", "invalid"
        )
        self.report = report


def lock(application: Application) -> None:
    """Reads it afresh and holds it until the transaction ends."""
    try:
        application.refresh_from_db(
            fields=[field.attname for field in Application._meta.concrete_fields],
            from_queryset=Application.objects.select_for_update(no_key=True),
        )
    except Application.DoesNotExist:
        raise Refusal("Этот черновик уже удалён.", "not_editable") from None


def lock_own(application: Application, member: Membership) -> None:
    if application.participant_id != member.participant_id:
        raise PermissionDenied("Это заявление другой организации.")
    lock(application)


def require_version(application: Application, version: int) -> None:
    if version != application.version:
        raise Refusal(
            "Заявление изменилось, пока эта страница была открыта. Последнее сохранение: "
            f"{application.saved_by}, {format_moment(application.saved_at)}. "
            "Обновите страницу и проверьте сведения.",
            "stale",
        )


def written(text: str, *, if_blank: str = "") -> str:
    """A person's text, fit to store. `if_blank` makes it required."""
    text = printable(text).replace("\r\n", "\n").strip()
    if if_blank and is_blank(text):
        raise Refusal(if_blank, "text_required")
    if len(text) > MAX_TEXT_LENGTH:
        raise Refusal(f"Текст длиннее {MAX_TEXT_LENGTH} знаков. Сократите его.", "text_too_long")
    return text


def move(
    application: Application, step: Transition, user: User, reason: str, now: datetime
) -> None:
    """Takes a step that the caller has checked: the status, the history, messages and the log."""
    application.status = step.target
    if step.target not in WITH_OPERATOR:
        application.due_on = None
    if step.target not in UNDECIDED:
        application.claims.all().delete()
    application.save()
    if step.internal and reason:
        text = f"{step.action.done.capitalize()}: {reason}"
        InternalNote.objects.create(application=application, text=text, author=user, created_at=now)
    event = Event.objects.create(
        application=application,
        revision=application.submitted,
        action=step.action,
        reason="" if step.internal else reason,
        actor=user,
        by_operator=user.is_staff,
        at=now,
    )
    announce(event, internal_reason=reason if step.internal else "")
    summary = f"{application} {step.action.done}"
    log(application, step.action, summary, user, now, revision=event.revision.number, reason=reason)


def log(
    application: Application, action: str, summary: str, user: User, now: datetime, **data: object
) -> None:
    """All staff read the log, so an entry says nothing of what a draft holds."""
    audit.record(
        actor=user,
        action=f"application.{action}",
        subject=application,
        summary=summary,
        now=now,
        data=data,
    )
