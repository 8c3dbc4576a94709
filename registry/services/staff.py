"""The operator's own people."""

from collections.abc import Sequence
from datetime import datetime

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.db import transaction

from core import audit
from core.errors import Refusal
from core.models import User
from core.roles import StaffRole
from registry.jobs import mail_invitation
from registry.services.notifications import notify


@transaction.atomic
def appoint(
    *,
    email: str,
    full_name: str,
    position: str,
    roles: Sequence[StaffRole],
    actor: User,
    now: datetime,
) -> User:
    actor.require_role(StaffRole.ADMINISTRATOR)
    if User.objects.filter(email__iexact=email).exists():
        raise Refusal("Пользователь с таким адресом уже есть.")
    user = User.objects.create_user(
        email,
        roles=roles,
        is_staff=True,
        full_name=full_name,
        position=position,
        is_demo=actor.is_demo,
    )
    mail_invitation.enqueue(
        key=f"staff:{user.pk}", now=now, user_id=user.pk, organisation=settings.OPERATOR_NAME
    )
    _log(user, "appoint", f"Приглашён сотрудник оператора: {_described(user)}", actor, now)
    return user


@transaction.atomic
def change(
    *,
    user: User,
    full_name: str,
    position: str,
    roles: Sequence[StaffRole],
    is_active: bool,
    actor: User,
    now: datetime,
) -> None:
    actor.require_role(StaffRole.ADMINISTRATOR)
    if user == actor and not (is_active and StaffRole.ADMINISTRATOR in roles):
        raise Refusal(
            "Снять роль администратора или закрыть вход вам может только другой администратор."
        )
    user.full_name, user.position, user.is_active = full_name, position, is_active
    user.is_superuser = False  # it stands for every role, and the roles are now spelt out
    user.save()
    user.set_roles(roles)
    _log(user, "change", f"Изменён сотрудник оператора: {_described(user)}", actor, now)


@transaction.atomic
def reset_second_factor(*, user: User, actor: User, now: datetime) -> None:
    """For a person who has lost both the phone and the recovery codes."""
    actor.require_role(StaffRole.ADMINISTRATOR)
    if user == actor:
        raise Refusal("Свой второй фактор настраивают на странице учётной записи.")
    Authenticator.objects.filter(user=user).delete()
    notify(
        users=[user],
        key=f"second-factor:{now.isoformat()}",
        title="Администратор сбросил ваш второй фактор",
        body="Если вы об этом не просили, сразу сообщите оператору.",
        now=now,
    )
    _log(user, "reset_second_factor", f"Сброшен второй фактор: {user}", actor, now)


def _described(user: User) -> str:
    roles = ", ".join(role.label.lower() for role in user.roles)
    return f"{user} ({roles if user.is_active else 'вход закрыт'})"


def _log(user: User, action: str, summary: str, actor: User, now: datetime) -> None:
    audit.record(actor=actor, action=f"user.{action}", subject=user, summary=summary, now=now)
