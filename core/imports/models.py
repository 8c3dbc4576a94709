import hashlib
from typing import Any

from django.core.files.storage import default_storage
from django.db import models
from django.urls import reverse

from core.choices import Choice
from core.dates import format_date, moscow_date
from core.errors import Refusal
from core.fields import SearchField
from core.files import Upload
from core.imports.importer import Importer, importer_of, shown, upload_url
from core.models import User


class Batch(models.Model):
    """One uploaded file and what became of it. Imported rows point here as their origin."""

    class State(Choice):
        CHECKING = "checking", "Проверяется"
        REJECTED = "rejected", "Не принят"
        READY = "ready", "Ждёт подтверждения"
        APPLYING = "applying", "Загружается"
        APPLIED = "applied", "Загружен"
        CANCELLED = "cancelled", "Отменён"
        REVERSED = "reversed", "Сторнирован"

    kind = models.CharField("вид данных", max_length=50)
    parameters = models.JSONField("параметры", default=dict)
    filename = models.CharField("файл", max_length=255)
    path = models.CharField(max_length=200)
    size = models.PositiveBigIntegerField("размер, байт")
    sha256 = models.CharField("SHA-256", max_length=64)
    fingerprint = models.CharField(max_length=64, blank=True)
    state = models.CharField(
        "состояние", max_length=10, choices=State.choices(), default=State.CHECKING.value
    )
    count = models.PositiveIntegerField("строк", null=True)
    preview = models.JSONField(default=dict)
    problems = models.JSONField(default=list)
    summary = models.TextField("итог", blank=True)
    uploaded_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name="кто загрузил"
    )
    uploaded_at = models.DateTimeField("время (МСК)")
    applied_at = models.DateTimeField("данные приняты", null=True)
    sequence = models.PositiveIntegerField(null=True)  # among the applied batches of its kind
    search = SearchField(of=("filename", "summary"))

    class Meta:
        verbose_name = "загрузка"
        verbose_name_plural = "история загрузок"
        ordering = ("-pk",)
        constraints = [models.UniqueConstraint(fields=("kind", "sequence"), name="batch_in_turn")]

    def __str__(self) -> str:
        return f"Загрузка № {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("admin:imports_batch_change", args=[self.pk])

    @property
    def importer(self) -> Importer:
        return importer_of(self.kind)

    @property
    def origin(self) -> str:
        """How a figure that came from this file cites it."""
        return f"Файл {self.filename}, загружен {format_date(moscow_date(self.uploaded_at))}"

    @property
    def another_url(self) -> str:
        """Where to load another file of this kind, with the same parameters."""
        given = {key: value for key, value in self.parameters.items() if value is not None}
        return upload_url(self.kind, **given)

    @property
    def next_page(self) -> tuple[str, str] | None:
        return self.importer.next_page(self.importer.parse_parameters(self.parameters))

    @property
    def is_pending(self) -> bool:
        return self.state in (self.State.CHECKING, self.State.APPLYING)

    def shown_parameters(self) -> list[tuple[str, str]]:
        values = self.importer.parse_parameters(self.parameters)
        given = (each for each in self.importer.parameters if values[each.key] is not None)
        return [(each.title, shown(values[each.key], each)) for each in given]

    def read(self) -> Upload:
        with default_storage.open(self.path) as stream:
            content = stream.read()
        if hashlib.sha256(content).hexdigest() != self.sha256:
            raise Refusal("Файл в хранилище не совпадает с загруженным. Загрузите его заново.")
        return Upload(self.filename, content)

    def sealed_content(self) -> Any:
        return [self.kind, self.parameters, self.filename, self.sha256, self.applied_at]
