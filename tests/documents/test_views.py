from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from core.models import AuditEntry
from core.roles import StaffRole
from documents import selectors
from documents.models import SigningKey, StoredFile, TrustedCertificate
from documents.services.heads import sign_head
from documents.signatures.trust import Trust
from tests import factories
from tests.browser.fixtures import PHONE, assert_accessible
from tests.documents.pki import Holder, require
from tests.documents.support import administrator, blank_pdf, file_form, issue


@pytest.fixture
def member(db):
    require("openssl")
    return factories.member()


def desk(model, page, *arguments):
    return reverse(f"admin:documents_{model}_{page}", args=arguments)


def upload(content, name="file"):
    return SimpleUploadedFile(name, content)


def test_a_document_reaches_its_organisation_and_staff_and_nobody_else(member, client_of, client):
    document = issue(member.participant)
    urls = [
        document.get_absolute_url(),
        document.download_url,
        reverse("documents:signature", args=[document.pk, document.signatures[0].pk]),
    ]
    export = reverse("documents:export", args=[document.pk])
    former = factories.member(member.participant)
    former.removed_at = timezone.now()
    former.save()
    for who, status in [
        (member, 200),
        (factories.staff(StaffRole.REVIEWER), 200),
        (factories.member(), 404),
        (former, 404),
    ]:
        browser = client_of(who)
        answers = [*(browser.get(url, follow=True) for url in urls), browser.post(export)]
        assert {answer.status_code for answer in answers} == {status}
    assert {client.get(url).status_code for url in urls} == {302}
    assert client_of(member).get(sign_head(now=timezone.now()).download_url).status_code == 404


def test_a_users_file_is_only_ever_a_download(member, client_of):
    document = file_form(member.participant, b"<script>", 'Схема "А".html')
    response = client_of(member).get(document.download_url)
    assert (response.content, response["Content-Type"]) == (b"<script>", "application/octet-stream")
    assert response["Content-Disposition"].startswith("attachment; filename*=utf-8''%D0%A1")


def test_a_lost_file_is_owned_up_to(member, client_of):
    document = issue(member.participant)
    default_storage.delete(document.file.location)
    response = client_of(member).get(document.download_url)
    assert (response.status_code, "нет в хранилище" in response.text) == (503, True)
    assert "Проверка не пройдена" in client_of(member).get(document.get_absolute_url()).text


def test_the_list_is_scoped_and_searched_in_any_case(member, client_of):
    issued, filed = issue(member.participant), file_form(member.participant)
    issue(factories.participant())

    def shown(**query):
        return list(client_of(member).get(reverse("documents:list"), query).context["page"])

    assert shown() == shown(q="СПРАВКА январь") == shown(kind=issued.code) == [issued]
    assert (shown(box="sent"), shown(q="февраль")) == ([filed], [])


def test_the_public_page_judges_a_file_and_reveals_and_keeps_nothing(member, client):
    signed = issue(member.participant, blank_pdf(), "a.pdf").file.read()
    before = StoredFile.objects.count(), AuditEntry.objects.count()

    def answer(content, **more):
        return client.post(reverse("documents:verify"), {"file": upload(content), **more}).text

    page = answer(signed)
    assert "Подпись верна" in page
    assert "Ключ оператора" in page
    assert member.participant.short_name not in page
    assert "Справка за январь" not in page
    assert "дописано: 3 байта" in answer(signed + b"abc")
    assert "это не подпись" in answer(signed, signature=upload(b"hello"))
    assert (StoredFile.objects.count(), AuditEntry.objects.count()) == before
    published = client.get(reverse("documents:trust")).content
    assert b"PRIVATE" not in published
    assert Trust.read(published).certificates == selectors.installation_trust().certificates


def test_an_administrator_manages_roots_and_keys_on_the_desk(operator_key, client_of, tmp_path):
    browser, root = client_of(administrator()), Holder.root(tmp_path, name="Внешний центр")
    browser.post(
        desk("trustedcertificate", "upload"), {"file": upload(root.certificate.read_bytes())}
    )
    assert "Центры без свежего списка отзыва" in browser.get(reverse("admin:index")).text
    browser.post(desk("trustedcertificate", "upload"), {"file": upload(root.revocation_list())})
    holder = root.issue(days=(-1, 10))
    both = holder.key.read_bytes() + holder.certificate.read_bytes()
    browser.post(desk("signingkey", "upload"), {"upload": upload(both)})
    overview = browser.get(reverse("admin:index")).text
    assert "Ключи, срок которых истекает" in overview
    assert "Центры без свежего списка отзыва" not in overview

    browser.post(desk("signingkey", "generate"))
    browser.post(desk("signingkey", "revoke", operator_key.pk), {"reason": "Утечка"})
    trusted = TrustedCertificate.objects.get(owner="Внешний центр")
    page = browser.post(
        desk("trustedcertificate", "withdraw", trusted.pk), {"reason": "Закрыт"}, follow=True
    )
    assert "Исключён" in page.text
    states = SigningKey.objects.filter(purpose="documents").values_list("retired_at", "revoked_at")
    assert [tuple(map(bool, row)) for row in states] == [
        (False, False),
        (True, False),
        (True, True),
    ]
    assert browser.post(desk("document", "heads"))["Content-Type"] == "application/zip"

    reviewer = client_of(factories.staff(StaffRole.REVIEWER))
    for model in ("document", "signingkey", "trustedcertificate", "trustedlist"):
        listing = reviewer.get(desk(model, "changelist"))
        card = desk(model, "change", listing.context["cl"].result_list[0].pk)
        assert (reviewer.get(card).status_code, reviewer.post(card).status_code) == (200, 403)
    assert reviewer.post(desk("signingkey", "generate")).status_code == 403


@pytest.mark.browser
def test_a_participant_downloads_a_document_and_checks_it_on_a_phone(page_of, member):
    issue(member.participant, blank_pdf(), "Справка.pdf", now=timezone.now() - timedelta(hours=1))
    page = page_of(member, viewport=PHONE)
    page.goto("/documents/")
    assert_accessible(page)
    page.get_by_role("link", name="Сведения").click()
    assert_accessible(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="ZIP с подписями").click()
    page.get_by_role("link", name="Проверить подпись").click()
    page.get_by_label("Документ или архив").set_input_files(download.value.path())
    page.get_by_role("button", name="Проверить").click()
    assert "Подпись верна" in page.get_by_role("status").inner_text()
    assert_accessible(page)
