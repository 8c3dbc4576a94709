from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import Group, PermissionsMixin
from django.core.exceptions import PermissionDenied
from django.db import models
from django.db.models.functions import Lower
from django.http import HttpRequest

from core.fields import SearchField
from core.roles import StaffRole


class UserManager(BaseUserManager["User"]):
    def create_user(
        self,
        email: str,
        password: str | None = None,
        roles: Iterable[StaffRole] = (),
        **fields: Any,
    ) -> "User":
        roles = list(roles)
        user = self.model(email=email.strip().lower(), **{"is_staff": bool(roles)} | fields)
        user.set_password(password)
        user.save()
        user.set_roles(roles)
        return user

    def create_superuser(self, email: str, password: str | None = None, **fields: Any) -> "User":
        return self.create_user(email, password, is_staff=True, is_superuser=True, **fields)

    def staff(self, *roles: StaffRole) -> models.QuerySet["User"]:
        return self.filter(is_active=True, is_staff=True, groups__name__in=roles).distinct()


class User(AbstractBaseUser, PermissionsMixin):
    """An operator's employee or a participant's. It lives here because the audit log names it."""

    email = models.EmailField("электронная почта", unique=True)
    full_name = models.CharField("фамилия, имя, отчество", max_length=200)
    position = models.CharField("должность", max_length=200, blank=True)
    is_staff = models.BooleanField("сотрудник оператора", default=False)
    is_active = models.BooleanField("вход разрешён", default=True)
    is_demo = models.BooleanField("демонстрационная запись", default=False, editable=False)
    search = SearchField(of=("email", "full_name"))

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["full_name"]

    class Meta:
        verbose_name = "пользователь"
        verbose_name_plural = "пользователи"
        ordering = ("full_name", "pk")
        constraints = [
            models.UniqueConstraint(
                Lower("email"),
                name="user_email_in_any_case",
                violation_error_message="Пользователь с таким адресом уже есть.",
            )
        ]

    def __str__(self) -> str:
        return self.full_name or self.email

    @property
    def may_sign_in(self) -> bool:
        return self.is_active and (settings.DEMO or not self.is_demo)

    @cached_property
    def roles(self) -> list[StaffRole]:
        names = {group.name for group in self.groups.all()}
        return [role for role in StaffRole if self.is_superuser or role in names]

    def has_role(self, *roles: StaffRole) -> bool:
        return self.is_active and self.is_staff and any(role in self.roles for role in roles)

    def require_role(self, *roles: StaffRole) -> None:
        if not self.has_role(*roles):
            names = " или ".join(f"«{role.label}»" for role in roles)
            raise PermissionDenied(f"Для этого действия нужна роль {names}.")

    def set_roles(self, roles: Iterable[StaffRole]) -> None:
        self.groups.set(Group.objects.get_or_create(name=str(role))[0] for role in roles)
        self.__dict__.pop("roles", None)


def signed_in(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user
