"""Who is told of a transition, and in what words."""

from collections.abc import Iterable

from core.dates import format_date, format_moment
from core.models import User
from core.text import plural
from forms_app import selectors
from forms_app.models import Application, Event
from forms_app.workflow import APPROVE, APPROVER, RECOMMEND, REVIEWER, Action
from registry.selectors import users_of
from registry.services.notifications import notify


def announce(event: Event, *, internal_reason: str = "") -> None:
    application, key = event.application, f"application-event:{event.pk}"
    title = f"{application} {Action(event.action).done}"
    notify(
        users=users_of(application.participant),
        key=key,
        title=title,
        body="\n".join(_lines(event)),
        url=application.get_absolute_url(),
        now=event.at,
    )
    notify(
        users=[user for user in _staff_concerned(event) if user != event.actor],
        key=key,
        title=title,
        body="\n".join(
            filter(None, (f"{application.participant}.", *_lines(event), internal_reason))
        ),
        url=application.desk_url,
        now=event.at,
    )


def reviewers_of(application: Application) -> list[User]:
    """Its reviewer, or every reviewer while it has none who still works here."""
    reviewer = application.reviewer
    return (
        [reviewer] if reviewer and reviewer.has_role(REVIEWER) else [*User.objects.staff(REVIEWER)]
    )


def _staff_concerned(event: Event) -> list[User]:
    application = event.application
    if event.action == RECOMMEND:
        approvers = User.objects.staff(APPROVER)
        return [user for user in approvers if not selectors.has_reviewed(user, application)]
    return reviewers_of(application)


def _lines(event: Event) -> Iterable[str]:
    application = event.application
    yield f"{application.title}. {event.summary} {format_moment(event.at)}."
    if event.reason:
        yield event.reason
    if count := selectors.comments_to_applicant(application).filter(sent_at=event.at).count():
        yield f"К полям заявления — {plural(count, 'замечание', 'замечания', 'замечаний')}."
    if application.due_on:
        yield f"Срок рассмотрения — до {format_date(application.due_on)} включительно."
    if event.action == APPROVE:
        yield f"ГТП в реестре: {', '.join(map(str, selectors.registered_by(application)))}."
