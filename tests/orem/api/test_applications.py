import json
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from core.roles import StaffRole
from documents.kinds import REGISTRATION_AUTHORITY
from documents.services.demo import demo_signature
from forms_app.models import Application, FrozenFile
from tests import factories
from tests.forms_app import applications as make
from tests.forms_app.packages import GROUP, KOM, MAIN, NAME, SNGO, changed
from tests.orem.api.programs import Program, answer, refusal
from tests.routes.world import without_slow_work


def create(api, package=SNGO):
    created = answer(api.post("applications/", {"package": package}), 201)
    return f"applications/{created['id']}/"


def test_from_a_draft_through_a_return_to_the_register(api):
    reviewer = Program(factories.staff(StaffRole.REVIEWER))
    approver = Program(factories.staff(StaffRole.APPROVER))

    def decide(who, action, revision, **more):
        return who.post(url + "decisions/", {"action": action, "revision": revision} | more)

    url = create(api)
    assert refusal(reviewer.get(url)) == (404, "not_found")
    assert answer(api.post(url + "submit/", {"version": 1}))["status"] == "submitted"
    answer(decide(reviewer, "take", 1))
    for text in ("Уточните номер", "Лишнее"):
        remark = {"revision": 1, "path": f"{MAIN}.number", "text": text}
        comment = answer(reviewer.post(url + "comments/", remark), 201)
    assert reviewer.delete(f"{url}comments/{comment['id']}/").status_code == 204
    assert api.read(url)["comments"] == []
    assert refusal(decide(reviewer, "return", 1)) == (409, "text_required")
    answer(decide(reviewer, "return", 1, reason="См. замечания"))

    returned = api.read(url)
    assert [each["text"] for each in returned["comments"]] == ["Уточните номер"]
    package = changed(returned["package"], {f"{MAIN}.number": "15/1"})
    saved = answer(api.put(url, {"version": returned["version"], "package": package}))
    assert reviewer.read(url)["package"][MAIN]["number"] == "14/207"
    assert answer(api.post(url + "submit/", {"version": saved["version"]}))["revision"] == 2

    assert refusal(decide(reviewer, "take", 1)) == (409, "stale")
    answer(decide(reviewer, "take", 2))
    answer(decide(reviewer, "recommend", 2, reason="Только для своих"))
    assert refusal(decide(reviewer, "approve", 2)) == (403, "forbidden")
    [code] = answer(decide(approver, "approve", 2))["gtps"]

    gtp = api.read(f"register/{code}/")
    assert (gtp["name"], gtp["installed_mw"], len(gtp["units"])) == (NAME, "160.000", 3)
    assert "Только для своих" not in api.get(url).text
    assert {event["actor"] for event in api.read(url)["history"]} == {
        "Оператор",
        str(api.token.user),
    }
    assert api.read(url + "revisions/1/")["package"][MAIN]["number"] == "14/207"


@pytest.mark.parametrize(
    ("spelling", "value"),
    [
        ('"20,00"', "20"),
        ('"20.00"', "20"),
        ("20.00", "20"),
        ("20", "20"),
        ('"1 234,56"', "1234.56"),
        ('"1\\u00a0234,56"', "1234.56"),
        ('"1\\u202f234,56"', "1234.56"),
        ("1.23456e3", "1234.56"),
        ("0.1000000000000000000001", "0.1000000000000000000001"),  # a float would make it 0.1
    ],
)
def test_a_number_arrives_exactly_however_it_is_spelt(api, spelling, value):
    text = json.dumps({"package": changed(SNGO, {f"{GROUP}.capacity_mw": "?"})})
    created = answer(api.post("applications/", text.replace('"?"', spelling)), 201)

    assert Decimal(created["package"][MAIN]["groups"][0]["capacity_mw"]) == Decimal(value)


