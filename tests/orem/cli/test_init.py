import pytest
from django.utils import timezone

from core.errors import Refusal
from core.models import User
from documents.models import SigningKey
from orem.operations.founding import found
from tests.installation_fixtures import ADMINISTRATOR, INIT, PASSWORD


def test_it_makes_an_administrator_and_a_key_once(founded):
    assert "Администратор уже есть" in founded.refusal(*INIT, stdin=PASSWORD)
    made = founded.python(f"""
        from core.models import User
        from documents.selectors import key_in_use
        user = User.objects.get(email={ADMINISTRATOR!r})
        print(*user.roles, user.check_password({PASSWORD!r}), bool(key_in_use("documents")))
    """)
    assert made == "administrator True True"


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"password": ""}, "слишком короткий"),
        ({"password": "1234567890"}, "только из цифр"),
        ({"email": "admin"}, "адрес электронной почты"),
        ({"full_name": " "}, "не может быть пустым"),
    ],
)
def test_bad_details_make_nothing(db, wrong, cause):
    details = {"email": ADMINISTRATOR, "full_name": "Тихонов", "password": PASSWORD} | wrong
    with pytest.raises(Refusal, match=cause):
        found(**details, now=timezone.now())
    assert (User.objects.count(), SigningKey.objects.count()) == (0, 0)


def test_a_secret_is_replaced_only_on_purpose(founded):
    other = {"OREM_SECRET_KEY": "another " * 8}
    assert "Секрет OREM_SECRET_KEY не тот" in founded.refusal("serve", "--port", 0, **other)
    assert "OREM_SECRET_KEY" in founded.succeed("init", "--accept-secrets", **other)
    assert founded.serve(**other).start().get("/healthz").status == 200
