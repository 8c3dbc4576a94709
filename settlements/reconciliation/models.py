from decimal import Decimal

from django.db import models

from core.fields import ExactField
from core.models import User
from core.triggers import Freeze
from registry.models import Participant
from settlements.models import Run
from settlements.reconciliation.comparison import Difference
from settlements.reconciliation.figures import FIGURES, Subject


class Reconciliation(models.Model):
    """One file of official figures, compared with one run. It changes nothing in the run."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="reconciliations")
    # Without one, staff compared the whole market.
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    subject = models.CharField(max_length=20, choices=Subject.choices())
    complete = models.BooleanField()
    filename = models.TextField()
    sha256 = models.CharField(max_length=64)
    rows = models.PositiveIntegerField()
    differing_rows = models.PositiveIntegerField()
    notes = models.JSONField(default=list)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField()

    freeze = Freeze()

    class Meta:
        verbose_name = "сверка"
        verbose_name_plural = "сверки"
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Сверка с файлом {self.filename}"


class Discrepancy(models.Model):
    """A `Difference`, stored. `key` is its key, joined with slashes."""

    reconciliation = models.ForeignKey(Reconciliation, models.PROTECT, related_name="discrepancies")
    key = models.TextField()
    figure = models.CharField(max_length=20)
    ours = ExactField[Decimal | None](null=True)
    official = ExactField[Decimal | None](null=True)

    freeze = Freeze()

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{self.key}: {self.figure}"

    def as_difference(self) -> Difference:
        subject, key = Subject(self.reconciliation.subject), tuple(self.key.split("/"))
        return Difference(subject, key, FIGURES[self.figure], self.ours, self.official)
