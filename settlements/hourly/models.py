from datetime import date
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse

from core import jsonio
from core.dates import format_date
from core.fields import CapacityField, MonthField, SearchField
from core.jsonio import Json
from core.models import User
from core.numbers import mw
from core.triggers import Freeze
from registry.models import Gtp, Participant
from registry.rules.vocabulary import PriceZone
from settlements.calculators.flow import Flow
from settlements.calculators.hours import Hour, Period, Quantity
from settlements.calculators.metering.series import Channel
from settlements.hourly.flows import all_flows

CODE_LENGTH = 40


class HourlyDay(models.Model):
    """A day of one series. A later upload replaces its hours; calculations keep their own copy."""

    # Empty for a price zone's prices.
    gtp = models.ForeignKey(Gtp, models.PROTECT, null=True, related_name="+")
    # The code of the ГТП, of one of its ЕГО or of a measuring point, or a price zone's value.
    source = models.CharField(max_length=CODE_LENGTH)
    channel = models.CharField(max_length=2, choices=Channel.choices(), blank=True)
    quantity = models.CharField(max_length=10, choices=Quantity.choices())
    day = models.DateField()
    # 24 decimals as strings, in the quantity's unit; null is a missing hour.
    hours = models.JSONField()
    non_commercial = models.JSONField(default=list)
    updated_at = models.DateTimeField()

    class Meta:
        verbose_name = "почасовые данные"
        verbose_name_plural = "почасовые данные"
        constraints = [
            models.UniqueConstraint(
                fields=("gtp", "day", "quantity", "source", "channel"), name="hourly_day_once"
            ),
            models.UniqueConstraint(
                fields=("source", "day", "quantity"),
                condition=models.Q(gtp=None),
                name="zone_day_once",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.label}, {format_date(self.day)}"

    @property
    def label(self) -> str:
        if self.gtp_id is None:
            return PriceZone(self.source).label
        return f"{self.source}, канал {self.channel}" if self.channel else self.source


class MeasuringPoint(models.Model):
    """A channel of a measuring point that counts, with a sign, towards a ГТП or one of its ЕГО."""

    class Sign(models.IntegerChoices):
        PLUS = 1, "плюс"
        MINUS = -1, "минус"

    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="+", verbose_name="ГТП")
    target = models.CharField("учитывается в", max_length=8)
    code = models.CharField("код точки", max_length=CODE_LENGTH)
    channel = models.CharField("канал", max_length=2, choices=Channel.choices(), blank=True)
    name = models.CharField("наименование", max_length=200, blank=True)
    sign = models.SmallIntegerField("знак", choices=Sign.choices)
    first_day = models.DateField("учитывается с")
    last_day = models.DateField("учитывается по", null=True)

    class Meta:
        verbose_name = "точка измерения"
        verbose_name_plural = "точки измерения"
        ordering = ("target", "code", "channel", "first_day")
        constraints = [
            models.CheckConstraint(condition=models.Q(sign__in=(1, -1)), name="point_has_sign"),
            models.UniqueConstraint(
                fields=("gtp", "target", "code", "channel", "first_day"), name="point_once"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.code}, канал {self.channel}" if self.channel else self.code

    def counts_on(self, day: date) -> bool:
        return self.first_day <= day <= (self.last_day or date.max)


class Calculation(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name="участник"
    )
    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="+", verbose_name="ГТП")
    unit_code = models.CharField("ЕГО", max_length=8, blank=True)
    slug = models.CharField("вид расчёта", max_length=50)
    first_day = models.DateField()
    first_hour = models.PositiveSmallIntegerField()
    last_day = models.DateField()
    last_hour = models.PositiveSmallIntegerField()
    headline = models.TextField("итог")
    # JSON is kept as text, since PostgreSQL's own JSON type would reorder the keys.
    snapshot_json = models.TextField()
    result_json = models.TextField()
    # The workbook's values as tables, for the documents.
    inputs_json = models.TextField()
    remarks = models.JSONField(default=list)
    digest = models.CharField("SHA-256 снимка", max_length=64)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name="автор")
    created_at = models.DateTimeField("выполнен")
    search = SearchField(of=("participant", "gtp", "unit_code"))

    freeze = Freeze()

    class Meta:
        verbose_name = "расчёт участника"
        verbose_name_plural = "расчёты участников"
        ordering = ("-pk",)
        constraints = [
            models.UniqueConstraint(
                fields=(
                    "participant",
                    "gtp",
                    "unit_code",
                    "slug",
                    "first_day",
                    "last_day",
                    "digest",
                ),
                name="calculation_once",
            )
        ]

    def __str__(self) -> str:
        return f"Расчёт № {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("hourly:calculation", args=[self.pk])

    @cached_property
    def flow(self) -> Flow:
        return all_flows()[self.slug]

    @property
    def filename(self) -> str:
        return f"{self.slug}-{self.gtp.code}-{self.pk}"

    @property
    def period(self) -> Period:
        return Period(Hour(self.first_day, self.first_hour), Hour(self.last_day, self.last_hour))

    @cached_property
    def snapshot(self) -> Json:
        return dict(jsonio.loads(self.snapshot_json))

    @cached_property
    def result(self) -> Json:
        return dict(jsonio.loads(self.result_json))

    def sealed_content(self) -> Any:
        case = [self.participant_id, self.gtp_id, self.unit_code, self.slug]
        period = [self.first_day, self.first_hour, self.last_day, self.last_hour]
        return [*case, *period, self.snapshot_json, self.result_json, self.remarks]


class Restriction(models.Model):
    """A month's registered restriction, and so next year's base. The latest entry holds."""

    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="+", verbose_name="ГТП")
    month = MonthField("месяц")
    value_mw = CapacityField("ограничение, МВт")
    calculation = models.OneToOneField(
        Calculation, models.PROTECT, null=True, related_name="restriction", verbose_name="расчёт"
    )
    basis = models.TextField("основание")
    registered_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", verbose_name="внёс"
    )
    registered_at = models.DateTimeField("внесено")

    freeze = Freeze()

    class Meta:
        verbose_name = "ограничение мощности"
        verbose_name_plural = "ограничения мощности"
        ordering = ("-month", "-pk")
        indexes = [models.Index(fields=("gtp", "month"), name="restriction_by_month")]

    def __str__(self) -> str:
        return f"{self.gtp}, {self.month.label}: {mw(self.value_mw)}"

    def sealed_content(self) -> Any:
        return [self.gtp_id, self.month, self.value_mw, self.calculation_id, self.basis]
