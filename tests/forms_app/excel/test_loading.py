import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core.files import Upload
from forms_app import selectors
from forms_app.excel import read_package_file, write_package
from forms_app.models import Application
from registry.models import Membership
from tests import factories
from tests.core.tables import files
from tests.forms_app import applications
from tests.forms_app.applications import NOW
from tests.forms_app.excel.sheets import GT, PT, rows
from tests.forms_app.packages import KOM, MAIN, NAME, SNGO, UNIT_2, changed

START = "/applications/from-file/"


@pytest.fixture
def member(db):
    return factories.member(factories.udacha())


@pytest.fixture
def client(client_of, member):
    return client_of(member)


def preview(client, url, content, name="заявление.xlsx"):
    return client.post(url, {"file": SimpleUploadedFile(name, content)})


def confirm(client, url, page):
    return client.post(url, page.context["confirmation"].initial, follow=True)


def load_url(application):
    return reverse("files:load", args=[application.pk])


def test_a_workbook_is_previewed_with_its_cells_and_makes_one_draft(client):
    page = preview(client, START, write_package(changed(SNGO, {f"{UNIT_2}.capacity_mw": "много"})))
    assert "Лист «Форма 13Ж № 1», ячейка C21. «много» — не число" in page.text
    assert not Application.objects.exists()
    confirm(client, START, page)
    confirm(client, START, page)
    assert Application.objects.get().draft["forms_13zh"][0]["units"][1]["capacity_mw"] == "много"


def test_the_registers_findings_name_cells_too(client):
    page = preview(
        client, START, write_package(changed(SNGO, {f"{MAIN}.register_number": "1.1.0071"}))
    )
    assert "Лист «Форма 3Б1», ячейка B8." in page.text


def test_a_lone_13zh_starts_the_other_forms(client):
    page = preview(client, START, files.xls(*rows()).content, "13Ж.xls")
    assert "проверена сама по себе" in page.text
    confirm(client, START, page)
    application = Application.objects.get()
    assert application.draft["forms_5"][0]["units"] == [GT, PT, "Г-3"]
    today = application.created_at
    assert {finding.path for finding in selectors.check_draft(application, today).errors} == {
        "form_3b1.signer_position",
        "form_3b1.signer_name",
        "forms_5[0].equipment_kind",
    }


def test_a_lone_13zh_replaces_only_the_form_of_its_own_gtp(client, member):
    application = applications.draft(member)
    url = load_url(application)
    confirm(client, url, preview(client, url, files.xlsx(*rows(gtp=[NAME.upper()])).content))
    application.refresh_from_db()
    (form,) = application.draft["forms_13zh"]
    assert [unit["name"] for unit in form["units"]] == [GT, PT, "Г-3"]
    assert application.draft["forms_5"][0]["units"] == [GT, PT, "Г-3"]
    assert application.draft["form_3b1"] == SNGO["form_3b1"]


def test_a_downloaded_draft_loads_back_and_keeps_files_attached_since(client, member):
    application = applications.draft(member, KOM)
    content = client.get(reverse("files:workbook", args=[application.pk])).content
    applications.attach(application, member, "схема.dwg")
    attached = application.draft["attachments"]
    applications.edit(application, member, {f"{MAIN}.number": "другой"})
    page = preview(client, load_url(application), content)
    assert "<del>другой</del>" in page.text
    confirm(client, load_url(application), page)
    application.refresh_from_db()
    assert application.draft["form_3b1"]["number"] == "14/207"
    assert application.draft["attachments"] == attached
    assert selectors.check_draft(application, NOW).valid


def test_a_colleagues_newer_save_is_not_overwritten(client, member):
    application = applications.draft(member)
    page = preview(client, load_url(application), write_package(KOM))
    colleague = factories.member(member.participant)
    applications.edit(application, colleague, {f"{MAIN}.note": "правка коллеги"})
    saved = application.draft
    assert (
        f"Последнее сохранение: {colleague.user}"
        in confirm(client, load_url(application), page).text
    )
    application.refresh_from_db()
    assert application.draft == saved


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"%PDF-1.7", "это документ PDF"), (b'{"a":' * 600 + b"1" + b"}" * 600, "вложенность")],
)
def test_an_unusable_file_is_explained(client, content, words):
    assert words in preview(client, START, content).text


def test_the_blank_workbook_knows_the_applicant(client):
    content = client.get(reverse("files:blank_workbook")).content
    main = read_package_file(Upload("шаблон.xlsx", content)).data["form_3b1"]
    assert (main["register_number"], main["groups"]) == ("1.1.0070", [])


def test_only_its_own_editors_load_into_a_draft(client_of, member):
    application = applications.draft(member)
    viewer = factories.member(member.participant, Membership.Role.VIEWER)
    stranger = client_of(factories.member())
    assert client_of(viewer).get(load_url(application)).status_code == 403
    for name in ("load", "workbook", "preview", "sign"):
        assert stranger.get(reverse(f"files:{name}", args=[application.pk])).status_code == 404
