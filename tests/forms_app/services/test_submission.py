from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, connection, transaction

from core import audit, triggers
from core.errors import InputError, Refusal
from core.files import Upload
from core.models import CalendarDay
from forms_app import selectors, services
from forms_app.models import Application, Revision
from forms_app.workflow import RETURN, TAKE
from registry.models import Notification
from tests import factories
from tests.factories import at
from tests.forms_app import applications as make
from tests.forms_app.applications import NOW
from tests.forms_app.packages import GROUP, KOM, MAIN, NAME, SNGO, changed


def test_numbers_follow_the_moscow_year_without_gaps(member):
    with pytest.raises(services.InvalidPackage):
        make.submitted(member, changed(KOM, {"date": None}))
    moments = (NOW, at(2025, 12, 31, 23, 59), at(2026, 1, 1, 0, 30))

    numbers = [make.submitted(member, KOM, now).number for now in moments]

    assert numbers == ["2025-0001", "2025-0002", "2026-0001"]


def test_the_deadline_counts_working_days_of_the_operators_calendar(member, settings):
    """12 and 13 June 2025 were days off, so the working days were 11, 16, 17, 18 June."""
    settings.REVIEW_WORKING_DAYS = 3
    assert make.submitted(member, KOM).due_on == date(2025, 6, 17)
    CalendarDay.objects.create(day=date(2025, 6, 16), is_working=False, reason="Указ")
    assert make.submitted(member, KOM).due_on == date(2025, 6, 18)


def test_half_past_midnight_on_the_21st_is_the_21st_in_every_message(member, reviewer, settings):
    settings.TIME_ZONE = "America/Los_Angeles"

    application = make.submitted(
        member, changed(SNGO, {"date": "21.10.2025"}), at(2025, 10, 21, 0, 30)
    )

    assert application.revision.received_on == date(2025, 10, 21)
    for user in (member.user, reviewer):
        assert "Подано 21.10.2025 00:30 МСК" in user.notifications.get().body


def test_submission_validates_everything_again(member, stranger):
    application = make.draft(member)
    assert selectors.check_draft(application, NOW).valid
    make.submitted(stranger)

    with pytest.raises(services.InvalidPackage) as refusal:
        make.submit(application, member)

    assert {finding.code for finding in refusal.value.report.errors} == {"sngo_pending"}
    assert (application.status, application.revisions.count()) == ("draft", 0)


def test_a_draft_that_changed_since_the_preview_is_not_submitted(member):
    application = make.draft(member)
    previewed = application.version
    make.attach(application, factories.member(member.participant), "Подложено.pdf")

    with pytest.raises(Refusal, match="изменилось, пока эта страница была открыта"):
        services.submit(application=application, version=previewed, member=member, now=NOW)


def test_the_reviewer_gets_exactly_the_files_that_the_applicant_previewed(member):
    application = make.draft(member, changed(KOM, {f"{GROUP}.capacity_mw": "много"}))
    make.attach(application, member, "Лишний.pdf")
    make.attach(application, member, "Письмо.pdf")
    make.attach(application, member, "Письмо.pdf")
    with pytest.raises(services.InvalidPackage):
        make.submit(application, member)
    [_, extra, _] = application.draft["attachments"]
    make.attach(application, member, "C:\\скан\\13.pdf", b"final", "13", NAME, replaces=0)
    services.detach(
        application=application, index=1, version=application.version, member=member, now=NOW
    )
    make.edit(application, member, {f"{GROUP}.capacity_mw": "160"})

    revision = make.submit(application, member)

    files = [
        selectors.submitted_file(revision, a["sha256"]) for a in revision.package["attachments"]
    ]
    assert [(name, file.read()) for name, file in files] == [
        ("13.pdf", b"final"),
        ("Письмо.pdf", "Письмо.pdf".encode()),
    ]
    assert selectors.submitted_file(revision, extra["sha256"]) is None


def test_a_revision_holds_the_forms_own_fields_its_warnings_and_its_edition(member):
    typed = {"date": "1 мая 2025 г.", f"{GROUP}.capacity_mw": "160,5", f"{MAIN}.черновое": "да"}

    revision = make.submitted(member, changed(KOM, typed)).revision

    main = revision.package["form_3b1"]
    assert (revision.package["date"], main["groups"][0]["capacity_mw"]) == ("2025-05-01", "160.5")
    assert "черновое" not in main
    assert revision.edition == "before_sngo"
    assert {finding.code for finding in revision.report.warnings} == {
        "former_edition",
        "unknown_key",
    }


def test_a_revision_cannot_change_and_a_change_past_the_triggers_is_found(member):
    make.submitted(member)
    with pytest.raises(IntegrityError), transaction.atomic():
        Revision.objects.update(package={})
    assert list(audit.faults()) == []

    triggers.remove(connection)
    Revision.objects.update(package={})

    assert ["Объект изменён: редакция заявления" in fault for fault in audit.faults()] == [True]


