from functools import cached_property

from django.db import models

from core.triggers import Freeze
from documents.models import Signature, StoredFile
from forms_app.models.application import Application


class FrozenFile(models.Model):
    """One form of one version of a draft, as the exact bytes that the signatory signs.

    An edit makes a new version, which has no files yet: that is how it voids the signatures.
    """

    application = models.ForeignKey(Application, models.CASCADE, related_name="frozen_files")
    version = models.PositiveIntegerField("версия черновика")
    code = models.CharField("код формы", max_length=100)
    name = models.CharField(max_length=100)
    title = models.TextField("документ")
    filename = models.TextField("имя файла")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    freeze = Freeze(
        when="EXISTS (SELECT 1 FROM forms_app_revision r WHERE "
        "r.application_id = {row}.application_id AND r.draft_version = {row}.version)",
        inserts=True,
    )

    class Meta:
        ordering = ("pk",)
        constraints = [
            models.UniqueConstraint(fields=("application", "version", "name"), name="frozen_once")
        ]

    def __str__(self) -> str:
        return self.title

    @cached_property
    def attempts(self) -> list[Signature]:
        """The applicant's signatures, the refused ones too, oldest first."""
        applicant = self.application.participant_id
        return [each for each in self.file.signatures.all() if each.participant_id == applicant]

    @property
    def accepted(self) -> list[Signature]:
        return [each for each in self.attempts if each.is_valid]

    @property
    def latest(self) -> Signature | None:
        return self.attempts[-1] if self.attempts else None
