import json
from datetime import timedelta

import pytest
from django.utils import timezone

from forms_app.models import Application, Revision
from orem.api.idempotency import forget_old_answers
from orem.api.models import Receipt
from tests import factories
from tests.forms_app import applications as make
from tests.forms_app.packages import MAIN, SNGO, changed
from tests.forms_app.services.test_races import race
from tests.orem.api.programs import Program, answer, refusal

BODY = {"package": SNGO}


def test_a_repeat_gets_the_first_answer_even_through_another_token(api, member):
    first = api.post("applications/", BODY, key="k")
    make.edit(Application.objects.get(), member, {f"{MAIN}.number": "позже"})

    again = Program(member).post("applications/", json.dumps(BODY, sort_keys=True), key="k")

    assert (again.status_code, again.content) == (201, first.content)
    assert ("Idempotent-Replayed" in first, again["Idempotent-Replayed"]) == (False, "true")
    assert Application.objects.count() == 1


def test_the_same_key_with_another_request_is_refused(api):
    pk = answer(api.post("applications/", BODY, key="k"), 201)["id"]
    other = {"package": changed(SNGO, {f"{MAIN}.number": "2"})}

    assert refusal(api.post("applications/", other, key="k")) == (422, "key_reused")
    assert refusal(api.post(f"applications/{pk}/copy/", key="k")) == (422, "key_reused")
    assert Application.objects.count() == 1


def test_keys_belong_to_their_user_and_are_forgotten_after_a_week(api):
    for program in (api, Program(factories.member())):
        program.post("applications/", BODY, key="k")
    assert Application.objects.count() == 2

    forget_old_answers(timezone.now() + timedelta(days=6))
    assert Receipt.objects.count() == 2
    forget_old_answers(timezone.now() + timedelta(days=8))
    assert Receipt.objects.count() == 0


def test_a_refusal_leaves_the_key_free(api, member):
    url = f"applications/{make.draft(member).pk}/submit/"

    assert refusal(api.post(url, {"version": 7}, key="k")) == (409, "stale")
    assert answer(api.post(url, {"version": 1}, key="k"))["status"] == "submitted"


@pytest.mark.parametrize("key", ["", "two words", "ÿ", "k" * 201])
def test_a_malformed_key_is_refused_rather_than_ignored(api, key):
    assert refusal(api.post("applications/", BODY, key=key)) == (400, "bad_input")


def simultaneously(member, path, body, keys):
    answers = []

    def call(key):
        program = Program(member)
        program.get("me/")  # so that the race's first write is not the note of the token's use
        return lambda: answers.append(program.post(path, body, key=key))

    race([call(key) for key in keys], locks=True)
    return answers


@pytest.fixture
def _racing(transactional_db, monkeypatch):
    monkeypatch.setattr("core.jobs._nudge", lambda job_id: None)


@pytest.mark.usefixtures("_racing")
@pytest.mark.parametrize(("keys", "drafts"), [("kkkkk", 1), ([None] * 5, 5)])
def test_simultaneous_creations_under_one_key_make_one_draft(member, keys, drafts):
    answers = simultaneously(member, "applications/", BODY, keys)

    assert len({answer(each, 201)["id"] for each in answers}) == drafts
    assert Application.objects.count() == drafts


@pytest.mark.usefixtures("_racing")
def test_simultaneous_submissions_give_one_under_any_keys(member):
    url = f"applications/{make.draft(member).pk}/submit/"

    answers = simultaneously(member, url, {"version": 1}, ["k", "k", "k", "other", None])

    assert [answer(each)["number"] for each in answers] == [Application.objects.get().number] * 5
    assert Revision.objects.count() == member.user.notifications.count() == 1
