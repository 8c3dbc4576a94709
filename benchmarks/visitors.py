"""People who have already signed in, with a second factor where the product asks for one."""

from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.db import close_old_connections
from django.test import Client
from django.utils import timezone

from benchmarks.harness import require
from core.models import User
from core.roles import StaffRole
from registry.models import Membership, Participant


def reviewer() -> User:
    user = _user(roles=[StaffRole.REVIEWER], is_staff=True)
    TOTP.activate(user, generate_totp_secret())
    return user


def employee(participant: Participant) -> Membership:
    return Membership.objects.create(
        user=_user(),
        participant=participant,
        role=Membership.Role.EDITOR,
        can_sign=True,
        joined_at=timezone.now(),
    )


class Visitor(Client):
    """Asks for pages in this process, through all of the middleware."""

    def __init__(self, user: User) -> None:
        super().__init__(SERVER_NAME="127.0.0.1")
        self.force_login(user)

    def fetch(self, path: str) -> bytes:
        response = self.get(path)
        require(response.status_code == 200, f"{path} answered {response.status_code}.")
        close_old_connections()  # as the server does, and the test client does not
        return response.getvalue()


def _user(**fields: object) -> User:
    name = f"user-{User.objects.count()}"
    return User.objects.create_user(f"{name}@example.org", full_name=name, **fields)
