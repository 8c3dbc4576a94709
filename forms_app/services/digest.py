"""One message each working day to those who have something urgent."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime

from django.urls import reverse

from core.dates import format_date, moscow_date
from core.models import User, working_calendar
from core.roles import StaffRole
from core.workdays import Calendar
from forms_app import selectors
from forms_app.deadlines import WARNING_WORKING_DAYS, Deadline
from forms_app.workflow import APPROVER, RECOMMENDED, REVIEWER
from registry.selectors import listed_without_right
from registry.services.notifications import notify

LINES_SHOWN = 30
OVERDUE = "Срок рассмотрения истёк"
DUE_SOON = "Срок рассмотрения подходит к концу"
WITHOUT_RIGHT = "Объекты из перечней Правительства без права участия"

Item = tuple[Sequence[User], str, str]  # who is told, under which heading, and what


def send(*, now: datetime) -> None:
    today, calendar = moscow_date(now), working_calendar()
    if not calendar.is_working(today):
        return
    digests: dict[User, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for users, heading, line in (*_deadlines(today, calendar), *_missing_rights()):
        for user in set(users):
            digests[user][heading].append(line)
    for user, sections in digests.items():
        notify(
            users=[user],
            key=f"digest:{today}",
            title=f"Сводка на {format_date(today)}",
            body="\n\n".join(_section(heading, lines) for heading, lines in sections.items()),
            url=reverse("admin:index"),
            now=now,
        )


def _deadlines(today: date, calendar: Calendar) -> Iterator[Item]:
    """To whoever has the next move. Approvers also hear of everything overdue."""
    reviewers, approvers = list(User.objects.staff(REVIEWER)), list(User.objects.staff(APPROVER))
    urgent = selectors.queue().filter(due_on__lte=calendar.add(today, WARNING_WORKING_DAYS))
    for application in urgent.select_related("participant"):
        assert application.due_on
        deadline = Deadline(application.due_on, today, calendar)
        users = [user for user in reviewers if user.pk == application.reviewer_id] or reviewers
        if application.status == RECOMMENDED:
            users = approvers
        line = (
            f"№ {application.number}, {application.participant}, {application.title}: "
            f"до {format_date(deadline.due_on)}, {deadline.label}"
        )
        yield (
            ([*users, *approvers], OVERDUE, line)
            if deadline.is_overdue
            else (users, DUE_SOON, line)
        )


def _missing_rights() -> Iterator[Item]:
    users = list(User.objects.staff(StaffRole.REGISTRAR, APPROVER))
    for listed in listed_without_right():
        gtp = f"ГТП {listed.gtp}" if listed.gtp else "ГТП не указана"
        yield users, WITHOUT_RIGHT, f"{listed.name}, {gtp}: {listed.act}"


def _section(heading: str, lines: list[str]) -> str:
    rest = [f"и ещё {len(lines) - LINES_SHOWN}"] if len(lines) > LINES_SHOWN else []
    return "\n".join([f"{heading}:", *(f"— {line}" for line in lines[:LINES_SHOWN] + rest)])
