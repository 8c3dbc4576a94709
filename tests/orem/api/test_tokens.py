import re
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone

from core import audit
from core.errors import Refusal
from core.models import AuditEntry, User
from core.roles import StaffRole
from orem.api import tokens
from orem.api.models import Token
from orem.api.scopes import Scope
from registry.models import Membership
from registry.services import people
from tests import factories
from tests.orem.api.programs import Program, issue, refusal

DEAD, FORBIDDEN = (401, "unauthenticated"), (403, "forbidden")
FORM = {"name": "Учётная система", "scopes": ["register:read"], "days": 90}


@pytest.fixture
def signed_in(client, member):
    client.force_login(member.user)
    client.post(reverse("account_reauthenticate"), {"password": factories.PASSWORD})
    return client


def test_a_token_is_shown_once_kept_hashed_logged_and_revoked(signed_in):
    assert reverse("api:tokens") in signed_in.get(reverse("mfa_index")).text
    issued = signed_in.post(reverse("api:new_token"), FORM)
    [secret] = re.findall(r"orem_[0-9a-f]{64}", issued.text)
    bearer = {"Authorization": f"Bearer {secret}"}

    assert "no-store" in issued["Cache-Control"]
    assert signed_in.get("/api/v1/me/", headers=bearer).json()["scopes"] == ["register:read"]
    kept = [
        *Token.objects.values(),
        *AuditEntry.objects.values(),
        *(session.get_decoded() for session in Session.objects.all()),
        signed_in.get(reverse("api:tokens")).text,
        signed_in.post(reverse("api:new_token"), FORM).text,  # the page, reloaded
    ]
    assert secret[5:-4] not in str(kept)

    token = Token.objects.get()
    assert token.used_at
    for _ in range(2):
        signed_in.post(reverse("api:revoke_token", args=[token.pk]))
    assert refusal(signed_in.get("/api/v1/me/", headers=bearer)) == DEAD
    assert [entry.action for entry in audit.history(token)] == ["token.revoke", "token.issue"]


def test_a_session_left_open_gives_no_token_without_the_password(client_of, member):
    response = client_of(member).post(reverse("api:new_token"), FORM)

    assert response.url.startswith(reverse("account_reauthenticate"))
    assert not Token.objects.exists()


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer orem_00", "Basic YTpi", "Bearer ÿ"])
def test_neither_a_session_nor_a_wrong_header_opens_the_api(signed_in, header):
    response = signed_in.get("/api/v1/me/", headers={"Authorization": header})

    assert refusal(response) == DEAD
    assert response["WWW-Authenticate"] == "Bearer"


def test_a_token_does_only_what_its_scopes_name(member):
    reader = Program(member, [Scope.READ_REGISTER])

    assert reader.get("register/").status_code == 200
    assert refusal(reader.get("documents/")) == FORBIDDEN


def test_nobody_gives_a_token_a_right_that_they_lack(db):
    viewer = factories.member(role=Membership.Role.VIEWER, can_sign=False)
    for scope in (Scope.WRITE_APPLICATIONS, Scope.SUBMIT_APPLICATIONS, Scope.REVIEW_APPLICATIONS):
        with pytest.raises(PermissionDenied):
            issue(viewer, [scope])


def test_a_token_weakens_with_its_user(api, member):
    Membership.objects.update(role=Membership.Role.VIEWER, can_sign=False)

    assert refusal(api.post("applications/", {"package": {}})) == FORBIDDEN
    assert "applications:submit" not in api.read("me/")["scopes"]
    assert api.read("applications/")["results"] == []


@pytest.mark.parametrize("employer", ["another", "the same again"])
def test_a_token_ends_with_the_employment(api, member, employer):
    keeper, now = factories.staff(StaffRole.REGISTRAR), timezone.now()
    people.remove(member=member, actor=keeper, now=now)
    assert refusal(api.get("me/")) == DEAD

    people.invite(
        participant=factories.participant() if employer == "another" else member.participant,
        email=member.user.email,
        full_name="Тот же сотрудник",
        role=Membership.Role.EDITOR,
        can_sign=True,
        actor=keeper,
        now=now,
    )
    assert refusal(api.get("me/")) == DEAD
    assert not tokens.tokens_of(member.user).exists()


def test_a_token_expires(member):
    program = Program(member, days=30, now=timezone.now() - timedelta(days=30))
    assert "истёк" in program.get("me/").json()["error"]


def test_a_blocked_user_has_no_working_token(api):
    User.objects.update(is_active=False)
    assert refusal(api.get("me/")) == DEAD


def test_a_demo_users_token_works_only_in_the_demo(api, settings):
    User.objects.update(is_demo=True)
    assert refusal(api.get("me/")) == DEAD
    settings.DEMO = True
    assert api.get("me/").status_code == 200


def test_a_staff_token_needs_a_role_and_a_second_factor_today(db, settings):
    user = factories.staff(StaffRole.REVIEWER)
    program = Program(user)
    assert program.read("me/")["participant"] is None

    settings.REQUIRE_STAFF_SECOND_FACTOR = True
    assert "второй фактор" in program.get("me/").json()["error"]
    settings.REQUIRE_STAFF_SECOND_FACTOR = False
    user.set_roles([StaffRole.ACCOUNTANT])
    assert "applications:review" not in program.read("me/")["scopes"]
    user.set_roles([])
    assert refusal(program.get("me/")) == DEAD


def test_the_administrator_revokes_anybodys_token(api, client_of):
    with pytest.raises(PermissionDenied):
        tokens.revoke(token=api.token, actor=factories.member().user, now=timezone.now())

    desk = client_of(factories.staff(StaffRole.ADMINISTRATOR))
    desk.post(reverse("admin:api_token_revoke", args=[api.token.pk]))
    assert refusal(api.get("me/")) == DEAD


def test_live_tokens_are_limited(member):
    for _ in range(tokens.MAX_LIVE):
        issue(member)
    with pytest.raises(Refusal, match="не больше 20"):
        issue(member)
