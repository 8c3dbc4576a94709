"""The operator's work on a submitted application."""

from datetime import datetime

from django.db import transaction

from core.dates import Month, format_date
from core.errors import Refusal
from core.models import User
from forms_app import selectors, workflow
from forms_app.models import Application, Comment, InternalNote
from forms_app.rules import label_for, parse_package
from forms_app.rules.paths import leaves
from forms_app.services.registration import write_register
from forms_app.services.steps import InvalidPackage, lock, log, move, written
from forms_app.workflow import (
    APPROVE,
    APPROVER,
    DRAFT,
    IN_REVIEW,
    RECOMMEND,
    REJECT,
    RETURN,
    REVIEWER,
    SUBMITTED,
    TAKE,
    Action,
)
from registry.models import Participant
from registry.services.notifications import notify

ASSIGNABLE = (SUBMITTED, IN_REVIEW)


@transaction.atomic
def decide(
    *,
    application: Application,
    action: Action,
    user: User,
    now: datetime,
    reason: str = "",
    revision: int | None = None,
    effective_month: Month | None = None,
) -> Application:
    """Takes one of the staff's transitions.

    `revision` is the number of the one that the person has read. `effective_month` is for the
    approval of a transfer, and is the next month by default.
    """
    roles = {step.by for step in workflow.TRANSITIONS if step.action is action and step.by}
    if not roles:
        raise Refusal(f"Действие «{action.label}» выполняет сам заявитель.")
    user.require_role(*sorted(roles))
    _open(application, revision)
    step = workflow.transition(action, application.stage)
    assert step.by
    user.require_role(step.by)
    if refusal := selectors.objection(user, application, step):
        raise refusal
    reason = written(reason, if_blank="Укажите причину." if step.needs_reason else "")

    if action is TAKE:
        application.reviewer = user
    elif action in (RETURN, REJECT):
        application.submitted.comments.filter(sent_at=None).update(sent_at=now)
        # Whatever was previewed or signed before the return cannot be submitted again unseen.
        application.version += 1
    elif action is RECOMMEND:
        if application.submitted.comments.exists():
            raise Refusal(
                "К заявлению есть замечания. Снимите их или верните его на доработку.", "comments"
            )
        _require_valid(application, now)
    elif action is APPROVE:
        # One applicant's approvals go in turn, so that two of them register a station once.
        Participant.objects.select_for_update(no_key=True).get(pk=application.participant_id)
        _require_valid(application, now)
        write_register(application, effective_month, user, now)
    move(application, step, user, reason, now)
    return application


@transaction.atomic
def assign(*, application: Application, reviewer: User, user: User, now: datetime) -> Application:
    user.require_role(REVIEWER, APPROVER)
    _open(application)
    if application.status not in ASSIGNABLE:
        raise Refusal(
            f"{application} в статусе «{application.stage.label}»: сменить эксперта нельзя.",
            "wrong_status",
        )
    if not reviewer.has_role(REVIEWER):
        raise Refusal(f"У сотрудника {reviewer} нет роли «{REVIEWER.label}».")
    if reviewer != application.reviewer:
        application.reviewer = reviewer
        application.save()
        assert application.due_on
        notify(
            users=[reviewer] if reviewer != user else [],
            key=f"application-assigned:{application.pk}:{now.isoformat()}",
            title=f"{application} назначено вам",
            body=f"{application.participant}. {application.title}. "
            f"Срок рассмотрения — до {format_date(application.due_on)} включительно.",
            url=application.desk_url,
            now=now,
        )
        log(application, "assign", f"{application}: назначен эксперт {reviewer}", user, now)
    return application


@transaction.atomic
def add_comment(
    *,
    application: Application,
    path: str,
    text: str,
    user: User,
    now: datetime,
    revision: int | None = None,
) -> Comment:
    """Pins a remark to a field or a row. The applicant gets it with the return."""
    _open_for_comments(application, user, revision)
    fields = [field for field, _ in leaves(parse_package(application.submitted.package))]
    if not path or not any(path in (field, field.rpartition(".")[0]) for field in fields):
        raise Refusal("Такого поля в заявлении нет.", "no_field")
    comment, created = Comment.objects.get_or_create(
        revision=application.submitted,
        path=path,
        text=written(text, if_blank="Напишите, что нужно исправить."),
        defaults={"author": user, "created_at": now},
    )
    if created:
        summary = f"{application}: замечание к полю «{label_for(path)}»"
        log(application, "comment", summary, user, now, path=path, text=comment.text)
    return comment


@transaction.atomic
def remove_comment(*, comment: Comment, user: User, now: datetime) -> None:
    application = comment.revision.application
    _open_for_comments(application, user, comment.revision.number)
    if Comment.objects.filter(pk=comment.pk).delete()[0]:
        summary = f"{application}: снято замечание к полю «{comment.label}»"
        log(application, "uncomment", summary, user, now, path=comment.path, text=comment.text)


@transaction.atomic
def add_note(*, application: Application, text: str, user: User, now: datetime) -> InternalNote:
    user.require_role(REVIEWER, APPROVER)
    _open(application)
    text = written(text, if_blank="Заметка пуста.")
    note = InternalNote.objects.create(
        application=application, text=text, author=user, created_at=now
    )
    log(application, "note", f"{application}: внутренняя заметка", user, now, text=text)
    return note


def _open(application: Application, revision: int | None = None) -> None:
    lock(application)
    if application.status == DRAFT:
        raise Refusal("Заявление ещё не подано.", "wrong_status")
    if revision not in (None, application.submitted.number):
        raise Refusal(
            f"Заявитель уже подал редакцию {application.submitted.number}. Сначала прочтите её.",
            "stale",
        )


def _open_for_comments(application: Application, user: User, revision: int | None) -> None:
    user.require_role(REVIEWER)
    _open(application, revision)
    if application.status != IN_REVIEW:
        raise Refusal("Замечания вносят, пока заявление на рассмотрении.", "wrong_status")
    if refusal := selectors.objection(user, application, workflow.transition(RETURN, IN_REVIEW)):
        raise refusal


def _require_valid(application: Application, now: datetime) -> None:
    """The register may have changed since the submission."""
    report = selectors.check_submitted(application, now)
    if not report.valid:
        raise InvalidPackage(report)
