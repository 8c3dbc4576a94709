from datetime import datetime

from django.db import models

from core.models import User
from orem.accounts import lacks_second_factor
from orem.api.scopes import Scope, scopes_open_to
from registry.models import Membership


class Token(models.Model):
    """A program's key to the API. Its secret is shown once, and only the hash is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="api_tokens")
    # The employment that it was made under, and ends with. Staff have none.
    member = models.ForeignKey(Membership, models.PROTECT, null=True, related_name="+")
    name = models.CharField("название", max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    ending = models.CharField("последние знаки", max_length=4)
    scopes = models.JSONField("разрешения")
    created_at = models.DateTimeField("выпущен")
    expires_at = models.DateTimeField("действует до")
    used_at = models.DateTimeField("использован", null=True)
    revoked_at = models.DateTimeField("отозван", null=True)

    class Meta:
        verbose_name = "токен API"
        verbose_name_plural = "токены API"
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"«{self.name}» (…{self.ending})"

    @property
    def granted(self) -> list[Scope]:
        return [scope for scope in Scope if scope in self.scopes]

    @property
    def usable_scopes(self) -> list[Scope]:
        """Those that its user's rights still cover."""
        return [scope for scope in scopes_open_to(self.user, self.member) if scope in self.scopes]

    def fault(self, now: datetime) -> str:
        """Why it does not work now, if it does not."""
        if self.revoked_at:
            return "Токен отозван."
        if self.expires_at <= now:
            return "Срок действия токена истёк."
        has_left = self.member and self.member.removed_at
        if has_left or not self.user.may_sign_in or not scopes_open_to(self.user, self.member):
            return "Доступ владельца токена закрыт."
        if lacks_second_factor(self.user):
            return "У владельца токена не включён второй фактор."
        return ""


class Receipt(models.Model):
    """The answer to a request that carried an idempotency key."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    request = models.CharField(max_length=64)  # a digest
    answer = models.TextField()
    created_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=("user", "key"), name="answered_once")]

    def __str__(self) -> str:
        return self.key
