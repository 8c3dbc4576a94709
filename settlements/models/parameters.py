"""The dated values that other bodies set and the operator enters."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from core.choices import Choice
from core.dates import format_date
from core.fields import ExactField, MonthField
from settlements.calculators.capacity.prices import LEAST_LIKELY_CPI
from settlements.models.fields import A_YEAR, NOT_NEGATIVE, above_zero, one_of, zone_field


class Standing(Choice):
    """How far a value may be trusted."""

    CONFIRMED = "confirmed", "Подтверждено", "да"
    UNCONFIRMED = "unconfirmed", "Не подтверждено", "нет"
    ILLUSTRATIVE = "illustrative", "Условное значение", "условное"

    @property
    def tone(self) -> str:
        return "success" if self is Standing.CONFIRMED else "warning"


class Sourced(models.Model):
    source = models.CharField(
        "источник", max_length=500, help_text="Документ или публикация, откуда взято значение."
    )
    standing = one_of(
        "достоверность",
        Standing,
        default=Standing.UNCONFIRMED.value,
        help_text="Неподтверждённые и условные значения отмечаются на страницах и в документах.",
    )

    class Meta:
        abstract = True


class Auction(Sourced):
    supply_year = models.PositiveSmallIntegerField("год поставки", unique=True, validators=A_YEAR)
    held_in = models.PositiveSmallIntegerField("год проведения КОМ", validators=A_YEAR)
    cpi_deduction = ExactField[Decimal | None](
        "вычет из ИПЦ, п. п.",
        null=True,
        blank=True,
        validators=NOT_NEGATIVE,
        help_text="Не нужен, если КОМ проведён в году, предшествующем году поставки.",
    )
    first_zone = ExactField[Decimal | None](
        "цена в зоне 1, ₽/МВт в месяц", null=True, blank=True, validators=NOT_NEGATIVE
    )
    second_zone = ExactField[Decimal | None](
        "цена в зоне 2, ₽/МВт в месяц", null=True, blank=True, validators=NOT_NEGATIVE
    )

    class Meta:
        verbose_name = "итоги КОМ"
        verbose_name_plural = "итоги КОМ"
        ordering = ("-supply_year",)

    def __str__(self) -> str:
        return f"КОМ на {self.supply_year} год"

    def clean(self) -> None:
        if self.held_in and self.supply_year and self.held_in >= self.supply_year:
            raise ValidationError({"held_in": "КОМ проводится раньше года поставки."})


class PriceIndex(Sourced):
    year = models.PositiveSmallIntegerField("год", unique=True, validators=A_YEAR)
    percent = ExactField[Decimal](
        "ИПЦ, % к декабрю прошлого года",
        validators=[MinValueValidator(LEAST_LIKELY_CPI, "Укажите индекс целиком, как 107,42.")],
    )

    class Meta:
        verbose_name = "индекс потребительских цен"
        verbose_name_plural = "индексы потребительских цен"
        ordering = ("-year",)

    def __str__(self) -> str:
        return f"ИПЦ за {self.year} год"


class Seasonal(Sourced):
    month = MonthField("месяц", unique=True)
    first_zone = ExactField[Decimal | None](
        "коэффициент зоны 1", null=True, blank=True, validators=[above_zero]
    )
    second_zone = ExactField[Decimal | None](
        "коэффициент зоны 2", null=True, blank=True, validators=[above_zero]
    )

    class Meta:
        verbose_name = "сезонные коэффициенты"
        verbose_name_plural = "сезонные коэффициенты"
        ordering = ("-month",)

    def __str__(self) -> str:
        return f"Сезонные коэффициенты на {self.month.label}"


class Decree(Sourced):
    """The decree that brings the additional indexation. Until it is entered, it does not apply."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    in_force_on = models.DateField("дата вступления в силу")
    extra_factor = ExactField[Decimal | None](
        "дополнительный коэффициент индексации",
        null=True,
        blank=True,
        validators=[above_zero],
        help_text="Множитель, например 1,15. Действует со следующего месяца по декабрь 2026 года.",
    )

    class Meta:
        verbose_name = "постановление о дополнительной индексации"
        verbose_name_plural = "дополнительная индексация"
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_decree")]

    def __str__(self) -> str:
        return f"Постановление, в силе с {format_date(self.in_force_on)}"


class NuclearComponent(Sourced):
    """One decision on the price component that keeps nuclear plants safe."""

    first_month = MonthField("первый месяц поставки")
    last_month = MonthField("последний месяц поставки")
    price = ExactField[Decimal]("составляющая, ₽/МВт в месяц", validators=NOT_NEGATIVE)
    in_force_on = models.DateField("решение вступило в силу")
    known_on = models.DateField(
        "стало известно оператору",
        null=True,
        blank=True,
        help_text="Важно только для январских авансов. По умолчанию — день вступления в силу.",
    )

    class Meta:
        verbose_name = "составляющая цены АЭС"
        verbose_name_plural = "составляющие цены АЭС"
        ordering = ("-in_force_on", "-pk")

    def __str__(self) -> str:
        return f"Составляющая цены АЭС на {self.first_month.label} — {self.last_month.label}"

    def clean(self) -> None:
        if self.first_month and self.last_month and self.last_month < self.first_month:
            raise ValidationError({"last_month": "Период заканчивается раньше, чем начинается."})


class OfficialZonePrice(Sourced):
    """It replaces the computed price where flow between the zones has changed it."""

    month = MonthField("месяц")
    zone = zone_field()
    price = ExactField[Decimal]("цена, ₽/МВт в месяц", validators=NOT_NEGATIVE)

    class Meta:
        verbose_name = "официальная цена зоны"
        verbose_name_plural = "официальные цены зон"
        ordering = ("-month", "zone")
        constraints = [models.UniqueConstraint(fields=("month", "zone"), name="zone_price_once")]

    def __str__(self) -> str:
        return f"Официальная цена зоны {self.zone} на {self.month.label}"


class VatRate(Sourced):
    """It holds for capacity supplied from its month until a later rate."""

    first_month = MonthField("действует с месяца", unique=True)
    percent = models.PositiveSmallIntegerField("ставка, %", validators=[MaxValueValidator(100)])

    class Meta:
        verbose_name = "ставка НДС"
        verbose_name_plural = "ставки НДС"
        ordering = ("-first_month",)

    def __str__(self) -> str:
        return f"НДС {self.percent} % с {format_date(self.first_month.first_day)}"
