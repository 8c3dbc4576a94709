import hashlib
import re
from decimal import Decimal
from typing import Any

from django.db import connection, models

from core.choices import Choice
from core.fields import MoneyField, SearchField
from core.imports.models import Batch
from core.models import User
from core.triggers import Freeze
from registry.models import Participant
from settlements.calculators.contract_kinds import ContractKind
from settlements.calculators.debt import Operation

# A cession is a pair of entries that moves debt between creditors and leaves its sum as it was.
CESSION = "cession"
OPERATIONS = [*Operation.choices(), (CESSION, "Уступка требования")]


class Creditor(models.Model):
    """A participant, or an organisation outside the register, such as the clearing centre."""

    participant = models.OneToOneField(Participant, models.PROTECT, null=True, related_name="+")
    name = models.CharField("наименование", max_length=500, blank=True)
    search = SearchField(of=("name",))

    class Meta:
        verbose_name = "кредитор"
        verbose_name_plural = "кредиторы"

    def __str__(self) -> str:
        return str(self.participant or self.name)


class Contract(models.Model):
    """A contract under which `participant` pays."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, db_index=False, related_name="+", verbose_name="участник"
    )
    creditor = models.ForeignKey(
        Creditor, models.PROTECT, related_name="+", verbose_name="кредитор"
    )
    number = models.CharField("номер", max_length=100)
    key = models.TextField(editable=False)  # the folded number
    kind = models.CharField("вид", max_length=30, choices=ContractKind.choices())

    freeze = Freeze()

    class Meta:
        verbose_name = "договор"
        verbose_name_plural = "договоры в учёте"
        constraints = [models.UniqueConstraint(fields=("participant", "key"), name="contract_once")]

    def __str__(self) -> str:
        return f"Договор {self.number}"

    @property
    def counts(self) -> bool:
        return ContractKind(self.kind).counts


class Posting(models.Model):
    """Entries that were made together, and why."""

    class Source(Choice):
        RUN = "run", "Опубликованный расчёт"
        IMPORT = "import", "Файл"
        MANUAL = "manual", "Ввод оператора"
        REVERSAL = "reversal", "Сторно"

    key = models.CharField(max_length=100, unique=True)  # so that nothing is posted twice
    source = models.CharField("источник", max_length=10, choices=Source.choices())
    title = models.CharField("основание", max_length=500)
    url = models.CharField(max_length=200, blank=True)
    series = models.CharField(max_length=30, blank=True)  # a run and its corrections share one
    batch = models.OneToOneField(Batch, models.PROTECT, null=True, related_name="+")
    posted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    posted_at = models.DateTimeField("внесено")

    freeze = Freeze()

    class Meta:
        verbose_name = "проводка"
        verbose_name_plural = "проводки"

    def __str__(self) -> str:
        return self.title

    @property
    def run_id(self) -> int | None:
        return int(self.key[4:]) if re.fullmatch(r"run:\d+", self.key) else None

    def sealed_content(self) -> Any:
        """The entries go in as one digest, read past the ORM: there may be a million."""
        digest = hashlib.sha256()
        with connection.cursor() as cursor:
            cursor.execute(_SEALED_ENTRIES, [self.pk])
            while rows := cursor.fetchmany(10_000):
                digest.update("".join([row[0] for row in rows]).encode())
        return [self.key, self.title, self.series, self.posted_at, digest.hexdigest()]


_SEALED_ENTRIES = """
    SELECT id || ' ' || contract_id || ' ' || creditor_id || ' ' || operation || ' ' || date
        || ' ' || change || ' ' || COALESCE(reverses_id, 0) || ' ' || reference || ';'
    FROM ledger_entry WHERE posting_id = %s ORDER BY id
"""


class Entry(models.Model):
    """One movement under a contract. It is never edited: a mistake gets its opposite."""

    posting = models.ForeignKey(Posting, models.PROTECT, related_name="entries")
    contract = models.ForeignKey(
        Contract, models.PROTECT, db_index=False, related_name="entries", verbose_name="договор"
    )
    creditor = models.ForeignKey(Creditor, models.PROTECT, db_index=False, related_name="+")
    operation = models.CharField("операция", max_length=12, choices=OPERATIONS)
    date = models.DateField("дата")
    change = MoneyField[Decimal]("изменение долга")
    reference = models.CharField("документ", max_length=100, blank=True, db_default="")
    row = models.PositiveIntegerField("строка файла", null=True)
    reverses = models.ForeignKey(
        "self", models.PROTECT, null=True, db_index=False, related_name="+"
    )

    freeze = Freeze()

    class Meta:
        verbose_name = "запись"
        verbose_name_plural = "записи"
        indexes = [
            # Balances are summed from this index alone.
            models.Index(fields=("contract", "date", "change"), name="entry_balance"),
            models.Index(
                fields=("date",), condition=~models.Q(reference=""), name="entry_document"
            ),
            models.Index(
                fields=("creditor",), condition=models.Q(operation=CESSION), name="entry_cession"
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=("reverses",),
                condition=models.Q(reverses__isnull=False),
                name="entry_reversed_once",
            )
        ]

    def __str__(self) -> str:
        return f"Запись № {self.pk}"

    @property
    def amount(self) -> Decimal:
        """As a table of operations has it: positive, and negative for a reversal."""
        sign = 1 if self.operation == CESSION else Operation(self.operation).sign
        return Decimal(self.change * sign)