def test_a_late_save_is_refused_and_overwrites_nothing(api):
    url = create(api)
    first, second = ({"version": 1, "package": changed(SNGO, {f"{MAIN}.number": n})} for n in "12")

    assert answer(api.put(url, first))["version"] == 2
    assert refusal(api.put(url, second)) == (409, "stale")
    assert api.read(url)["package"][MAIN]["number"] == "1"


def test_a_wrong_draft_is_kept_but_not_submitted_and_has_the_codes_of_the_check(api):
    package = changed(SNGO, {"forms_13zh[0].total_mw": "161"})
    url = create(api, package)

    refused = api.post(url + "submit/", {"version": 1})

    assert refusal(refused) == (422, "invalid")
    assert "total_mismatch" in [finding["code"] for finding in refused.json()["findings"]]
    assert refused.json()["findings"] == api.read(url + "check/")["findings"]
    assert refused.json()["findings"] == answer(api.post("validate/", package))["findings"]


def test_copy_withdraw_delete_and_search(api, member):
    url = f"applications/{make.submitted(member).pk}/"
    make.draft(factories.member())

    copy = answer(api.post(url + "copy/"), 201)
    assert [each["status"] for each in api.all("applications/", limit=1)] == ["draft", "submitted"]
    assert [each["id"] for each in api.all("applications/", status="draft", q="северная")] == [
        copy["id"]
    ]
    assert refusal(api.delete(url)) == (409, "wrong_status")
    assert api.delete(f"applications/{copy['id']}/").status_code == 204
    assert answer(api.post(url + "withdraw/"))["status"] == "withdrawn"
    assert len(api.all("applications/")) == 1


def test_attachments_go_in_come_back_and_reach_staff_only_once_submitted(api, member):
    application = make.returned(member, KOM)
    url, staff = f"applications/{application.pk}/", Program(application.reviewer)

    saved = answer(
        api.upload(url + "attachments/", "Схема.svg", b"<svg/>", version=application.version), 201
    )
    filed, added = (f"{url}files/{each['sha256']}/" for each in saved["package"]["attachments"])

    download = api.get(added)
    assert (download.content, download["Content-Type"]) == (b"<svg/>", "application/octet-stream")
    assert staff.get(filed).content == "Форма 13.pdf".encode()
    assert refusal(staff.get(added)) == (404, "not_found")
    left = answer(api.delete(f"{url}attachments/1/?version={saved['version']}"))
    assert [each["filename"] for each in left["package"]["attachments"]] == ["Форма 13.pdf"]
    assert refusal(api.get(added)) == (404, "not_found")


@pytest.mark.usefixtures("operator_key")
def test_forms_are_frozen_downloaded_signed_and_submitted(api, member, settings):
    settings.DEMO = settings.REQUIRE_CERTIFICATE = True
    url, version = create(api), {"version": 1}
    assert refusal(api.post(url + "submit/", version)) == (409, "unsigned")
    assert api.read(url + "signing/")["state"] == "absent"
    with without_slow_work():
        assert answer(api.post(url + "signing/", version))["state"] == "ready"

    forms, uploads = api.read(url + "signing/")["files"], [SimpleUploadedFile("лишний.txt", b"?")]
    for form in forms:
        file = FrozenFile.objects.get(pk=form["id"]).file
        assert api.get(f"{url}signing/files/{form['id']}/").content == file.read()
        signature = demo_signature(
            file=file, member=member, authority_oid=REGISTRATION_AUTHORITY, now=timezone.now()
        )
        uploads.append(SimpleUploadedFile("подпись.sig", signature.content))
    signed = answer(
        api.client.post(f"/api/v1/{url}signing/signatures/", version | {"files": uploads})
    )

    stray, *verdicts = signed["uploads"]
    assert (stray["form"], bool(stray["problem"])) == (None, True)
    assert [verdict["form"] for verdict in verdicts] == [form["id"] for form in forms]
    assert signed["state"] == "signed"
    answer(api.post(url + "submit/", version))
    assert Application.objects.get().status == "submitted"
