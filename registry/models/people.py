from django.core.exceptions import PermissionDenied
from django.db import models

from core.choices import Choice
from core.fields import SearchField
from core.models import User


class Participant(models.Model):
    """A subject of the wholesale market."""

    code = models.CharField("код участника", max_length=8, unique=True)
    short_name = models.CharField("сокращённое наименование", max_length=300)
    full_name = models.CharField("полное наименование", max_length=1000)
    inn = models.CharField("ИНН", max_length=12, unique=True)
    register_number = models.CharField("номер в Реестре субъектов", max_length=30, unique=True)
    search = SearchField(of=("code", "short_name", "full_name", "inn", "register_number"))

    class Meta:
        verbose_name = "участник"
        verbose_name_plural = "участники"
        ordering = ("code",)

    def __str__(self) -> str:
        return self.short_name


class Membership(models.Model):
    """A person's work for a participant. It is the scope of all that they see in the portal."""

    class Role(Choice):
        VIEWER = "viewer", "Просмотр"
        EDITOR = "editor", "Подготовка документов"
        ADMINISTRATOR = "administrator", "Администратор организации"

    user = models.ForeignKey(
        User, models.PROTECT, related_name="memberships", verbose_name="пользователь"
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="memberships", verbose_name="участник"
    )
    role = models.CharField("роль", max_length=20, choices=Role.choices())
    can_sign = models.BooleanField("право подписи", default=False)
    joined_at = models.DateTimeField("доступ открыт")
    removed_at = models.DateTimeField("доступ закрыт", null=True, blank=True)

    class Meta:
        verbose_name = "сотрудник участника"
        verbose_name_plural = "сотрудники участников"
        ordering = ("user__full_name", "pk")
        constraints = [
            models.UniqueConstraint(
                fields=("user",), condition=models.Q(removed_at=None), name="one_employer_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return f"{self.user}, {self.participant}"

    @property
    def can_edit(self) -> bool:
        return self.removed_at is None and self.role != self.Role.VIEWER

    @property
    def is_administrator(self) -> bool:
        return self.removed_at is None and self.role == self.Role.ADMINISTRATOR

    def require_editor(self) -> None:
        if not self.can_edit:
            raise PermissionDenied(
                "Вам открыт только просмотр. Обратитесь к администратору организации."
            )

    def require_signatory(self) -> None:
        if self.removed_at or not self.can_sign:
            raise PermissionDenied(
                "Для этого нужно право подписи. Его даёт администратор организации."
            )


class Notification(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="notifications")
    key = models.CharField(max_length=200)
    title = models.TextField()
    body = models.TextField(blank=True)
    url = models.CharField(max_length=500, blank=True)
    created_at = models.DateTimeField()
    read_at = models.DateTimeField(null=True)
    mailed_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = "уведомление"
        verbose_name_plural = "уведомления"
        ordering = ("-created_at", "-pk")
        constraints = [models.UniqueConstraint(fields=("user", "key"), name="notified_once")]

    def __str__(self) -> str:
        return self.title
