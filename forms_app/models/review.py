from django.db import models

from core.models import User
from core.triggers import Freeze
from forms_app.models.application import Application, Revision
from forms_app.rules.labels import label_for, short_label
from forms_app.workflow import SUBMIT, Action


class Event(models.Model):
    """One transition. The applicant may read all of it."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="events")
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="events")
    action = models.CharField(max_length=20, choices=Action.choices())
    reason = models.TextField(blank=True)
    actor = models.ForeignKey(User, models.PROTECT, related_name="+")
    by_operator = models.BooleanField()
    at = models.DateTimeField()

    freeze = Freeze()

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.summary

    @property
    def summary(self) -> str:
        if self.action == SUBMIT and self.revision.number > 1:
            return f"Подана редакция {self.revision.number}"
        return Action(self.action).done.capitalize()

    @property
    def actor_name(self) -> str:
        """As the applicant is told it."""
        return "Оператор" if self.by_operator else str(self.actor)


class Comment(models.Model):
    """A remark on one field of a revision. It is sent with the return or the rejection."""

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="comments")
    path = models.CharField(max_length=200)
    text = models.TextField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)

    freeze = Freeze(when="{row}.sent_at IS NOT NULL")

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{self.label} — {self.text}"

    @property
    def label(self) -> str:
        return label_for(self.path)

    @property
    def field_name(self) -> str:
        return short_label(self.path)


class InternalNote(models.Model):
    """For staff alone. An application has no accessor to these, so no portal page can list them."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="+")
    text = models.TextField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField()

    freeze = Freeze()

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.text
