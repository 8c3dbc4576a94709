"""What staff load or type for a run. A value is named as the calculator's snapshot names it."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from core.dates import Month, format_date
from core.fields import CapacityField, ExactField, MoneyField, MonthField
from registry.models import Gtp, Participant
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.vocabulary import Contract, Market, Stage, SurchargeKind
from settlements.calculators.demand import UnitState
from settlements.models.fields import NOT_NEGATIVE, one_of, zone_field
from settlements.models.parameters import Standing

OPTIONAL: dict[str, Any] = {"null": True, "blank": True, "validators": NOT_NEGATIVE}


class Entered(models.Model):
    """A row from a file, or without `batch` one that was typed."""

    batch = models.ForeignKey(
        "imports.Batch",
        models.PROTECT,
        null=True,
        editable=False,
        related_name="+",
        verbose_name="загрузка",
    )

    class Meta:
        abstract = True


class SupplyContract(Entered):
    """One supply period of a ГТП. A new volume or price is a new period."""

    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="contracts", verbose_name="ГТП")
    kind = one_of("вид договора", Contract)
    number = models.CharField("номер договора", max_length=100, blank=True)
    starts_on = models.DateField("начало поставки")
    ends_on = models.DateField("последний день поставки", null=True, blank=True)
    contract_mw = CapacityField[Decimal]("объём по договору, МВт", validators=NOT_NEGATIVE)
    price = ExactField[Decimal | None](
        "цена по договору, ₽/МВт в месяц",
        help_text="Не указывается для КОМ и нерегулируемых цен: там действует цена зоны.",
        **OPTIONAL,
    )
    standing = one_of("достоверность", Standing, default=Standing.CONFIRMED.value)

    class Meta:
        verbose_name = "договор поставки мощности"
        verbose_name_plural = "договоры"
        ordering = ("gtp__code", "-starts_on")
        constraints = [
            models.UniqueConstraint(fields=("gtp", "starts_on"), name="supply_period_once")
        ]

    def __str__(self) -> str:
        number = f" № {self.number}" if self.number else ""
        return f"Договор «{self.get_kind_display()}»{number} {self.period}"

    def clean(self) -> None:
        if self.gtp_id and self.starts_on and self.kind in list(Contract):
            others = SupplyContract.objects.filter(gtp=self.gtp_id).exclude(pk=self.pk)
            if faults := self.faults(list(others)):
                raise ValidationError({key: f"{t[0].upper()}{t[1:]}." for key, t in faults.items()})

    @property
    def period(self) -> str:
        until = f" по {format_date(self.ends_on)}" if self.ends_on else ""
        return f"с {format_date(self.starts_on)}{until}"

    def covers(self, day: date) -> bool:
        return self.starts_on <= day <= (self.ends_on or day)

    def faults(self, others: list["SupplyContract"]) -> dict[str, str]:
        """What is wrong, by field, in itself and beside the ГТП's other contracts."""
        faults, kind = {}, Contract(self.kind)
        # Capacity is paid for by whole months.
        if self.starts_on.day != 1:
            faults["starts_on"] = "поставка начинается с 1-го числа месяца"
        if self.ends_on and self.ends_on != Month.of(self.ends_on).last_day:
            faults["ends_on"] = "поставка заканчивается в последний день месяца"
        if self.ends_on and self.ends_on < self.starts_on:
            faults["ends_on"] = "поставка заканчивается раньше, чем начинается"
        if kind.at_zone_price and self.price is not None:
            faults["price"] = f"по договору «{kind.label}» действует цена зоны, своя не указывается"
        if not kind.at_zone_price and self.price is None:
            faults["price"] = f"для договора «{kind.label}» нужна цена"
        for other in others:
            start = max(self.starts_on, other.starts_on)
            if self.covers(start) and other.covers(start):
                faults["starts_on"] = f"у этой ГТП уже есть договор {other.period}"
        return faults


class MonthlyInput(Entered):
    """One ГТП's values for one month."""

    month = MonthField("месяц")
    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="+", verbose_name="ГТП")

    class Meta:
        abstract = True
        ordering = ("-month", "gtp__code")
        constraints = [models.UniqueConstraint(fields=("month", "gtp"), name="%(class)s_once")]

    def __str__(self) -> str:
        return f"ГТП {self.gtp}, {self.month.label}"


