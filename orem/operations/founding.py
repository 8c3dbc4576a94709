from datetime import datetime

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from core import audit
from core.errors import Refusal
from core.models import User
from core.roles import StaffRole
from documents.services.keys import ensure_signing_key


@transaction.atomic
def found(*, email: str, full_name: str, password: str, now: datetime) -> User:
    """The first administrator, who appoints everybody else, and the operator's first key."""
    if User.objects.staff(StaffRole.ADMINISTRATOR).exists():
        raise Refusal("Администратор уже есть. Остальных сотрудников он приглашает сам.")
    person = User(email=email.strip().lower(), full_name=full_name.strip())
    try:
        person.full_clean(exclude=["password"], validate_constraints=False)
        validate_password(password, person)
    except ValidationError as error:
        raise Refusal(" ".join(["Администратор не создан.", *error.messages])) from None
    user = User.objects.create_user(
        person.email, password, roles=[StaffRole.ADMINISTRATOR], full_name=person.full_name
    )
    summary = f"Создан первый администратор: {user}"
    audit.record(actor=None, action="user.appoint", subject=user, summary=summary, now=now)
    ensure_signing_key(now=now)
    return user
