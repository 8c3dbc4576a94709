import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from core import jsonio
from core.dates import Month, moscow_date
from core.roles import StaffRole
from forms_app import selectors
from forms_app.excel import write_13zh, write_package
from forms_app.models import Application, Comment
from forms_app.printing.answers import Answers
from forms_app.rules import complete
from registry.models import Holding
from tests import factories
from tests.factories import at
from tests.forms_app import applications as make
from tests.forms_app.admin.pages import text, url
from tests.forms_app.packages import (
    GROUP,
    KOM,
    KOMMOD,
    MAIN,
    NAME,
    SNGO,
    TRANSFER,
    UNIT_2,
    changed,
)


def step(client, application, action, **fields):
    data = {"revision": application.revision.number} | fields
    response = client.post(url("step", application.pk, action), data, follow=True)
    application.refresh_from_db()
    return response


def buttons(client, application):
    return [each.action for each in client.get(application.desk_url).context["steps"]]


def test_the_buttons_are_the_transitions_open_to_this_person(client_of, member, approver):
    both = client_of(factories.staff(StaffRole.REVIEWER, StaffRole.APPROVER))
    application = make.submitted(member)
    assert (buttons(both, application), buttons(client_of(approver), application)) == (["take"], [])
    step(both, application, "take")
    assert buttons(both, application) == ["recommend", "return", "reject"]
    step(both, application, "recommend")
    assert buttons(both, application) == []
    assert "другой сотрудник" in text(step(both, application, "approve"))
    assert buttons(client_of(approver), application) == ["approve", "send_back", "reject"]

    page = text(step(client_of(approver), application, "approve"))

    assert "Заявление № 2025-0001 утверждено." in page
    assert "В реестре G0000001" in page
    assert "недоступно" in text(step(client_of(approver), application, "approve"))


def test_no_ordinary_admin_form_changes_an_application(client_of, member):
    root = client_of(factories.staff(is_superuser=True))
    application = make.submitted(member)

    for page in (url("change", application.pk), url("delete", application.pk), url("add")):
        assert root.post(page, {"status": "approved", "post": "yes"}).status_code == 403
    assert root.post(url("step", application.pk, "withdraw")).status_code == 404
    assert root.get(url("step", application.pk, "take")).status_code == 200
    assert Application.objects.get().status == "submitted"


def test_other_staff_only_read_and_the_applicant_is_kept_out(client_of, member):
    application = make.in_review(member)
    accountant = client_of(factories.staff(StaffRole.ACCOUNTANT))

    assert "Форма 13Ж" in text(accountant.get(application.desk_url))
    for name, *more in (
        ("note",),
        ("comment",),
        ("assign",),
        ("step", "return"),
        ("media_revision",),
    ):
        assert accountant.post(url(name, application.pk, *more)).status_code == 403
    assert client_of(member).get(application.desk_url, follow=True).status_code == 403


def test_a_comment_is_pinned_shown_beside_its_row_and_removed(client_of, member, reviewer):
    application, desk = make.in_review(member, reviewer=reviewer), client_of(reviewer)
    fields = {"revision": 1, "path": f"{UNIT_2}.turbine"}
    assert "К чему относится" in text(desk.get(application.desk_url, {"comment": UNIT_2}))
    assert "Не получилось" in text(desk.post(url("comment", application.pk), fields))

    page = desk.post(url("comment", application.pk), fields | {"text": "<b>Паровая?"}, follow=True)

    assert "Г-2 Газовая турбина 53,3 — нет — Тип турбины. <b>Паровая?" in text(page)
    desk.post(url("uncomment", application.pk, Comment.objects.get().pk))
    assert not Comment.objects.exists()


def test_a_refused_step_keeps_what_was_typed(client_of, member, reviewer):
    application = make.in_review(member)

    page = text(step(client_of(reviewer), application, "return", reason="Долгое объяснение"))

    assert f"рассматривает {application.reviewer}" in page
    assert "Долгое объяснение" in page


def test_a_note_shows_on_the_desk_and_nowhere_in_the_portal(client_of, member, reviewer):
    application = make.returned(member)

    page = client_of(reviewer).post(
        url("note", application.pk), {"note": "Между нами"}, follow=True
    )

    assert "Между нами" in text(page)
    for address in (application.get_absolute_url(), "/", "/notifications/"):
        assert "Между нами" not in text(client_of(member).get(address))