class GeneratorAdvance(MonthlyInput):
    advance_mw = CapacityField[Decimal | None](
        "авансовый объём, МВт", help_text="Для КОМ и нерегулируемых цен.", **OPTIONAL
    )
    advance_amount = MoneyField[Decimal | None](
        "аванс по договору, ₽", help_text="Для остальных договоров, без НДС.", **OPTIONAL
    )

    class Meta(MonthlyInput.Meta):
        verbose_name = "аванс генератора"
        verbose_name_plural = "авансовые объёмы генераторов"


class GeneratorVolume(MonthlyInput):
    limit_mw = CapacityField[Decimal]("предельный объём, МВт", validators=NOT_NEGATIVE)
    primary_control = CapacityField[Decimal | None]("недопоставка ОПРЧ, МВт", **OPTIONAL)
    reactive = CapacityField[Decimal | None]("недопоставка Q, МВт", **OPTIONAL)
    secondary_control = CapacityField[Decimal | None]("недопоставка ВР, МВт", **OPTIONAL)
    automatic_secondary_control = CapacityField[Decimal | None]("недопоставка АВР, МВт", **OPTIONAL)
    generation_ability = CapacityField[Decimal | None]("недопоставка СП, МВт", **OPTIONAL)
    telemetry = CapacityField[Decimal | None]("недопоставка тн, МВт", **OPTIONAL)
    own_use_mw = CapacityField[Decimal | None]("собственные нужды, МВт", **OPTIONAL)
    regulated_mw = CapacityField[Decimal | None]("объём по РД, МВт", **OPTIONAL)
    supply_indicator = ExactField[Decimal | None](
        "показатель поставки", help_text="Только для КОМ. Пустой равен 1.", **OPTIONAL
    )

    class Meta(MonthlyInput.Meta):
        verbose_name = "объёмы генератора"
        verbose_name_plural = "фактические объёмы генераторов"


class OfficialFigure(MonthlyInput):
    """Figures that win over the computed ones, for the cases whose formulas are not known."""

    delivered_mw = CapacityField[Decimal | None]("поставка по данным СО, МВт", **OPTIONAL)
    official_price = ExactField[Decimal | None]("официальная цена, ₽/МВт в месяц", **OPTIONAL)
    purchase_cost = MoneyField[Decimal | None]("стоимость покупки под РД, ₽", **OPTIONAL)

    class Meta(MonthlyInput.Meta):
        verbose_name = "официальные значения ГТП"
        verbose_name_plural = "официальные значения"


class ConsumerVolume(MonthlyInput):
    stage = one_of("расчёт", Stage)
    volume_mw = CapacityField[Decimal]("объём покупки, МВт", validators=NOT_NEGATIVE)
    market = one_of(
        "рынок", Market, default=Market.KOM.value, help_text="По каким договорам ГТП платит."
    )

    class Meta(MonthlyInput.Meta):
        verbose_name = "объём потребителя"
        verbose_name_plural = "объёмы потребителей"
        constraints = [
            models.UniqueConstraint(fields=("month", "stage", "gtp"), name="consumervolume_once")
        ]


class Surcharge(Entered):
    month = MonthField("месяц")
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name="участник"
    )
    zone = zone_field()
    kind = one_of("надбавка", SurchargeKind)
    amount = MoneyField[Decimal]("сумма, ₽", validators=NOT_NEGATIVE, help_text="Без НДС.")

    class Meta:
        verbose_name = "надбавка к цене"
        verbose_name_plural = "надбавки"
        ordering = ("-month", "participant__code", "zone", "kind")
        constraints = [
            models.UniqueConstraint(
                fields=("month", "participant", "zone", "kind"), name="surcharge_once"
            )
        ]

    def __str__(self) -> str:
        return f"Надбавка «{self.get_kind_display()}», {self.participant}, {self.month.label}"

    def clean(self) -> None:
        if self.kind == SurchargeKind.KALININGRAD and self.zone == PriceZone.SECOND:
            raise ValidationError({"zone": "Эта надбавка есть только в первой ценовой зоне."})


class UnitPeriod(Entered):
    """Days on end that an ЕГО spent in one state. Its code outlives the register's versions."""

    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="+", verbose_name="ГТП")
    unit_code = models.CharField("код ЕГО", max_length=8)
    first_day = models.DateField("с")
    last_day = models.DateField("по")
    state = models.CharField("состояние", max_length=30, choices=UnitState.choices())

    class Meta:
        verbose_name = "состояние ЕГО"
        verbose_name_plural = "состояния ЕГО"
        ordering = ("unit_code", "first_day")
        constraints = [
            models.UniqueConstraint(fields=("unit_code", "first_day"), name="unit_period_once")
        ]

    def __str__(self) -> str:
        return f"ЕГО {self.unit_code} с {format_date(self.first_day)}"
