import io
import zipfile

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, transaction
from django.template import Context, Template
from django.urls import reverse
from django.utils import timezone

from core.errors import Refusal
from core.files import Upload
from core.roles import StaffRole
from documents.selectors import documents_for, installation_trust
from documents.services.demo import Flaw
from documents.services.trust import add_trust
from documents.signatures.cms import Demands
from documents.signatures.report import Status
from documents.signatures.verify import verify
from forms_app import services as application_services
from forms_app.models import FrozenFile
from forms_app.signing import services
from forms_app.signing.selectors import frozen_files, is_signed
from tests import factories
from tests.core.tables.files import zipped
from tests.documents import pki
from tests.documents.support import blank_pdf
from tests.forms_app import applications
from tests.forms_app.packages import MAIN, SNGO, changed


@pytest.fixture(autouse=True)
def _quick_pdfs(monkeypatch, settings):
    """A blank page, made different by a comment that holds what the form would have shown."""
    settings.REQUIRE_CERTIFICATE = True
    page = blank_pdf()

    def render(template, context):
        return page + f"% {context['title']} {context['copy']}\n".encode() * (
            not context["copy"].receipt
        )

    monkeypatch.setattr("forms_app.printing.papers.render_pdf", render)
    monkeypatch.setattr("forms_app.printing.papers.count_sheets", lambda content: 1)


@pytest.fixture
def member(db):
    return factories.member(factories.participant(inn=pki.INN))


@pytest.fixture
def application(member):
    return freeze(applications.draft(member), member)


@pytest.fixture
def holder(db, tmp_path):
    return trusted(pki.Holder.root(tmp_path)).issue()


def trusted(root):
    administrator = factories.staff(StaffRole.ADMINISTRATOR)
    add_trust(upload=Upload("центр.pem", root.trust()), actor=administrator, now=timezone.now())
    return root


def acting(application, member):
    return {
        "application": application,
        "version": application.version,
        "member": member,
        "now": timezone.now(),
    }


def freeze(application, member):
    services.freeze_forms(**acting(application, member))
    return application


def signatures(application, holder):
    """Under names that say nothing, and in another order."""
    files = reversed(frozen_files(application))
    return [Upload(f"{n}.sig", holder.sign(each.file.read())) for n, each in enumerate(files)]


def add(application, member, uploads):
    return services.add_signatures(uploads=uploads, **acting(application, member))


def submit(application, member):
    return application_services.submit(**acting(application, member))


def test_the_files_are_frozen_once(application, member):
    before = [(each.filename, each.code, each.file_id) for each in frozen_files(application)]
    freeze(application, member)
    assert [
        (each.filename, each.code, each.file_id) for each in frozen_files(application)
    ] == before
    assert [row[:2] for row in before] == [
        ("Форма 3Б1 (версия 1).pdf", "GTP_FORMA3B1_WEB"),
        ("Форма 5 (версия 1).pdf", "GTP_GEM_WEB"),
        ("Форма 13Ж (версия 1).xlsx", "GTP_FORMA13J_WEB"),
        ("Опись (версия 1).pdf", "OREM_INVENTORY"),
    ]


def test_a_large_draft_is_left_to_the_worker_which_skips_an_edited_one(member, monkeypatch):
    monkeypatch.setattr(services, "MOST_MADE_AT_ONCE", 1)
    application = freeze(applications.draft(member), member)
    applications.edit(application, member, {f"{MAIN}.number": "15"})
    freeze(application, member)
    assert not FrozenFile.objects.exists()
    factories.run_jobs()
    assert [each.version for each in FrozenFile.objects.all()] == [2] * 4


def test_a_draft_with_errors_is_not_frozen(member):
    with pytest.raises(application_services.InvalidPackage):
        freeze(applications.draft(member, changed(SNGO, {"date": None})), member)


