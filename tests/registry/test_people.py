import re

import pytest
from django.db import transaction
from django.test import Client

from core import mail
from core.models import User
from registry.jobs import mail_notification
from registry.models import Membership, Participant
from registry.services.notifications import notify
from tests import factories
from tests.factories import at, run_jobs, staff

pytestmark = pytest.mark.django_db
INVITATION = {"email": "New@Example.org", "full_name": "Новикова Анна", "role": "editor"}


@pytest.fixture
def head():
    return factories.member(role=Membership.Role.ADMINISTRATOR)


def test_an_invited_colleague_sets_a_password_and_signs_in(head, client_of, mailoutbox):
    client_of(head).post("/organisation/invite/", INVITATION | {"can_sign": "on"})
    run_jobs()
    [letter] = mailoutbox
    browser = Client()
    page = browser.get(re.search(r"/accounts/\S+", letter.body)[0], follow=True)
    password = "длинный новый пароль"
    browser.post(page.request["PATH_INFO"], {"password1": password, "password2": password})
    browser.post("/accounts/login/", {"login": "new@example.org", "password": password})
    assert head.participant.inn in browser.get("/organisation/").text
    assert Membership.objects.get(user__email="new@example.org").can_sign


def test_only_the_administrator_manages_access(head, client_of):
    editor = client_of(factories.member(head.participant))
    assert editor.post("/organisation/invite/", INVITATION).status_code == 403
    assert editor.post(f"/organisation/people/{head.pk}/", {"role": "viewer"}).status_code == 403
    stranger = client_of(factories.member(role=Membership.Role.ADMINISTRATOR))
    assert stranger.post(f"/organisation/people/{head.pk}/", {"role": "viewer"}).status_code == 404


def test_a_removed_colleague_loses_access_at_once(head, client_of):
    colleague = factories.member(head.participant)
    notify(users=[colleague.user], key="a", title="Секрет", now=at(2026, 1, 1))
    session = client_of(colleague)
    client_of(head).post(f"/organisation/people/{colleague.pk}/", {"role": "editor", "remove": ""})
    assert session.get("/gtp/").status_code == 403
    assert "Секрет" not in session.get("/notifications/").text


@pytest.mark.parametrize("form", [{"role": "editor"}, {"role": "administrator", "remove": ""}])
def test_the_last_administrator_stays(head, client_of, form):
    page = client_of(head).post(f"/organisation/people/{head.pk}/", form)
    assert "единственный администратор" in page.text


@pytest.mark.parametrize("other", [lambda: factories.member().user, lambda: staff("reviewer")])
def test_another_organisations_person_cannot_be_invited(head, client_of, other):
    page = client_of(head).post("/organisation/invite/", INVITATION | {"email": other().email})
    assert "пригласить нельзя" in page.text


def test_the_desk_checks_an_inn_and_keeps_a_code(client_of):
    desk = client_of(staff("registrar"))
    form = {"code": "romashka", "short_name": "Р", "full_name": "Р", "register_number": "1.1.0001"}
    assert (
        "контрольная цифра"
        in desk.post("/admin/registry/participant/add/", form | {"inn": "7707083894"}).text
    )
    desk.post("/admin/registry/participant/add/", form | {"inn": "7707083893"})
    form |= {"inn": "7707083893", "code": "OTHER123", "short_name": "Ромашка"}
    form |= {"memberships-TOTAL_FORMS": 0, "memberships-INITIAL_FORMS": 0}
    desk.post(f"/admin/registry/participant/{Participant.objects.get().pk}/change/", form)
    assert Participant.objects.values_list("code", "short_name").get() == ("ROMASHKA", "Ромашка")


def test_an_administrator_appoints_staff_but_cannot_lock_themselves_out(client_of):
    administrator = staff("administrator")
    desk = client_of(administrator)
    desk.post("/admin/core/user/appoint/", INVITATION | {"roles": ["reviewer", "approver"]})
    assert User.objects.get(email="new@example.org").roles == ["reviewer", "approver"]
    own = {"full_name": "Я", "roles": ["reviewer"], "is_active": "on"}
    assert (
        "другой администратор" in desk.post(f"/admin/core/user/{administrator.pk}/edit/", own).text
    )


def test_a_notification_is_mailed_once_and_only_if_its_transaction_commits(head, mailoutbox):
    now = at(2026, 1, 21, 0, 30)
    with transaction.atomic():
        notify(users=[head.user], key="undone", title="Отменено", now=now)
        transaction.set_rollback(True)
    for _ in range(2):
        notify(users=[head.user], key="kept", title="Заявление\nBcc: x@example.org", now=now)
        run_jobs()
    mail_notification.enqueue(
        key="again", now=now, notification_id=head.user.notifications.get().pk
    )
    run_jobs()
    assert [letter.subject for letter in mailoutbox] == ["Заявление Bcc: x@example.org"]


def test_without_a_mail_server_a_resent_message_is_one_file(settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "core.mail.FolderBackend", tmp_path
    for key in ("a", "a", "b"):
        mail.message(key=key, to=["x@example.org"], subject="Тема", body="Текст").send()
    assert len(list(tmp_path.glob("*.eml"))) == 2