def test_a_corrected_application_keeps_its_number_and_its_first_revision(member):
    application = make.returned(member)
    make.edit(application, member, {f"{MAIN}.number": "14/300"})
    assert application.due_on is None

    make.submit(application, member, at(2025, 7, 1))

    assert (application.number, application.due_on) == ("2025-0001", date(2025, 7, 15))
    numbers = [each.package["form_3b1"]["number"] for each in application.revisions.all()]
    assert numbers == ["14/207", "14/300"]


def test_a_replayed_submission_does_not_resubmit_a_returned_application(member):
    application = make.returned(member)
    version = application.revision.draft_version

    with pytest.raises(Refusal) as refusal:
        services.submit(application=application, version=version, member=member, now=NOW)

    assert (refusal.value.code, application.status) == ("stale", "returned")


def test_only_the_applicants_signatory_submits_and_withdraws(member, stranger):
    editor = factories.member(member.participant, can_sign=False)
    draft, filed = make.draft(member, KOM), make.submitted(member, KOM)
    for outsider in (editor, stranger):
        with pytest.raises(PermissionDenied):
            make.submit(draft, outsider)
        with pytest.raises(PermissionDenied):
            services.withdraw(application=filed, member=outsider, now=NOW)


@pytest.mark.parametrize("stage", [make.submitted, make.in_review, make.returned, make.recommended])
def test_withdrawal_is_possible_until_the_decision_and_frees_the_equipment(member, stage):
    application = services.withdraw(application=stage(member), member=member, now=NOW)

    assert (application.status, application.due_on) == ("withdrawn", None)
    assert make.submitted(member).number == "2025-0002"


def test_a_decided_application_stays_as_it_is(member):
    application = make.approved(member)
    with pytest.raises(Refusal, match="в статусе «Утверждено»"):
        services.withdraw(application=application, member=member, now=NOW)
    with pytest.raises(IntegrityError), transaction.atomic():
        Application.objects.update(status="rejected")


@pytest.mark.usefixtures("without_printing")
def test_mail_leaves_once_and_only_after_the_commit(member, reviewer, mailoutbox):
    application = make.draft(member)
    with transaction.atomic():
        make.submit(application, member)
        transaction.set_rollback(True)
    assert not Notification.objects.exists()

    make.submit(application, member)
    make.submit(application, member)
    assert mailoutbox == []
    factories.run_jobs()

    assert sorted((mail.to[0], mail.subject) for mail in mailoutbox) == sorted(
        (user.email, "Заявление № 2025-0001 подано") for user in (member.user, reviewer)
    )


def from_media(member, user, data=KOM, files=("13.pdf",), **more):
    return services.enter_from_media(
        participant=member.participant,
        data=data,
        source=Upload("пакет.json", b"{}"),
        files=[Upload(name, name.encode()) for name in files],
        user=user,
        now=at(2025, 7, 3),
        **{"received_on": date(2025, 7, 1)} | more,
    )


def test_a_package_from_media_is_filed_once_with_its_deadline_from_receipt(
    member, reviewer, settings
):
    settings.REQUIRE_CERTIFICATE = True
    application = from_media(member, reviewer, key="form")

    assert from_media(member, reviewer, key="form") == application
    assert (application.revision.channel, application.due_on) == ("media", date(2025, 7, 15))
    [entry] = application.revision.package["attachments"]
    assert (entry["form"], entry["filename"]) == ("13", "13.pdf")
    assert member.user.notifications.count() == 1


def test_files_from_media_are_matched_by_name_and_never_guessed(member, reviewer):
    files = ("письмо.pdf", "Паспорт.PDF")
    with pytest.raises(InputError, match="какой из файлов"):
        from_media(member, reviewer, files=files)

    named = changed(KOM, {"attachments[0].filename": "паспорт.pdf"})
    entries = from_media(member, reviewer, named, files).revision.package["attachments"]

    assert [(e["form"], e["filename"]) for e in entries] == [("13", files[1]), ("other", files[0])]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"files": ()}, "не загружен"),
        ({"received_on": date(2025, 7, 4)}, "ещё не наступил"),
        ({"received_on": date(2025, 6, 9)}, "позже дня получения"),
        ({"data": changed(KOM, {f"{MAIN}.register_number": "1.1.0001"})}, "как в Реестре"),
    ],
)
def test_a_refused_package_from_media_leaves_no_draft_behind(member, reviewer, given, cause):
    with pytest.raises(Refusal, match=cause):
        from_media(member, reviewer, **given)
    assert not Application.objects.exists()


def test_a_correction_may_come_on_media_too(member, reviewer):
    application = from_media(member, reviewer)
    with pytest.raises(Refusal, match="на доработке"):
        from_media(member, reviewer, corrects=application)
    make.decide(application, TAKE, reviewer)
    make.decide(application, RETURN, reviewer, reason="Нет подписи")

    from_media(member, reviewer, corrects=application, files=["13 с подписью.pdf"])

    assert (application.status, application.revision.number) == ("submitted", 2)
