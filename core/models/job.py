from datetime import datetime, timedelta

from django.conf import settings
from django.db import models

from core.choices import Choice
from core.fields import SearchField


class JobQuerySet(models.QuerySet["Job"]):
    def abandoned(self, now: datetime) -> "JobQuerySet":
        """Running, but their worker has gone quiet."""
        silent_since = now - timedelta(seconds=settings.JOB_LEASE_SECONDS)
        return self.filter(state=Job.State.RUNNING, heartbeat_at__lt=silent_since)

    def due(self, now: datetime) -> "JobQuerySet":
        return self.filter(state=Job.State.QUEUED, run_after__lte=now) | self.abandoned(now)

    def stuck(self, now: datetime) -> "JobQuerySet":
        """Those that need a person: failed, abandoned, or due for a quarter of an hour."""
        overdue = self.due(now - timedelta(minutes=15))
        return self.filter(state=Job.State.FAILED) | self.abandoned(now) | overdue


class Job(models.Model):
    """Background work. This row is the record; the broker's message is only a nudge."""

    class State(Choice):
        QUEUED = "queued", "В очереди"
        RUNNING = "running", "Выполняется"
        DONE = "done", "Выполнено"
        FAILED = "failed", "Ошибка"

    class Priority(models.IntegerChoices):
        AWAITED = 0, "Его ждёт человек"
        BULK = 1, "Массовое"
        BACKLOG = 2, "Когда нет других"

    name = models.CharField("код", max_length=100)
    key = models.CharField("ключ", max_length=300)
    title = models.CharField("задание", max_length=200)
    arguments = models.JSONField("аргументы", default=dict)
    state = models.CharField(
        "состояние", max_length=10, choices=State.choices(), default=State.QUEUED.value
    )
    priority = models.PositiveSmallIntegerField(
        "очерёдность", choices=Priority.choices, default=Priority.AWAITED
    )
    attempts = models.PositiveIntegerField("попыток", default=0)
    percent = models.PositiveSmallIntegerField("выполнено, %", default=0)
    stage = models.TextField("этап", blank=True)
    error = models.TextField("ошибка", blank=True)
    created_at = models.DateTimeField("создано")
    run_after = models.DateTimeField("не раньше")
    heartbeat_at = models.DateTimeField("последний отклик", null=True)
    finished_at = models.DateTimeField("завершено", null=True)
    search = SearchField(of=("name", "key", "title"))

    objects = JobQuerySet.as_manager()

    class Meta:
        verbose_name = "фоновое задание"
        verbose_name_plural = "фоновые задания"
        ordering = ("-pk",)
        constraints = [models.UniqueConstraint(fields=("name", "key"), name="job_once")]
        indexes = [models.Index(fields=("state", "run_after"), name="job_by_state")]

    def __str__(self) -> str:
        return self.title

    @property
    def is_pending(self) -> bool:
        return self.state in (self.State.QUEUED, self.State.RUNNING)