def test_each_revision_shows_its_own_values_files_and_changes(client_of, member, reviewer):
    application, desk = make.returned(member, KOM, comments=[(GROUP, "Мало")]), client_of(reviewer)
    make.edit(application, member, {f"{GROUP}.capacity_mw": "170"})
    make.attach(application, member, "<svg>.html", b"<svg/>", "13", NAME, replaces=0)
    [entry] = make.submit(application, member, at(2025, 10, 21, 0, 30)).package["attachments"]

    latest, first = (text(desk.get(application.desk_url, q)) for q in ({}, {"revision": 1}))

    for part in ("2 изменения", "160,0 170,0", "Форма 13.pdf <svg>.html", "21.10.2025 00:30 МСК"):
        assert part in latest
    assert "170,0" not in first
    download = desk.get(url("file", application.pk, 2, entry["sha256"]))
    assert (download.content, download["Content-Disposition"][:10]) == (b"<svg/>", "attachment")
    assert desk.get(url("file", application.pk, 1, entry["sha256"])).status_code == 404


@pytest.mark.parametrize("number", ["2", "x", "9" * 30])
def test_a_revision_that_is_not_there_is_not_found(client_of, member, reviewer, number):
    address = make.submitted(member).desk_url
    assert client_of(reviewer).get(address, {"revision": number}).status_code == 404


def test_the_page_shows_what_an_amendment_would_do_to_the_register(client_of, member, approver):
    make.approved(member, KOMMOD)
    changes = {"purpose": "amendment", f"{GROUP}.capacity_mw": "175"}
    data = complete(changed(KOMMOD, changes | {f"{MAIN}.request_capacity_change": True}))

    page = client_of(approver).get(make.recommended(member, data).desk_url)

    assert [(c.label, c.old, c.new) for c in page.context["amendments"]] == [
        ("Установленная мощность, МВт", "160,0", "175,0")
    ]


def test_a_transfer_is_approved_from_a_month_and_its_rival_then_shows_why_not(
    client_of, member, stranger, approver
):
    factories.gtp(factories.participant(short_name="АО «Заря»"), code="GZARYA01")
    first, rival = (make.recommended(who, TRANSFER) for who in (member, stranger))
    month = Month.of(moscow_date(timezone.now())) + 3

    step(client_of(approver), first, "approve", effective_month=str(month))

    assert Holding.objects.filter(holder=member.participant).get().valid_from == month.first_day
    assert "уже переходит к другому" in text(client_of(approver).get(rival.desk_url))


def test_a_reviewer_is_assigned(client_of, member, reviewer, approver):
    application = make.submitted(member)
    client_of(approver).post(url("assign", application.pk), {"reviewer": reviewer.pk})
    assert Application.objects.get().reviewer == reviewer


def form_13zh_alone():
    answers = Answers(SNGO)
    return write_13zh(answers, answers.package.forms_13zh[0])


def enter(client, member, content, files=()):
    data = {
        "participant": member.participant_id,
        "received_on": "01.07.2025",
        "package": SimpleUploadedFile("пакет", content),
        "attachments": [SimpleUploadedFile(name, b"%PDF") for name in files],
    }
    return client.post(url("media"), data, follow=True)


@pytest.mark.parametrize("write", [lambda data: jsonio.dumps(data).encode("cp1251"), write_package])
def test_a_package_is_entered_from_media_as_json_or_a_workbook(client_of, member, reviewer, write):
    content = write(KOM)

    page = text(enter(client_of(reviewer), member, content, ["13.pdf"]))

    assert "Материальный носитель получен 01.07.2025" in page
    revision = Application.objects.get().revision
    assert selectors.submitted_file(revision, revision.source["sha256"])[1].read() == content


@pytest.mark.parametrize(
    ("content", "causes"),
    [
        (lambda: b"{", ["нарушен формат JSON"]),
        (form_13zh_alone, ["только форма 13Ж"]),
        (
            lambda: write_package(
                changed(SNGO, {f"{MAIN}.signer_name": None, f"{UNIT_2}.name": None})
            ),
            ["Ф. И. О. подписавшего: Лист", "ЕГО № 2: Наименование ЕГО: Лист"],
        ),
    ],
)
def test_a_bad_package_from_media_is_refused_with_its_causes(
    client_of, member, reviewer, content, causes
):
    page = text(enter(client_of(reviewer), member, content()))

    assert [cause for cause in causes if cause not in page] == []
    assert not Application.objects.exists()
