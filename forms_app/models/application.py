from typing import Any

from django.db import models
from django.urls import reverse

from core.choices import Choice
from core.fields import SearchField
from core.models import User
from core.triggers import Freeze
from documents.models import StoredFile
from forms_app.rules import Edition, Finding, Report
from forms_app.rules.vocabulary import Purpose
from forms_app.workflow import EDITABLE, WITH_OPERATOR, Status
from registry.models import Participant

_WITH_OPERATOR = models.Q(status__in=[status.value for status in WITH_OPERATOR])


class Channel(Choice):
    WEB = "web", "Личный кабинет"
    MEDIA = "media", "Материальный носитель"


class Application(models.Model):
    """Only its applicant sees `draft`. Staff see the revisions."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="applications", verbose_name="заявитель"
    )
    key = models.CharField("ключ повторного запроса", max_length=64)
    status = models.CharField(
        "статус", max_length=20, choices=Status.choices(), default=Status.DRAFT.value
    )
    number = models.CharField("номер", max_length=20, blank=True)
    # These two follow the draft until it is submitted, and then the latest revision.
    title = models.TextField("электростанция", blank=True)
    purpose = models.CharField("цель", max_length=20, choices=Purpose.choices())

    draft = models.JSONField("черновик", default=dict)
    version = models.PositiveIntegerField("версия черновика", default=1)
    created_at = models.DateTimeField("создано")
    saved_at = models.DateTimeField("сохранено")
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    revision = models.ForeignKey(
        "Revision", models.PROTECT, null=True, related_name="+", db_index=False
    )
    submitted_at = models.DateTimeField("подано", null=True)
    due_on = models.DateField("срок рассмотрения", null=True)
    reviewer = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name="эксперт", db_index=False
    )
    search = SearchField(of=("number", "title", "participant", "subjects"))

    freeze = Freeze(when="{row}.status IN ('approved', 'rejected', 'withdrawn')")

    class Meta:
        verbose_name = "заявление"
        verbose_name_plural = "заявления"
        ordering = ("-pk",)
        constraints = [
            models.UniqueConstraint(fields=("participant", "key"), name="application_once"),
            models.UniqueConstraint(
                fields=("number",), condition=~models.Q(number=""), name="application_number"
            ),
            models.CheckConstraint(
                condition=models.Q(status="draft", number="", submitted_at=None)
                | (~models.Q(status="draft") & ~models.Q(number="") & ~models.Q(submitted_at=None)),
                name="numbered_when_submitted",
            ),
            models.CheckConstraint(
                condition=(_WITH_OPERATOR & ~models.Q(due_on=None))
                | (~_WITH_OPERATOR & models.Q(due_on=None)),
                name="due_while_with_operator",
            ),
        ]
        indexes = [
            models.Index(fields=("due_on", "id"), name="application_by_deadline"),
            models.Index(fields=("submitted_at", "id"), name="application_by_arrival"),
            models.Index(fields=("status", "submitted_at", "id"), name="application_by_status"),
            models.Index(fields=("reviewer", "due_on", "id"), name="application_by_reviewer"),
        ]

    def __str__(self) -> str:
        return f"Заявление № {self.number}" if self.number else "Черновик заявления"

    def get_absolute_url(self) -> str:
        return reverse("applications:detail", args=[self.pk])

    @property
    def desk_url(self) -> str:
        return reverse("admin:forms_app_application_change", args=[self.pk])

    @property
    def stage(self) -> Status:
        return Status(self.status)

    @property
    def is_editable(self) -> bool:
        return self.status in EDITABLE

    @property
    def submitted(self) -> "Revision":
        """The latest revision of an application that is known to have one."""
        assert self.revision
        return self.revision

    @property
    def subjects(self) -> str:
        """What else staff may look it up by."""
        form = self.revision.package["form_3b1"] if self.revision else {}
        words = [self.participant.code, *(group["name"] for group in form.get("groups", ()))]
        words += [form.get(key, "") for key in ("number", "region", "transfer_gtp_code")]
        return " ".join(words)


class Attachment(models.Model):
    """A file that was uploaded for this application, and that its package may name by hash."""

    application = models.ForeignKey(Application, models.CASCADE, related_name="attachments")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=("application", "file"), name="attached_once")
        ]

    def __str__(self) -> str:
        return self.file_id


class Revision(models.Model):
    """A package as it was submitted. It names its attachments by hash, so the seal covers them."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="revisions")
    number = models.PositiveSmallIntegerField("редакция")
    draft_version = models.PositiveIntegerField()
    package = models.JSONField()
    findings = models.JSONField()
    edition = models.CharField("редакция форм", max_length=20, choices=Edition.choices())
    channel = models.CharField("способ подачи", max_length=10, choices=Channel.choices())
    # For physical media: the file that staff read the package from.
    source = models.JSONField(null=True)
    received_on = models.DateField("получено")
    submitted_at = models.DateTimeField("подано")
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    freeze = Freeze()

    class Meta:
        verbose_name = "редакция заявления"
        verbose_name_plural = "редакции заявлений"
        ordering = ("number",)
        constraints = [
            models.UniqueConstraint(fields=("application", "number"), name="revision_once"),
            models.UniqueConstraint(fields=("application", "draft_version"), name="submitted_once"),
        ]

    def __str__(self) -> str:
        return f"{self.application}, редакция {self.number}"

    @property
    def report(self) -> Report:
        return Report(tuple(map(Finding.from_json, self.findings)))

    def sealed_content(self) -> Any:
        application = self.application
        return [
            [application.pk, application.number, application.participant_id],
            [self.number, self.draft_version, self.edition, self.channel, self.source],
            [self.received_on, self.submitted_at, self.submitted_by_id],
            self.package,
            self.findings,
        ]


class Claim(models.Model):
    """A unit that an undecided application names. One of СНГО cannot be in two of them."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="claims")
    key = models.CharField(max_length=64, db_index=True)
    is_sngo = models.BooleanField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=("key",), condition=models.Q(is_sngo=True), name="sngo_unit_claimed_once"
            )
        ]

    def __str__(self) -> str:
        return self.key
