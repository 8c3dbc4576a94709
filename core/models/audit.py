from django.db import models

from core.fields import SearchField
from core.triggers import Freeze


class AuditEntry(models.Model):
    """One action. Its hash covers the entry before it, so history cannot be edited unnoticed."""

    number = models.PositiveBigIntegerField("№", primary_key=True)
    at = models.DateTimeField("время (МСК)", db_index=True)
    actor = models.ForeignKey(
        "core.User", models.PROTECT, null=True, related_name="+", verbose_name="учётная запись"
    )
    actor_name = models.TextField("кто")
    action = models.CharField("код действия", max_length=100)
    subject_type = models.CharField("вид объекта", max_length=100)
    subject_id = models.CharField("объект", max_length=100)
    summary = models.TextField("действие")
    # Text rather than JSONField: PostgreSQL would rewrite the bytes that the hash covers.
    data = models.TextField("подробности")
    seal = models.CharField("отпечаток объекта", max_length=64, blank=True)
    previous_hash = models.CharField("хеш предыдущей записи", max_length=64, unique=True)
    hash = models.CharField("хеш", max_length=64)
    search = SearchField(of=("actor_name", "summary", "action"))

    freeze = Freeze()

    class Meta:
        verbose_name = "запись журнала"
        verbose_name_plural = "журнал действий"
        ordering = ("-number",)
        indexes = [models.Index(fields=("subject_type", "subject_id"), name="audit_by_subject")]

    def __str__(self) -> str:
        return f"Запись № {self.number}"
