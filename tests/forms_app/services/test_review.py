from itertools import product

import pytest
from django.core.exceptions import PermissionDenied

from core import audit
from core.errors import Refusal
from core.models import User
from core.roles import StaffRole
from forms_app import selectors, services, workflow
from forms_app.workflow import APPROVE, RECOMMEND, REJECT, RETURN, SEND_BACK, TAKE, Action, Status
from tests import factories
from tests.forms_app import applications as make
from tests.forms_app.applications import NOW
from tests.forms_app.packages import GROUP, SNGO, UNIT_2

BOTH = (StaffRole.REVIEWER, StaffRole.APPROVER)


def comment(application, user, path=f"{GROUP}.name", text="Уточните", **more):
    return services.add_comment(
        application=application, path=path, text=text, user=user, now=NOW, **more
    )


def test_these_transitions_exist_and_no_others():
    found = set()
    for status, action in product(Status, Action):
        try:
            found.add(f"{status} {action} {workflow.transition(action, status).target}")
        except Refusal as refusal:
            assert status.label in refusal.message  # noqa: PT017
    assert found == {
        "draft submit submitted",
        "returned submit submitted",
        "submitted take in_review",
        "in_review return returned",
        "in_review reject rejected",
        "in_review recommend recommended",
        "recommended send_back in_review",
        "recommended reject rejected",
        "recommended approve approved",
        *(f"{s} withdraw withdrawn" for s in ("submitted", "in_review", "returned", "recommended")),
    }


@pytest.mark.parametrize(
    ("stage", "action", "role"),
    [
        (make.submitted, TAKE, StaffRole.REVIEWER),
        (make.in_review, RECOMMEND, StaffRole.REVIEWER),
        (make.in_review, REJECT, StaffRole.REVIEWER),
        (make.recommended, REJECT, StaffRole.APPROVER),
        (make.recommended, APPROVE, StaffRole.APPROVER),
    ],
)
def test_a_step_needs_its_role(member, stage, action, role):
    application = stage(member)
    for user in (factories.staff(*set(StaffRole) - {role}), member.user):
        with pytest.raises(PermissionDenied):
            make.decide(application, action, user, reason="Причина")


@pytest.mark.parametrize("action", [APPROVE, REJECT, SEND_BACK])
def test_the_approver_is_never_the_reviewer_even_a_superuser(member, action):
    root = User.objects.create_superuser("root@example.org")
    application = make.recommended(member, reviewer=root)

    with pytest.raises(Refusal, match="другой сотрудник"):
        make.decide(application, action, root, reason="Причина")


def test_handing_it_to_a_colleague_does_not_let_the_first_reviewer_approve(member, reviewer):
    first = factories.staff(*BOTH)
    application = make.in_review(member, reviewer=first)
    services.assign(application=application, reviewer=reviewer, user=first, now=NOW)
    with pytest.raises(Refusal, match=f"рассматривает {reviewer}"):
        make.decide(application, RECOMMEND, first)
    make.decide(application, RECOMMEND, reviewer)

    with pytest.raises(Refusal, match="другой сотрудник"):
        make.decide(application, APPROVE, first)


def test_assignment_tells_the_reviewer_and_takes_only_a_reviewer(member, reviewer, approver):
    application = make.submitted(member)
    with pytest.raises(Refusal, match="нет роли"):
        services.assign(application=application, reviewer=approver, user=approver, now=NOW)

    for _ in range(2):
        services.assign(application=application, reviewer=reviewer, user=approver, now=NOW)

    assert reviewer.notifications.filter(title__endswith="назначено вам").count() == 1


@pytest.mark.parametrize("reason", ["", " \n", "—"])
def test_a_return_needs_a_reason(member, reason):
    application = make.in_review(member)
    with pytest.raises(Refusal, match="Укажите причину"):
        make.decide(application, RETURN, application.reviewer, reason=reason)


