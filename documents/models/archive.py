from datetime import date
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse

from core.dates import moscow_date
from core.errors import Refusal
from core.fields import SearchField
from core.models import User
from core.triggers import Freeze
from documents import storage
from documents.filenames import split_suffix
from documents.models.keys import SigningKey
from registry.models import Participant


class StoredFile(models.Model):
    """Bytes, kept once. The hash is the key, so whatever refers to a file fixes its content."""

    sha256 = models.CharField("SHA-256", max_length=64, primary_key=True)
    size = models.PositiveBigIntegerField("размер, байт")
    location = models.CharField("место в хранилище", max_length=200)

    freeze = Freeze()

    class Meta:
        verbose_name = "файл"
        verbose_name_plural = "файлы"

    def __str__(self) -> str:
        return self.sha256

    def read(self) -> bytes:
        """Never returns other bytes than were stored."""
        content = storage.read(self.location)
        if content is None:
            raise Refusal(f"Файла {self.sha256} нет в хранилище.", "file_missing")
        if storage.sha256(content) != self.sha256 or len(content) != self.size:
            raise Refusal(f"Файл {self.sha256} в хранилище изменён.", "file_altered")
        return content


class Document(models.Model):
    """A file that the operator issued or a participant filed."""

    key = models.CharField(max_length=300, unique=True, editable=False)
    code = models.CharField("код формы", max_length=100, db_index=True)
    kind = models.TextField("вид документа")
    title = models.TextField("документ")
    filename = models.TextField("имя файла")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="documents")
    # Nobody stands for the operator.
    sender = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name="отправитель"
    )
    recipient = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name="получатель"
    )
    subject_type = models.CharField(max_length=100)
    subject_id = models.CharField(max_length=100)
    authority_oid = models.CharField("полномочие подписанта", max_length=100, blank=True)
    retention_years = models.PositiveSmallIntegerField("срок хранения, лет", null=True)
    created_at = models.DateTimeField("дата (МСК)", db_index=True)
    search = SearchField(of=("title", "kind", "code", "filename", "file_id"))

    freeze = Freeze()

    class Meta:
        verbose_name = "документ"
        verbose_name_plural = "архив документов"
        ordering = ("-created_at", "-pk")
        indexes = [models.Index(fields=("subject_type", "subject_id"), name="document_by_subject")]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("documents:detail", args=[self.pk])

    @property
    def download_url(self) -> str:
        return reverse("documents:download", args=[self.pk])

    @property
    def format(self) -> str:
        return split_suffix(self.filename)[1].lstrip(".").upper()

    @property
    def keep_until(self) -> date | None:
        """A term of retention runs from the end of the document's year."""
        if self.retention_years is None:
            return None
        return date(moscow_date(self.created_at).year + self.retention_years, 12, 31)

    @cached_property
    def signatures(self) -> list["Signature"]:
        """The sender's accepted signatures. Somebody else may have signed the same bytes."""
        return [
            signature
            for signature in self.file.signatures.all()
            if signature.is_valid and signature.participant_id == self.sender_id
        ]

    def sealed_content(self) -> Any:
        return [
            *(self.key, self.code, self.kind, self.title, self.filename, self.file_id),
            *(self.sender_id, self.recipient_id, self.subject_type, self.subject_id),
            *(self.authority_oid, self.retention_years, self.created_at),
        ]


class Signature(models.Model):
    """A signature over a file, with the verdict it got on arrival. Refused ones are kept too."""

    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="signatures")
    # As it was brought. A PAdES signature has none: it lies inside the file.
    value = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    key = models.ForeignKey(SigningKey, models.PROTECT, null=True, related_name="+")
    authority_oid = models.CharField(max_length=100, blank=True)
    inn = models.CharField(max_length=12, blank=True)
    report = models.JSONField()
    received_at = models.DateTimeField()

    freeze = Freeze()

    class Meta:
        verbose_name = "подпись"
        verbose_name_plural = "подписи"
        ordering = ("pk",)

    def __str__(self) -> str:
        return "; ".join(signer["owner"] for signer in self.report["signers"]) or "Подпись"

    @property
    def is_valid(self) -> bool:
        return bool(self.report["valid"])

    @property
    def is_gost(self) -> bool:
        return any(signer["algorithm"].startswith("ГОСТ") for signer in self.report["signers"])

    @property
    def problems(self) -> list[str]:
        return [problem["message"] for problem in self.report["problems"]]

    def sealed_content(self) -> Any:
        return [
            *(self.file_id, self.value_id, self.participant_id, self.user_id, self.key_id),
            *(self.authority_oid, self.inn, self.report, self.received_at),
        ]
