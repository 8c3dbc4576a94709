from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from forms_app import selectors, services
from forms_app.models import Application
from forms_app.rules import parse_package
from forms_app.workflow import APPROVE, RECOMMEND, REJECT, RETURN, TAKE
from registry.models import Membership
from registry.selectors import held_by, holder_on
from tests import factories
from tests.forms_app import applications
from tests.forms_app.packages import (
    GEM,
    GROUP,
    KOM,
    KOMMOD,
    MAIN,
    NAME,
    NON_PRICE,
    PGU,
    SNGO,
    SOLAR,
    UNIT_1,
    UNIT_2,
    YAKUTIAN,
    changed,
)

NEW, LIST = "/applications/new/", "/applications/"


def url(application, name="detail", *more):
    return reverse(f"applications:{name}", args=[application.pk, *more])


def start(portal, **answers):
    portal.post(NEW, {"key": portal.get(NEW).context["form"]["key"].value(), **answers})
    return Application.objects.latest("pk")


def submit(portal, application):
    seen = portal.get(url(application, "check")).context["application"].version
    response = portal.post(url(application, "check"), {"version": seen}, follow=True)
    application.refresh_from_db()
    return response


def approve(application):
    reviewer, now = factories.staff("reviewer"), timezone.now()
    for action, user in ((TAKE, reviewer), (RECOMMEND, reviewer)):
        applications.decide(application, action, user, now)
    applications.decide(application, APPROVE, factories.staff("approver"), now)


def upload(portal, application, name, content, form="13"):
    application.refresh_from_db()
    fields = {"form": form, "gtp_name": NAME, "version": application.version}
    file = SimpleUploadedFile(name, content)
    return portal.post(url(application, "attachments"), fields | {"upload": file}, follow=True)


def test_going_back_and_creating_again_gives_one_draft(portal, tab_of):
    answers = {"key": portal.get(NEW).context["form"]["key"].value(), "purpose": "new"}
    first = portal.post(NEW, answers).url
    tab_of(Application.objects.get()).press(changes={f"{MAIN}.number": "1"})
    assert portal.post(NEW, answers).url == first
    main = Application.objects.get().draft[MAIN]
    assert (main["number"], main["register_number"]) == ("1", "1.1.0070")


def test_a_draft_made_at_half_past_midnight_has_the_moscow_date(portal, monkeypatch):
    moment = factories.at(2025, 12, 21, 0, 30).astimezone(timezone.get_fixed_timezone(0))
    monkeypatch.setattr(timezone, "now", lambda: moment)
    draft = start(portal, purpose="new")
    assert draft.draft["date"] == "2025-12-21"
    assert "21.12.2025 00:30 МСК" in portal.get(url(draft)).text


def test_the_task_list_says_what_is_left(portal, member):
    data = changed(KOM, {"attachments": [], f"{GEM}.gtp_code": "x", f"{MAIN}.station_name": None})
    tasks = portal.get(url(applications.draft(member, data))).context["outline"].tasks
    assert [(task.title, task.status) for task in tasks] == [
        ("Форма 3Б1", "Нужно заполнить"),
        ("Форма 5", "1 ошибка"),
        ("Приложения", "Нужно заполнить"),
    ]


def test_missing_forms_are_added_from_the_task_list(portal, member):
    draft = applications.draft(member, changed(SNGO, {"forms_13zh": []}))
    assert "Добавить форму 13Ж" in portal.get(url(draft)).text
    portal.post(url(draft, "add_form"), {"version": draft.version})
    added = portal.post(url(draft, "add_form"), {"version": draft.version + 1, "form_5": GROUP})
    assert added.url == url(draft, "form_5", 2)
    assert portal.get(url(draft, "form_13zh", 1)).status_code == 200


def test_submitting_twice_gives_one_revision(portal, member):
    draft = applications.draft(member)
    for _ in range(2):
        page = portal.post(url(draft, "check"), {"version": draft.version}, follow=True)
        assert "Заявление подано, его номер" in page.text
    assert draft.revisions.count() == 1


def test_submission_checks_everything_again(portal, member):
    draft = applications.draft(member, changed(SNGO, {f"{UNIT_2}.turbine": None}))
    page = submit(portal, draft).text
    assert draft.status == "draft"
    assert f'href="{url(draft, "form_13zh", 1)}?check=1#f-forms_13zh-0-units-1-turbine"' in page


def test_only_what_was_previewed_is_submitted(portal, member, tab_of):
    draft = applications.draft(member)
    tab_of(draft).press(changes={f"{MAIN}.number": "другой"})
    page = portal.post(url(draft, "check"), {"version": draft.version}, follow=True)
    assert "Заявление изменилось" in page.text
    assert not draft.revisions.exists()