def test_a_decision_on_a_revision_that_was_superseded_is_refused(member):
    application = make.returned(member)
    make.submit(application, member)
    with pytest.raises(Refusal, match="уже подал редакцию 2"):
        make.decide(application, TAKE, application.reviewer, revision=1)


def test_staff_can_do_nothing_with_a_draft(member, reviewer):
    draft = make.draft(member)
    with pytest.raises(Refusal, match="ещё не подано"):
        services.add_note(application=draft, text="Заметка", user=reviewer, now=NOW)
    with pytest.raises(Refusal, match="выполняет сам заявитель"):
        make.decide(draft, Action.SUBMIT, reviewer)


def test_comments_reach_the_applicant_with_the_return_and_not_before(member, reviewer):
    application = make.in_review(member, reviewer=reviewer)
    for _ in range(2):
        kept = comment(application, reviewer, f"{UNIT_2}.turbine", "Проверьте турбину")
    services.remove_comment(comment=comment(application, reviewer, UNIT_2), user=reviewer, now=NOW)
    assert not selectors.comments_to_applicant(application).exists()
    with pytest.raises(Refusal, match="есть замечания"):
        make.decide(application, RECOMMEND, reviewer)

    make.decide(application, RETURN, reviewer, reason="См. замечание")

    assert [(c.path, c.text) for c in selectors.comments_to_applicant(application)] == [
        (f"{UNIT_2}.turbine", "Проверьте турбину")
    ]
    assert "1 замечание" in member.user.notifications.first().body
    with pytest.raises(Refusal):
        services.remove_comment(comment=kept, user=reviewer, now=NOW)


@pytest.mark.parametrize("path", ["", "form_3b1.groups[1].name", "form_3b1.colour", "forms_5"])
def test_a_comment_is_pinned_only_to_what_is_there(member, reviewer, path):
    with pytest.raises(Refusal, match="Такого поля"):
        comment(make.in_review(member, reviewer=reviewer), reviewer, path)


@pytest.mark.usefixtures("without_printing")
def test_internal_words_never_reach_the_applicant(member, reviewer, approver, mailoutbox):
    application = make.submitted(member)
    make.decide(application, TAKE, reviewer, reason="тайна 1")
    services.add_note(application=application, text="тайна 2", user=reviewer, now=NOW)
    make.decide(application, RECOMMEND, reviewer, reason="тайна 3")
    make.decide(application, SEND_BACK, approver, reason="тайна 4")
    make.decide(application, REJECT, reviewer, reason="Открытая причина")
    factories.run_jobs()

    seen = [f"{e.summary} {e.reason} {e.actor_name}" for e in selectors.events_of(application)]
    seen += [mail.body for mail in mailoutbox if member.user.email in mail.to]
    assert "Открытая причина" in seen[0]
    assert not [text for text in seen if "тайна" in text or reviewer.full_name in text]
    assert sorted(note.text[-1] for note in selectors.notes_on(application)) == list("1234")
    assert reviewer.notifications.filter(body__contains="тайна 4").count() == 1


def test_each_step_is_logged_and_told_once_to_those_it_concerns(member, reviewer, approver):
    application = make.recommended(member, SNGO, reviewer=reviewer)
    make.decide(application, APPROVE, approver)

    def told(user):
        titles = user.notifications.order_by("pk").values_list("title", flat=True)
        return [title.removeprefix("Заявление № 2025-0001 ") for title in titles]

    assert told(member.user) == [
        "подано",
        "принято к рассмотрению",
        "передано на утверждение",
        "утверждено",
    ]
    assert (told(reviewer), told(approver)) == (
        ["подано", "утверждено"],
        ["передано на утверждение"],
    )
    assert "ГТП в реестре: G0000001" in member.user.notifications.first().body
    assert [(e.action.split(".")[1], e.actor) for e in audit.history(application).reverse()] == [
        ("create", member.user),
        ("submit", member.user),
        ("take", reviewer),
        ("recommend", reviewer),
        ("approve", approver),
    ]
