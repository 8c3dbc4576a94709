"""A run is `snapshot -> calculator -> result`. Once it is published, triggers keep all three."""

import hashlib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection, models
from django.urls import reverse

from core.choices import Choice
from core.fields import CapacityField, ExactField, MoneyField, MonthField
from core.models import User
from core.triggers import Freeze
from registry.models import Gtp, Participant
from settlements.calculators.capacity.vocabulary import Contract, Exclusion, Stage
from settlements.models.fields import one_of, zone_field
from settlements.models.parameters import Standing

# The controller must publish the very rows that were checked, so they freeze before that.
ONCE_CALCULATED = Freeze(
    when="(SELECT status FROM settlements_run WHERE id = {row}.run_id) IN ('ready', 'published')",
    inserts=True,
)


class SettlementMonth(models.Model):
    """The row that everything done to one month's runs locks first."""

    month = MonthField("месяц", unique=True)

    class Meta:
        verbose_name = "расчётный месяц"
        verbose_name_plural = "закрытие месяца"

    def __str__(self) -> str:
        return f"{self.month.label}"


class RunQuerySet(models.QuerySet["Run"]):
    def published(self) -> "RunQuerySet":
        return self.filter(status=Run.Status.PUBLISHED)

    def current(self) -> "RunQuerySet":
        """Published and not since corrected: at most one for a month and a stage."""
        return self.published().exclude(corrections__status=Run.Status.PUBLISHED)

    def complete(self) -> "RunQuerySet":
        """Those that have a snapshot and lines."""
        return self.filter(status__in=(Run.Status.READY, Run.Status.PUBLISHED))

    def open(self) -> "RunQuerySet":
        return self.exclude(status__in=(Run.Status.PUBLISHED, Run.Status.DISCARDED))