@pytest.mark.usefixtures("operator_key")
def test_from_download_to_an_export_that_verifies(client_of, application, member, holder):
    client, url = client_of(member), reverse("files:sign", args=[application.pk])
    assert (
        "Перейти к подписанию"
        in client.get(reverse("applications:check", args=[application.pk])).text
    )
    downloaded = client.get(reverse("files:frozen_all", args=[application.pk, 1])).content
    with zipfile.ZipFile(io.BytesIO(downloaded)) as archive:
        forms = {name: archive.read(name) for name in archive.namelist()}
    folder = forms | {f"{name}.sig": holder.sign(content) for name, content in forms.items()}
    upload = SimpleUploadedFile("подписано.zip", zipped(folder).content)
    page = client.post(url, {"version": 1, "uploads": [upload]}, follow=True)
    assert "4 подписи приняты" in page.text

    revision = submit(application, member)
    factories.run_jobs()
    filed = documents_for(revision).filter(sender=member.participant)
    assert {each.filename: each.file.read() for each in filed} == forms
    assert all(each.signatures for each in filed)
    tag = Template("{% load form_files %}{% revision_signatures revision %}")
    assert tag.render(Context({"revision": revision})).count(": подпись верна") == 4
    with pytest.raises(DatabaseError), transaction.atomic():
        FrozenFile.objects.all().delete()

    reviewer = client_of(factories.staff(StaffRole.REVIEWER))
    for who, name in ((client, "export"), (reviewer, "staff_export")):
        archive = who.post(reverse(f"files:{name}", args=[application.pk])).content
        report = verify(
            Upload("архив.zip", archive), None, Demands(installation_trust(), timezone.now())
        )
        assert (report.status, len(report.parts)) == (Status.VALID, 8)
    assert client.post(reverse("files:staff_export", args=[application.pk])).status_code == 403
    stranger = client_of(factories.member())
    assert stranger.post(reverse("files:export", args=[application.pk])).status_code == 404


@pytest.mark.parametrize("algorithm", ["rsa", "gost256"])
def test_each_signature_finds_its_form_by_content(application, member, tmp_path, algorithm):
    uploads = signatures(
        application, trusted(pki.Holder.root(tmp_path, algorithm)).issue(algorithm)
    )
    uploads[0] = Upload("Форма 5 (версия 1).pdf.sig", uploads[0].content)
    outcomes = add(application, member, uploads)
    assert [each.form.name for each in outcomes] == ["Опись", "Форма 13Ж", "Форма 5", "Форма 3Б1"]
    assert is_signed(frozen_files(application))


def test_one_bad_upload_does_not_spoil_the_others(application, member, holder):
    other = holder.sign(b"another file")
    uploads = [
        Upload("заметка.txt", b"hello"),
        Upload("чужая.sig", other),
        Upload("Форма 13Ж (версия 1).xlsx.sig", other),
        signatures(application, holder)[0],
    ]
    note, stray, resaved, good = add(application, member, uploads)
    assert "это не подпись" in note.problem
    assert "не подходит ни к одному файлу" in stray.problem
    assert (resaved.form.name, resaved.signature.report["intact"]) == ("Форма 13Ж", False)
    assert good.signature.is_valid
    with pytest.raises(Refusal, match=r"подписи: «Форма 3Б1», «Форма 5», «Форма 13Ж»\.$"):
        submit(application, member)


def test_an_edit_voids_the_signatures(client_of, application, member, holder):
    old = signatures(application, holder)
    add(application, member, old)
    applications.edit(application, member, {f"{MAIN}.number": "15"})
    with pytest.raises(Refusal, match="подписывают заново"):
        submit(application, member)
    page = client_of(member).get(reverse("files:sign", args=[application.pk]))
    assert "Прежние подписи не действуют" in page.text
    outcomes = add(freeze(application, member), member, old)
    assert all("черновик с тех пор изменился" in each.problem for each in outcomes)
    assert not any(each.attempts for each in frozen_files(application))


def test_a_certificate_revoked_before_submission_does_not_count(application, member, holder):
    add(application, member, signatures(application, holder))
    holder.revoke()
    trusted(holder.issuer)
    with pytest.raises(Refusal, match="Нет действующей подписи"):
        submit(application, member)


def test_a_confirmation_is_enough_where_no_certificate_is_required(member, settings):
    application = applications.draft(member)
    with pytest.raises(Refusal) as refusal:
        submit(application, member)
    assert refusal.value.code == "unsigned"
    settings.REQUIRE_CERTIFICATE = False
    assert submit(application, member).number == 1


def test_only_its_own_signatory_signs_and_only_before_submission(application, member, settings):
    for outsider in (factories.member(member.participant, can_sign=False), factories.member()):
        with pytest.raises(PermissionDenied):
            add(application, outsider, [])
    settings.REQUIRE_CERTIFICATE = False
    submit(application, member)
    with pytest.raises(Refusal, match="уже подано"):
        add(application, member, [])


def test_a_frozen_draft_can_still_be_deleted(application, member):
    application_services.delete_draft(application=application, member=member, now=timezone.now())
    assert not FrozenFile.objects.exists()


def test_the_demo_signs_with_nothing_installed_and_only_the_demo(application, member, settings):
    settings.DEMO = False
    with pytest.raises(Refusal, match="только в демонстрации"):
        services.sign_for_demo(flaw=Flaw.NONE, **acting(application, member))
    settings.DEMO = True
    refused = services.sign_for_demo(flaw=Flaw.EXPIRED, **acting(application, member))
    assert not any(each.signature.is_valid for each in refused)
    services.sign_for_demo(flaw=Flaw.NONE, **acting(application, member))
    assert submit(application, member).number == 1
