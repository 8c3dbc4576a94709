"""Participants, and who works for them."""

from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction

from core import audit
from core.errors import Refusal
from core.models import User
from core.roles import StaffRole
from registry import selectors
from registry.access import membership_of
from registry.jobs import mail_invitation
from registry.models import Membership, Participant
from registry.rules.identifiers import parse_code, parse_inn

KEEPERS = (StaffRole.REGISTRAR, StaffRole.ADMINISTRATOR)


@transaction.atomic
def register_participant(
    *,
    code: str,
    inn: str,
    register_number: str,
    short_name: str,
    full_name: str,
    actor: User | None,
    now: datetime,
) -> Participant:
    unique = {"code": parse_code(code), "inn": parse_inn(inn), "register_number": register_number}
    for field, value in unique.items():
        if other := Participant.objects.filter(**{field: value}).first():
            raise Refusal(f"Значение {value} уже занято: оно указано у участника {other}.")
    participant = Participant.objects.create(short_name=short_name, full_name=full_name, **unique)
    audit.record(
        actor=actor,
        action="participant.add",
        subject=participant,
        summary=f"Зарегистрирован участник {participant} ({participant.code})",
        now=now,
    )
    return participant


@transaction.atomic
def invite(
    *,
    participant: Participant,
    email: str,
    full_name: str,
    role: Membership.Role,
    can_sign: bool,
    actor: User,
    now: datetime,
    position: str = "",
) -> Membership:
    _lock_as_administrator(participant, actor)
    user = User.objects.select_for_update(no_key=True).filter(email__iexact=email).first()
    if user is None:
        user = User.objects.create_user(
            email, full_name=full_name, position=position, is_demo=actor.is_demo
        )
    elif selectors.members_of(participant).filter(user=user).exists():
        raise Refusal("У этого сотрудника уже есть доступ.")
    elif user.is_staff or not user.is_active or membership_of(user):
        raise Refusal("Этот адрес пригласить нельзя. Укажите другой или обратитесь к оператору.")
    member = Membership.objects.create(
        user=user, participant=participant, role=role, can_sign=can_sign, joined_at=now
    )
    mail_invitation.enqueue(
        key=f"member:{member.pk}", now=now, user_id=user.pk, organisation=participant.short_name
    )
    _log(member, "invite", f"Открыт доступ: {member} ({_rights(member)})", actor, now)
    return member


@transaction.atomic
def change_access(
    *, member: Membership, role: Membership.Role, can_sign: bool, actor: User, now: datetime
) -> None:
    _lock_member(member, actor)
    if role is not Membership.Role.ADMINISTRATOR:
        _keep_an_administrator(member, actor)
    member.role, member.can_sign = role, can_sign
    member.save(update_fields=["role", "can_sign"])
    _log(member, "change", f"Изменён доступ: {member} ({_rights(member)})", actor, now)


@transaction.atomic
def remove(*, member: Membership, actor: User, now: datetime) -> None:
    _lock_member(member, actor)
    _keep_an_administrator(member, actor)
    member.removed_at = now
    member.save(update_fields=["removed_at"])
    _log(member, "remove", f"Закрыт доступ: {member}", actor, now)


def _lock_as_administrator(participant: Participant, actor: User) -> None:
    Participant.objects.select_for_update(no_key=True).get(pk=participant.pk)
    own = membership_of(actor)
    administers = own and own.participant == participant and own.is_administrator
    if not (administers or actor.has_role(*KEEPERS)):
        raise PermissionDenied("Доступом управляет администратор организации.")


def _lock_member(member: Membership, actor: User) -> None:
    _lock_as_administrator(member.participant, actor)
    member.refresh_from_db()
    if member.removed_at:
        raise Refusal("Доступ этого сотрудника уже закрыт.")


def _keep_an_administrator(member: Membership, actor: User) -> None:
    """An organisation cannot lock itself out. The operator may still remove anyone."""
    others = selectors.members_of(member.participant).exclude(pk=member.pk)
    last = member.is_administrator and not others.filter(role=member.role).exists()
    if last and not actor.is_staff:
        raise Refusal("Это единственный администратор организации. Сначала назначьте другого.")


def _rights(member: Membership) -> str:
    return member.get_role_display().lower() + (", право подписи" if member.can_sign else "")


def _log(member: Membership, action: str, summary: str, actor: User, now: datetime) -> None:
    audit.record(actor=actor, action=f"member.{action}", subject=member, summary=summary, now=now)
