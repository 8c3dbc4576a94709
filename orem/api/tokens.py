"""Issuing, finding and revoking tokens."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet

from core import audit
from core.errors import Refusal
from core.models import User
from core.roles import StaffRole
from core.text import printable
from orem.api.models import Token
from orem.api.scopes import Scope, scopes_open_to
from registry.access import membership_of

PREFIX = "orem_"
MAX_LIVE = 20
USE_NOTED_EVERY = timedelta(hours=1)  # so that reading does not turn into writing


def tokens_of(user: User) -> QuerySet[Token]:
    """Those of the present employment."""
    return Token.objects.filter(user=user, member=membership_of(user)).select_related("member")


def find(secret: str) -> Token | None:
    found = Token.objects.filter(sha256=_hashed(secret))
    return found.select_related("user", "member__participant").first()


@transaction.atomic
def issue(
    *, user: User, name: str, scopes: Collection[Scope], days: int, now: datetime
) -> tuple[Token, str]:
    """Returns the token and its secret, which cannot be had again."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    member = membership_of(user)
    if not scopes or not set(scopes) <= set(scopes_open_to(user, member)):
        raise PermissionDenied("Токену можно дать только те разрешения, которые есть у вас.")
    live = tokens_of(user).filter(revoked_at=None, expires_at__gt=now)
    if live.filter(name=(name := printable(name))).exists():
        raise Refusal("Токен с таким названием уже есть. Отзовите его или выберите другое.")
    if live.count() >= MAX_LIVE:
        raise Refusal(f"Действующих токенов может быть не больше {MAX_LIVE}. Отзовите ненужные.")
    secret = PREFIX + secrets.token_hex(32)
    token = Token.objects.create(
        user=user,
        member=member,
        name=name,
        sha256=_hashed(secret),
        ending=secret[-4:],
        scopes=[scope.value for scope in Scope if scope in scopes],
        created_at=now,
        expires_at=now + timedelta(days=days),
    )
    _log(token, "issue", "Выпущен", user, now)
    return token, secret


@transaction.atomic
def revoke(*, token: Token, actor: User, now: datetime) -> None:
    if actor != token.user:
        actor.require_role(StaffRole.ADMINISTRATOR)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=now):
        _log(token, "revoke", "Отозван", actor, now)
    token.refresh_from_db()


def note_use(*, token: Token, now: datetime) -> None:
    if token.used_at is None or now - token.used_at >= USE_NOTED_EVERY:
        Token.objects.filter(pk=token.pk).update(used_at=now)


def _hashed(secret: str) -> str:
    """The secret is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode()).hexdigest()


def _log(token: Token, action: str, verb: str, actor: User, now: datetime) -> None:
    audit.record(
        actor=actor,
        action=f"token.{action}",
        subject=token,
        summary=f"{verb} токен API {token}: {token.user}",
        now=now,
        data={"scopes": token.scopes, "expires_at": token.expires_at},
    )
