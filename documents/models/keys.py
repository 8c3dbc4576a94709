from functools import cached_property
from typing import Any

from django.db import models

from core.choices import Choice
from core.fields import SearchField
from documents.signatures.certificates import Certificate
from documents.signatures.trust import Trust


class SigningKey(models.Model):
    """One of the operator's keys. Its certificate stays for good, so old documents verify."""

    class Purpose(Choice):
        DOCUMENTS = "documents", "Подпись документов"
        GOST = "gost", "Дополнительная подпись по ГОСТ"
        ROOT = "root", "Собственный удостоверяющий центр"
        DEMO_ROOT = "demo_root", "Демонстрационный центр для участников"

    purpose = models.CharField("назначение", max_length=20, choices=Purpose.choices())
    certificates_pem = models.TextField()  # its own first, then its issuers'
    encrypted_key = models.TextField(blank=True)  # erased once it has nothing more to sign
    issued_by = models.ForeignKey("self", models.PROTECT, null=True, related_name="issued")
    created_at = models.DateTimeField("введён (МСК)")
    retired_at = models.DateTimeField("выведен (МСК)", null=True)
    revoked_at = models.DateTimeField("отозван (МСК)", null=True)

    class Meta:
        verbose_name = "ключ оператора"
        verbose_name_plural = "ключи оператора"
        ordering = ("-pk",)
        constraints = [
            models.UniqueConstraint(
                fields=("purpose",), condition=models.Q(retired_at=None), name="one_key_in_use"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_purpose_display()}, №\u00a0{self.certificate.serial[:8]}"

    @cached_property
    def chain(self) -> tuple[Certificate, ...]:
        return Trust.read(self.certificates_pem.encode()).certificates

    @property
    def certificate(self) -> Certificate:
        return self.chain[0]

    def sealed_content(self) -> Any:
        return [self.purpose, self.certificates_pem, self.issued_by_id, self.created_at]


class TrustedCertificate(models.Model):
    """An authority's certificate. A root is believed; any other only completes a chain."""

    fingerprint = models.CharField("отпечаток SHA-256", max_length=64, unique=True)
    der = models.BinaryField()
    owner = models.TextField("удостоверяющий центр")
    added_at = models.DateTimeField("добавлен (МСК)")
    withdrawn_at = models.DateTimeField("исключён (МСК)", null=True)
    search = SearchField(of=("owner", "fingerprint"))

    class Meta:
        verbose_name = "доверенный центр"
        verbose_name_plural = "доверенные центры"
        ordering = ("owner", "pk")

    def __str__(self) -> str:
        return self.owner

    @cached_property
    def certificate(self) -> Certificate:
        return Certificate(bytes(self.der))

    def sealed_content(self) -> Any:
        return [self.fingerprint, self.certificate.fingerprint, self.owner]


class TrustedList(models.Model):
    """The newest revocation list of its series."""

    series = models.CharField(max_length=64, unique=True, editable=False)
    der = models.BinaryField()
    issuer = models.TextField("удостоверяющий центр")
    issued_at = models.DateTimeField("выпущен (МСК)")
    next_update = models.DateTimeField("годен до (МСК)", null=True)

    class Meta:
        verbose_name = "список отзыва"
        verbose_name_plural = "списки отзыва"
        ordering = ("issuer", "pk")

    def __str__(self) -> str:
        return self.issuer
