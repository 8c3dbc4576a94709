import base64
import re
import time

import pytest
from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.test import Client

from tests import factories
from tests.factories import PASSWORD, staff

pytestmark = pytest.mark.django_db


def sign_in(user, password=PASSWORD):
    client = Client()
    page = client.post("/accounts/login/", {"login": user.email, "password": password}, follow=True)
    return client, page.request["PATH_INFO"]


def code(secret, seconds_ahead=0):
    return (
        TOTP(base64.b32decode(secret), 6, SHA1(), 30).generate(time.time() + seconds_ahead).decode()
    )


def test_the_desk_signs_in_through_the_one_page(client):
    page = client.get("/admin/core/job/", follow=True)
    assert page.request["PATH_INFO"] == "/accounts/login/"
    user = staff("reviewer")
    client.post("/admin/login/", {"username": user.email, "password": PASSWORD})
    assert client.get("/admin/").status_code == 302


def test_staff_need_a_second_factor_outside_the_demo(settings, client_of):
    settings.REQUIRE_STAFF_SECOND_FACTOR = True
    user = staff("reviewer")
    client, path = sign_in(user)
    assert path == "/accounts/reauthenticate/"
    client.post(path, {"password": PASSWORD})
    path = client.get("/admin/").url
    assert path == "/accounts/2fa/totp/activate/"
    page = client.get(path)
    secret = page.context["form"].secret
    assert "Секретный ключ" in page.text
    assert secret in page.text
    assert "Осталось 10 из 10" in client.post(path, {"code": code(secret)}, follow=True).text
    assert client.get("/admin/").status_code == 200

    client, path = sign_in(user)
    assert path == "/accounts/2fa/authenticate/"
    client.post(path, {"code": "no"})
    assert client.get("/admin/").status_code == 302
    client.post(path, {"code": code(secret, 30)})
    assert client.get("/admin/").status_code == 200

    settings.REQUIRE_STAFF_SECOND_FACTOR = False
    client_of(staff("administrator")).post(f"/admin/core/user/{user.pk}/reset/")
    settings.REQUIRE_STAFF_SECOND_FACTOR = True
    assert sign_in(user)[1] == "/accounts/reauthenticate/"


def test_a_participant_needs_none(settings):
    settings.REQUIRE_STAFF_SECOND_FACTOR = True
    assert sign_in(factories.member().user)[1] == "/"


def test_a_forgotten_password_is_reset_by_mail(client, mailoutbox):
    user = factories.member().user
    client.post("/accounts/password/reset/", {"email": user.email})
    page = client.get(re.search(r"/accounts/\S+", mailoutbox[0].body)[0], follow=True)
    new = "другой длинный пароль"
    client.post(page.request["PATH_INFO"], {"password1": new, "password2": new})
    assert (sign_in(user)[1], sign_in(user, new)[1]) == ("/accounts/login/", "/")
    assert not re.search(r"[A-Za-z]{4,} [A-Za-z]{4,}", mailoutbox[0].body)


def test_a_demo_account_works_only_in_the_demo(settings):
    user = staff("reviewer", is_demo=True)
    settings.DEMO = True
    client, path = sign_in(user)
    assert path == "/admin/"
    settings.DEMO = False
    assert client.get("/admin/").status_code == 302
    assert sign_in(user)[1] == "/accounts/login/"
    assert "demo.example" not in Client().get("/accounts/login/").text