def test_the_reviewer_gets_exactly_the_files_that_were_previewed(portal, member, tab_of):
    draft = applications.draft(member, changed(KOM, {"attachments": []}))
    upload(portal, draft, "лишний.pdf", b"spare", form="other")
    upload(portal, draft, "паспорт.pdf", b"first")
    assert "Не получилось" in upload(portal, draft, "пустой.pdf", b"").text
    assert "заменён" in upload(portal, draft, "паспорт.pdf", b"second").text
    tab_of(draft).press("continue", {f"{GROUP}.capacity_mw": "-1", f"{GROUP}.name": "ГТП-2"})
    submit(portal, draft)
    portal.post(url(draft, "attachments"), {"index": 0, "version": draft.version})
    tab_of(draft).press(changes={f"{GROUP}.capacity_mw": "160"})

    [previewed] = portal.get(url(draft, "check")).context["files"]
    download = portal.get(previewed.url)
    assert download["Content-Disposition"].startswith("attachment")
    submit(portal, draft)
    [entry] = draft.revision.package["attachments"]
    name, file = selectors.submitted_file(draft.revision, entry["sha256"])
    assert (name, entry["gtp_name"]) == ("паспорт.pdf", "ГТП-2")
    assert file.read() == download.content == b"second"


def test_an_old_page_cannot_remove_the_file_that_took_anothers_place(portal, member):
    draft = applications.draft(member, KOM)
    applications.attach(draft, member, "схема.pdf")
    removal = {"index": 0, "version": draft.version}
    for _ in range(2):
        portal.post(url(draft, "attachments"), removal)
    assert "схема.pdf" in portal.get(url(draft, "attachments")).text


def test_a_returned_application_opens_at_the_commented_field(portal, member, tab_of):
    application = applications.in_review(member)
    staff = {"application": application, "user": application.reviewer, "now": applications.NOW}
    services.add_comment(path=f"{UNIT_2}.capacity_mw", text="Сверьте с паспортом", **staff)
    services.add_note(text="Между нами", **staff)
    assert "Сверьте" not in portal.get(url(application)).text
    services.decide(action=RETURN, reason="Есть замечания", **staff)

    page = portal.get(url(application)).text
    assert "Есть замечания" in page
    assert "Между нами" not in page
    assert "13zh/1/?check=1#f-forms_13zh-0-units-1-capacity_mw" in page
    assert "Сверьте с паспортом" in tab_of(application, "13zh/1").response.text
    assert "Подана редакция 2" in submit(portal, application).text


def test_a_rejection_shows_its_reason(portal, member):
    application = applications.in_review(member)
    applications.decide(application, REJECT, application.reviewer, reason="Нет в перечне")
    assert "Нет в перечне" in portal.get(url(application)).text
    assert portal.get(url(application, "form_3b1")).url == url(application)


@pytest.mark.parametrize("data", [PGU, KOM, KOMMOD, SOLAR, YAKUTIAN, NON_PRICE])
def test_an_amendment_starts_from_the_register_and_needs_only_a_signature(
    portal, member, tab_of, data
):
    original = applications.approved(member, data)
    [version] = held_by(member.participant, timezone.localdate())
    assert version.gtp.code in portal.get(url(original)).text
    draft = start(portal, purpose="amendment", gtp=version.pk)
    signer = {f"{MAIN}.signer_position": "Директор", f"{MAIN}.signer_name": "И. Иванов"}
    tab_of(draft).press(changes=signer)
    draft.refresh_from_db()
    assert selectors.check_draft(draft, timezone.now()).errors == ()
    filed, again = parse_package(data), parse_package(draft.draft)
    assert again.form_3b1.groups == filed.form_3b1.groups
    assert again.forms_13zh == filed.forms_13zh
    assert [gem.units for gem in again.forms_5] == [gem.units for gem in filed.forms_5]


def test_a_kommod_capacity_is_amended_through_to_the_register(portal, member, tab_of):
    applications.approved(member, KOMMOD)
    held = held_by(member.participant, timezone.localdate())
    draft = start(portal, purpose="amendment", gtp=held.get().pk)
    changes = {f"{MAIN}.{key}": "да" for key in ("signer_position", "signer_name")}
    changes |= {f"{GROUP}.capacity_mw": "1 234,56", f"{MAIN}.request_capacity_change": "да"}
    tab_of(draft).press(changes=changes)
    submit(portal, draft)
    approve(draft)
    assert str(held.get().installed_mw.normalize()) == "1234.56"