class Run(models.Model):
    class Status(Choice):
        CALCULATING = "calculating", "Рассчитывается"
        STOPPED = "stopped", "Остановлен"
        READY = "ready", "Ждёт проверки"
        PUBLISHED = "published", "Опубликован"
        DISCARDED = "discarded", "Отклонён"

    number = models.PositiveIntegerField("№", unique=True)
    month = MonthField("месяц")
    stage = one_of("расчёт", Stage)
    status = one_of("состояние", Status, default=Status.CALCULATING.value)
    replaces = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="corrections", verbose_name="исправляет"
    )
    reason = models.TextField("причина исправления", blank=True)
    author = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name="рассчитал")
    created_at = models.DateTimeField("запущен")
    # Why it stopped: a list of {"text", "url"}.
    problems = models.JSONField(default=list)

    # Filled in by the calculation. Amounts are without VAT.
    vat_percent = models.PositiveSmallIntegerField("ставка НДС, %", default=0)
    first_advance_on = models.DateField("первый аванс", null=True)
    second_advance_on = models.DateField("второй аванс", null=True)
    final_on = models.DateField("итоговый платёж", null=True)
    line_count = models.PositiveIntegerField("строк", default=0)
    amount = MoneyField[Decimal]("стоимость мощности", default=0)
    advances = MoneyField[Decimal]("авансы", default=0)
    # The least trusted of the values that it rests on.
    standing = one_of("достоверность", Standing, default=Standing.CONFIRMED.value)
    # The result's index, zone_prices, advance_prices, payment_dates, totals and warnings; the
    # `parameters` that it read; and for a correction, the `changes` to its inputs.
    summary = models.JSONField(default=dict)

    checker = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name="проверил"
    )
    published_at = models.DateTimeField("опубликован", null=True)

    objects = RunQuerySet.as_manager()
    freeze = Freeze(when="{row}.status = 'published'")

    class Meta:
        verbose_name = "расчёт"
        verbose_name_plural = "расчёты"
        ordering = ("-number",)
        constraints = [
            models.UniqueConstraint(
                fields=("month", "stage"),
                condition=models.Q(status="published", replaces=None),
                name="month_published_once",
            ),
            models.UniqueConstraint(
                fields=("replaces",),
                condition=models.Q(status="published"),
                name="run_corrected_once",
            ),
            models.CheckConstraint(
                condition=~models.Q(status="published")
                | (models.Q(checker__isnull=False) & ~models.Q(checker=models.F("author"))),
                name="run_checked_by_another",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_stage_display()} № {self.number} за {self.month.label}"

    def get_absolute_url(self) -> str:
        return reverse("admin:settlements_run_change", args=[self.pk])

    @property
    def is_final(self) -> bool:
        return self.stage == Stage.FINAL

    @property
    def is_published(self) -> bool:
        return self.status == self.Status.PUBLISHED

    @property
    def is_complete(self) -> bool:
        return self.is_published or self.status == self.Status.READY

    @property
    def is_illustrative(self) -> bool:
        return self.standing == Standing.ILLUSTRATIVE

    @property
    def caveat(self) -> str:
        """What every page and document that rests on this run must say of its values."""
        if self.is_illustrative:
            return "Расчёт выполнен по условным ценам и коэффициентам. Они не официальные."
        if self.standing == Standing.UNCONFIRMED:
            return "Часть цен и коэффициентов расчёта не подтверждена официальным источником."
        return ""

    @property
    def final(self) -> Decimal:
        return self.amount - self.advances if self.is_final else Decimal(0)

    @property
    def instalments(self) -> list[tuple[str, date]]:
        """The columns of a line that this run asks to be paid, each with its date."""
        days = (
            {"final": self.final_on}
            if self.is_final
            else {"first_advance": self.first_advance_on, "second_advance": self.second_advance_on}
        )
        return [(column, day) for column, day in days.items() if day]

    @property
    def tone(self) -> str:
        tones = {"calculating": "info", "stopped": "danger", "ready": "warning"}
        return "success" if self.is_published else tones.get(self.status, "neutral")

    def sealed_content(self) -> Any:
        own = (
            "number month stage status replaces_id reason author_id checker_id published_at "
            "vat_percent first_advance_on second_advance_on final_on line_count amount advances "
            "standing summary"
        )
        results = (
            "gtp_id participant_id zone contract exclusion delivered_mw computed_mw sold_mw price "
            "amount bought_mw purchase_cost advance"
        )
        lines = hashlib.sha256()
        for rows in self.stored_lines():
            lines.update("".join(["%s %s %s %s %d %d %d %d\n" % row for row in rows]).encode())  # noqa: UP031
        return {
            "run": [getattr(self, name) for name in own.split()],
            "data": list(RunData.objects.filter(run=self).values_list("snapshot", "result")),
            "generators": list(self.generators.order_by("pk").values_list(*results.split())),
            "lines": lines.hexdigest(),
        }

    def stored_lines(self) -> Iterator[list[tuple[Any, ...]]]:
        """`Line.COLUMNS` as the database holds them, in batches, past the cost of the ORM."""
        query = (
            f"SELECT {', '.join(Line.COLUMNS)} FROM {Line._meta.db_table} "
            "WHERE run_id = %s ORDER BY supplier_id, id"
        )
        with connection.chunked_cursor() as cursor:
            cursor.execute(query, [self.pk])
            while rows := cursor.fetchmany(20_000):
                yield rows


class RunData(models.Model):
    """The long texts, apart from the run so that a list of runs does not load them."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="data")
    snapshot = models.TextField()  # what `orem calc capacity` takes
    result = models.TextField()  # what it gives, but for the lines

    freeze = ONCE_CALCULATED

    def __str__(self) -> str:
        return str(self.run)


class GeneratorResult(models.Model):
    """One ГТП in one run. An advance run gives only `advance`, and a final run all the rest."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="generators")
    gtp = models.ForeignKey(Gtp, models.PROTECT, to_field="code", related_name="+")
    participant = models.ForeignKey(Participant, models.PROTECT, to_field="code", related_name="+")
    zone = zone_field()
    contract = one_of("договор", Contract, blank=True)
    exclusion = one_of("почему не участвует", Exclusion, blank=True)
    delivered_mw = CapacityField[Decimal | None]("поставлено, МВт", null=True)
    computed_mw = CapacityField[Decimal | None]("поставка по формуле, МВт", null=True)
    sold_mw = CapacityField[Decimal | None]("продано, МВт", null=True)
    price = ExactField[Decimal | None]("цена, ₽/МВт", null=True)
    amount = MoneyField[Decimal | None]("стоимость, ₽", null=True)
    bought_mw = CapacityField[Decimal | None]("куплено под РД, МВт", null=True)
    purchase_cost = MoneyField[Decimal | None]("стоимость покупки, ₽", null=True)
    advance = MoneyField[Decimal | None]("авансовое требование, ₽", null=True)

    freeze = ONCE_CALCULATED

    class Meta:
        ordering = ("gtp_id",)
        constraints = [models.UniqueConstraint(fields=("run", "gtp"), name="generator_once")]

    def __str__(self) -> str:
        return f"ГТП {self.gtp_id}"


class Line(models.Model):
    """What one buyer owes one supplier in one zone under one kind of contract, without VAT.

    `supplier_id` and `buyer_id` are the participants' codes. In an advance run `amount` and
    `final` are zero.
    """

    COLUMNS = (
        "zone", "contract", "supplier_id", "buyer_id",
        "amount", "first_advance", "second_advance", "final",
    )  # fmt: skip

    run = models.ForeignKey(
        Run, models.DO_NOTHING, related_name="lines", db_constraint=False, db_index=False
    )
    zone = zone_field()
    contract = one_of("договор", Contract)
    # No constraints: the database would look up each of a million keys that the run has just read.
    supplier = models.ForeignKey(
        Participant, models.DO_NOTHING, "+", to_field="code", db_constraint=False, db_index=False
    )
    buyer = models.ForeignKey(
        Participant, models.DO_NOTHING, "+", to_field="code", db_constraint=False, db_index=False
    )
    amount = MoneyField[Decimal]("стоимость")
    first_advance = MoneyField[Decimal]("первый аванс")
    second_advance = MoneyField[Decimal]("второй аванс")
    final = MoneyField[Decimal]("итоговый платёж")

    freeze = ONCE_CALCULATED

    class Meta:
        ordering = ("supplier_id", "pk")
        indexes = [
            models.Index(fields=("run", "supplier", "id"), name="line_by_supplier"),
            models.Index(fields=("run", "buyer"), name="line_by_buyer"),
        ]

    def __str__(self) -> str:
        return f"{self.buyer_id} → {self.supplier_id}"

    @property
    def advances(self) -> Decimal:
        return Decimal(self.first_advance + self.second_advance)


class Staleness(models.Model):
    """The inputs of this run have changed since it was calculated, in these ways."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="staleness")
    changes = models.JSONField()
    noticed_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Изменились исходные данные: {self.run}"
