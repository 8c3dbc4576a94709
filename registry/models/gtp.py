"""A ГТП is a code with two dated histories: what it is, and who holds it.

They are kept apart so that an amendment made today survives a transfer agreed for next month.
"""

from datetime import date
from decimal import Decimal

from django.db import models

from core.dates import format_date
from core.fields import CapacityField, SearchField
from core.triggers import Freeze
from registry.models.people import Participant
from registry.rules.vocabulary import (
    EquipmentKind,
    EquipmentType,
    GtpKind,
    Operation,
    PriceZone,
    StationType,
    Turbine,
)


class Region(models.Model):
    name = models.CharField("субъект РФ", max_length=200, unique=True)
    zone = models.CharField(
        "зона",
        max_length=10,
        choices=PriceZone.choices(),
        blank=True,
        help_text="Оставьте пустой для территории вне оптового рынка.",
    )
    search = SearchField(of=("name",))

    class Meta:
        verbose_name = "субъект РФ"
        verbose_name_plural = "регионы и зоны"
        ordering = ("name",)

    def __str__(self) -> str:
        return self.name


class Station(models.Model):
    code = models.CharField("код", max_length=8, unique=True)
    name = models.TextField("наименование")
    type = models.CharField("тип", max_length=20, choices=StationType.choices(), blank=True)
    region = models.TextField("субъект РФ", blank=True)
    search = SearchField(of=("code", "name", "region"))

    class Meta:
        verbose_name = "электростанция"
        verbose_name_plural = "электростанции"
        ordering = ("name", "code")

    def __str__(self) -> str:
        return self.name


class Gtp(models.Model):
    """Группа точек поставки."""

    code = models.CharField("код", max_length=8, unique=True)
    kind = models.CharField("вид", max_length=20, choices=GtpKind.choices())
    registered_on = models.DateField("зарегистрирована")
    search = SearchField(of=("code",))

    freeze = Freeze()

    class Meta:
        verbose_name = "ГТП"
        verbose_name_plural = "ГТП"
        ordering = ("code",)

    def __str__(self) -> str:
        return self.code


class DatedRecord(models.Model):
    """Holds from `valid_from` until a later record. Of two on one day, the later written wins."""

    valid_from = models.DateField("действует с")
    basis = models.TextField("основание")
    # The register cannot refer to the packages above it, so the origin is named, not linked.
    application_id = models.PositiveBigIntegerField(null=True, editable=False, db_index=True)
    recorded_at = models.DateTimeField("внесено")

    freeze = Freeze()

    class Meta:
        abstract = True
        ordering = ("-valid_from", "-pk")


class Holding(DatedRecord):
    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="holdings", verbose_name="ГТП")
    holder = models.ForeignKey(
        Participant, models.PROTECT, related_name="holdings", verbose_name="участник"
    )

    class Meta(DatedRecord.Meta):
        verbose_name = "закрепление ГТП"
        verbose_name_plural = "закрепления ГТП"
        indexes = [models.Index(fields=("gtp", "valid_from", "id"), name="holding_by_date")]

    def __str__(self) -> str:
        return f"{self.holder} с {format_date(self.valid_from)}"


class GtpVersion(DatedRecord):
    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="versions", verbose_name="ГТП")
    name = models.TextField("наименование")
    zone = models.CharField("зона", max_length=10, choices=PriceZone.choices())
    region = models.TextField("субъект РФ", blank=True)
    free_flow_zone = models.TextField("зона свободного перетока", blank=True)
    station = models.ForeignKey(
        Station, models.PROTECT, null=True, related_name="+", verbose_name="электростанция"
    )
    equipment_type = models.CharField(
        "тип оборудования", max_length=20, choices=EquipmentType.choices(), blank=True
    )
    operation = models.CharField(
        "вид эксплуатации", max_length=30, choices=Operation.choices(), blank=True
    )
    # Empty for consumption, and for a renewable project whose selection is still to come.
    installed_mw = CapacityField[Decimal | None]("установленная мощность, МВт", null=True)
    passport = models.JSONField("паспортные характеристики", default=dict)
    search = SearchField(of=("name", "region", "station"))

    # Added by `selectors.register_on`.
    day: date
    holder_id: int
    holder_code: str
    holder_name: str
    has_right: bool

    class Meta(DatedRecord.Meta):
        verbose_name = "сведения о ГТП"
        verbose_name_plural = "сведения о ГТП"
        indexes = [models.Index(fields=("gtp", "valid_from", "id"), name="version_by_date")]

    def __str__(self) -> str:
        return f"{self.name} ({self.gtp.code})"


class Gem(models.Model):
    """Генерирующая единица мощности in one version of its ГТП. Its code outlives the version."""

    version = models.ForeignKey(GtpVersion, models.PROTECT, related_name="gems")
    code = models.CharField("код", max_length=8)
    equipment_kind = models.CharField(
        "тип оборудования", max_length=20, choices=EquipmentKind.choices(), blank=True
    )
    search = SearchField(of=("code",))

    freeze = Freeze()

    class Meta:
        verbose_name = "ГЕМ"
        verbose_name_plural = "ГЕМ"
        ordering = ("pk",)
        constraints = [models.UniqueConstraint(fields=("code", "version"), name="gem_once")]

    def __str__(self) -> str:
        return self.code


class Unit(models.Model):
    """Единица генерирующего оборудования in one version of its ГТП, likewise."""

    version = models.ForeignKey(GtpVersion, models.PROTECT, related_name="units")
    gem = models.ForeignKey(
        Gem, models.PROTECT, null=True, related_name="units", verbose_name="ГЕМ"
    )
    code = models.CharField("код", max_length=8)
    name = models.TextField("наименование")
    # Only form 13Ж gives these two; the other passports are attached files.
    turbine = models.CharField("турбина", max_length=20, choices=Turbine.choices(), blank=True)
    capacity_mw = CapacityField[Decimal | None]("установленная мощность, МВт", null=True)
    search = SearchField(of=("code", "name"))

    freeze = Freeze()

    class Meta:
        verbose_name = "ЕГО"
        verbose_name_plural = "ЕГО"
        ordering = ("pk",)
        constraints = [models.UniqueConstraint(fields=("code", "version"), name="unit_once")]

    def __str__(self) -> str:
        return self.name