def test_another_participants_gtp_cannot_start_an_amendment(portal):
    theirs = factories.gtp().versions.get()
    page = portal.post(NEW, {"key": "k", "purpose": "amendment", "gtp": theirs.pk})
    assert page.context["form"].errors.keys() == {"gtp"}


def test_a_transfer_is_typed_through_to_the_register(portal, member, tab_of):
    holder = factories.participant()
    gtp = factories.gtp(holder, installed_mw=160)
    draft = start(portal, purpose="transfer")
    facts = {f"{MAIN}.{key}": value for key, value in KOM[MAIN].items() if key != "groups"}
    facts |= {f"{GROUP}.{key}": value for key, value in KOM[MAIN]["groups"][0].items()}
    facts |= {f"{MAIN}.transfer_holder": str(holder), f"{MAIN}.transfer_gtp_code": gtp.code}
    tab_of(draft).press(changes=facts)
    submit(portal, draft)
    approve(draft)
    assert holder_on(gtp, date(2100, 1, 1)) == member.participant


def test_copying_withdrawing_and_deleting(portal, member):
    original = applications.submitted(member, KOM)
    assert "нельзя" in portal.post(url(original, "delete"), follow=True).text
    assert (
        "Ошиблись"
        in portal.post(url(original, "withdraw"), {"reason": "Ошиблись"}, follow=True).text
    )
    for _ in range(2):
        portal.post(url(original, "copy"), {"key": "k"})
    copy = Application.objects.get(status="draft")
    assert "Форма 13.pdf" in portal.get(url(copy, "check")).text
    portal.post(url(copy, "delete"))
    assert Application.objects.get().status == "withdrawn"


def test_the_list_is_searched_in_any_case_and_holds_only_ones_own(portal, member):
    own = applications.draft(member)
    applications.draft(factories.member())
    assert list(portal.get(LIST, {"q": "СЕВЕРНАЯ"}).context["page"]) == [own]
    assert list(portal.get(LIST, {"show": "operator"}).context["page"]) == []
    assert list(portal.get("/").context["applications"]) == [own]


def pages_of(application):
    names = ["detail", "form_3b1", "add_form", "attachments", "check", "copy", "delete", "withdraw"]
    file = application.draft["attachments"][0]["sha256"]
    more = [url(application, "form_5", 1), url(application, "attachment", file)]
    return [url(application, name) for name in names] + more


def test_another_company_finds_nothing(member, client_of):
    stranger = client_of(factories.member())
    for page in pages_of(applications.draft(member, KOM)):
        assert stranger.post(page).status_code == 404, page


def test_a_viewer_reads_and_an_editor_does_not_sign(member, client_of):
    draft = applications.draft(member, KOM)
    viewer = client_of(factories.member(member.participant, Membership.Role.VIEWER, can_sign=False))
    assert NAME in viewer.get(url(draft, "check")).text
    for page in pages_of(draft)[1:-1]:
        assert viewer.post(page, {"version": draft.version}).status_code == 403, page
    editor = client_of(factories.member(member.participant, can_sign=False))
    assert "сотрудник с правом подписи" in editor.get(url(draft, "check")).text
    assert editor.post(url(draft, "check"), {"version": draft.version}).status_code == 403


def test_comments_stay_with_their_rows_and_the_changes_are_shown(portal, member, tab_of):
    comments = [(f"{UNIT_1}.name", "Лишняя"), (f"{UNIT_2}.turbine", "Уточните")]
    application = applications.returned(member, comments=comments)
    tab_of(application, "13zh/1").press(f"remove:{UNIT_1}", {f"{UNIT_2}.turbine": "gas_piston"})
    page = portal.get(url(application, "check"))
    removed, moved = page.context["outline"].comments
    assert "удалено из заявления" in removed.label
    assert moved.path == f"{UNIT_1}.turbine"
    changes = page.text.partition("Что изменилось")[2].partition("</section>")[0]
    assert "Газопоршневой двигатель" in changes


def test_a_picked_file_is_attached_on_the_way_to_the_check(portal, member):
    draft = applications.draft(member, changed(KOM, {"attachments": []}))
    form = portal.get(url(draft, "attachments")).context["form"]
    fields = form.initial | {"form": "12", "upload": SimpleUploadedFile("12.xls", b"12")}
    page = portal.post(url(draft, "attachments"), fields | {"continue": ""}, follow=True)
    assert page.context["title"] == "Проверка и подача"
    assert page.context["outline"].errors == []


def test_an_object_type_is_read_back_in_words(portal, member):
    application = applications.submitted(member)
    assert "1 — Газотурбинные установки" in portal.get(url(application)).text
