from datetime import date

import pytest

from core import jobs
from core.roles import StaffRole
from core.workdays import Calendar
from forms_app.deadlines import Deadline
from registry.models import GovernmentAct
from tests import factories
from tests.factories import at
from tests.forms_app import applications as make
from tests.forms_app.packages import KOM

pytestmark = pytest.mark.usefixtures("without_printing")


def digests(user, *moments):
    for now in moments:
        jobs.tick(now)
        factories.run_jobs(now)
    return [each.body for each in user.notifications.filter(key__startswith="digest")]


@pytest.mark.parametrize(
    ("today", "label", "tone"),
    [
        (date(2025, 6, 10), "ещё 3 раб. дня", "neutral"),
        (date(2025, 6, 11), "ещё 2 раб. дня", "warning"),
        (date(2025, 6, 17), "последний день", "warning"),
        (date(2025, 6, 23), "просрочено на 4 раб. дня", "danger"),
    ],
)
def test_a_deadline_is_told_in_working_days(today, label, tone):
    deadline = Deadline(date(2025, 6, 17), today, Calendar())
    assert (deadline.label, deadline.tone) == (label, tone)


def test_the_digest_comes_once_on_a_working_morning_and_only_when_it_has_news(member, reviewer):
    """Submitted on 10 June, it is due on Thursday the 26th."""
    make.submitted(member)
    early, night, saturday = at(2025, 6, 23), at(2025, 6, 24, 0, 30), at(2025, 6, 21)
    assert digests(reviewer, saturday, early, night) == []

    [body] = digests(reviewer, at(2025, 6, 24, 8), at(2025, 6, 24, 9), at(2025, 6, 28))

    assert "№ 2025-0001" in body
    assert "до 26.06.2025, ещё 2 раб. дня" in body


def test_each_hears_of_their_own_and_approvers_of_all_that_is_overdue(member, reviewer, approver):
    make.in_review(member, KOM, reviewer=reviewer)
    make.in_review(member, KOM)
    make.recommended(member, KOM, reviewer=reviewer)
    make.returned(member, KOM)

    def numbers(user):
        [body] = digests(user, at(2025, 6, 30))
        return [n for n in range(1, 5) if f"2025-000{n}" in body]

    assert (numbers(reviewer), numbers(approver)) == ([1], [1, 2, 3])


def test_registrars_hear_of_listed_objects_that_lack_a_right(db, reviewer):
    registrar = factories.staff(StaffRole.REGISTRAR)
    act = GovernmentAct.objects.create(number="77-р", approved_on=date(2025, 6, 2))
    act.objects_listed.create(name="Лиманная ТЭС")

    [body] = digests(registrar, at(2025, 6, 30))

    assert "Лиманная ТЭС, ГТП не указана: Акт Правительства РФ № 77-р" in body
    assert digests(reviewer) == []
