from datetime import date

from django.db import models

from core.dates import moscow_date
from settlements.ledger.schedule import ReportKind


class Report(models.Model):
    """One issue of an appendix for one period. Its signed documents name it as their subject."""

    kind = models.CharField("отчёт", max_length=10, choices=ReportKind.choices())
    period = models.DateField("период")
    edition = models.PositiveSmallIntegerField("редакция", default=1)
    due_on = models.DateField("срок")
    started_at = models.DateTimeField("начат")
    recipients = models.JSONField(default=list)  # the participants' ids
    finished_at = models.DateTimeField("выпущен", null=True)
    mailed_to = models.CharField("отправлен на адрес", max_length=254, blank=True)

    class Meta:
        verbose_name = "отчёт"
        verbose_name_plural = "отчёты и сроки"
        ordering = ("-due_on", "kind", "-edition")
        constraints = [
            models.UniqueConstraint(fields=("kind", "period", "edition"), name="report_once")
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.period_label}"

    @property
    def period_label(self) -> str:
        label = ReportKind(self.kind).period_label(self.period)
        return label if self.edition == 1 else f"{label}, редакция {self.edition}"

    def is_late(self, today: date) -> bool:
        """A later edition corrects a report, and has no deadline of its own."""
        done_on = moscow_date(self.finished_at) if self.finished_at else today
        return self.edition == 1 and done_on > self.due_on
