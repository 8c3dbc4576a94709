from datetime import date
from decimal import Decimal

from django.db import models

from core.choices import Choice
from core.dates import format_date
from core.fields import CapacityField, SearchField
from core.triggers import Freeze
from registry.models.gtp import Gtp
from registry.rules.trading_right import BY_ACT
from registry.rules.vocabulary import EquipmentType


class GovernmentAct(models.Model):
    """The Government's act that approves a list of objects to build or modernise."""

    kind = models.CharField(
        "перечень объектов",
        max_length=10,
        choices=[(kind.value, kind.label) for kind in BY_ACT],
        default=EquipmentType.SNGO.value,
    )
    number = models.CharField("номер акта", max_length=50)
    title = models.CharField("название", max_length=500, blank=True)
    approved_on = models.DateField("дата утверждения")
    in_force_on = models.DateField(
        "дата вступления в силу",
        null=True,
        blank=True,
        help_text="От неё зависит дата начала права. Оставьте пустой, пока она неизвестна.",
    )
    selection_on = models.DateField(
        "дата отбора проектов", null=True, blank=True, help_text="Только для КОММод."
    )
    search = SearchField(of=("number", "title"))

    class Meta:
        verbose_name = "акт Правительства"
        verbose_name_plural = "акты Правительства"
        ordering = ("-approved_on", "-pk")
        constraints = [
            models.UniqueConstraint(
                fields=("number", "approved_on", "kind"),
                name="act_once",
                violation_error_message="Акт с таким номером и датой уже внесён.",
            ),
            models.CheckConstraint(
                condition=models.Q(in_force_on__gte=models.F("approved_on"))
                | models.Q(in_force_on=None),
                name="act_in_force_after_approval",
                violation_error_message="Акт не может вступить в силу раньше, чем утверждён.",
            ),
            models.CheckConstraint(
                condition=~models.Q(kind="kommod", selection_on=None),
                name="kommod_act_has_selection",
                violation_error_message="Для перечня КОММод укажите дату отбора проектов.",
            ),
        ]

    def __str__(self) -> str:
        return f"Акт Правительства РФ № {self.number} от {format_date(self.approved_on)}"


class ListedObject(models.Model):
    act = models.ForeignKey(GovernmentAct, models.CASCADE, related_name="objects_listed")
    name = models.CharField("объект по перечню", max_length=500)
    capacity_mw = CapacityField[Decimal | None]("мощность, МВт", null=True, blank=True)
    gtp = models.ForeignKey(
        Gtp, models.PROTECT, null=True, blank=True, related_name="listings", verbose_name="ГТП"
    )

    class Meta:
        verbose_name = "объект перечня"
        verbose_name_plural = "объекты перечня"
        ordering = ("pk",)
        constraints = [models.UniqueConstraint(fields=("act", "gtp"), name="listed_once")]

    def __str__(self) -> str:
        return self.name


class BoardDecision(models.Model):
    number = models.CharField("номер протокола", max_length=50)
    decided_on = models.DateField("дата решения")
    search = SearchField(of=("number",))

    freeze = Freeze()

    class Meta:
        verbose_name = "решение Правления"
        verbose_name_plural = "решения Правления"
        ordering = ("-decided_on", "-pk")
        constraints = [
            models.UniqueConstraint(fields=("number", "decided_on"), name="decision_once")
        ]

    def __str__(self) -> str:
        return f"Решение Правления № {self.number} от {format_date(self.decided_on)}"


class TradingRightQuerySet(models.QuerySet["TradingRight"]):
    def not_ended_by(self, day: date) -> "TradingRightQuerySet":
        """Those that cover this day or a later one."""
        ends_later = models.Q(ends_on__gte=day) & models.Q(ends_on__gte=models.F("starts_on"))
        return self.filter(models.Q(ends_on=None) | ends_later)

    def covering(self, day: date) -> "TradingRightQuerySet":
        return self.not_ended_by(day).filter(starts_on__lte=day)


class TradingRight(models.Model):
    """It belongs to the ГТП, and so moves with a transfer."""

    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="rights", verbose_name="ГТП")
    starts_on = models.DateField("действует с")
    # The day before `starts_on` annuls a right that was granted in error.
    ends_on = models.DateField("последний день", null=True)
    explanation = models.TextField("почему с этой даты")
    basis = models.TextField("правовое основание")
    end_reason = models.TextField("причина прекращения", blank=True)
    act = models.ForeignKey(
        GovernmentAct, models.PROTECT, null=True, related_name="rights", verbose_name="акт"
    )
    # Empty for a right that already existed when the register was first loaded.
    decision = models.ForeignKey(
        BoardDecision, models.PROTECT, null=True, related_name="rights", verbose_name="решение"
    )
    granted_at = models.DateTimeField("внесено")

    objects = TradingRightQuerySet.as_manager()

    class Meta:
        verbose_name = "право участия в торговле"
        verbose_name_plural = "права участия"
        ordering = ("-starts_on", "-pk")
        constraints = [
            models.UniqueConstraint(
                fields=("gtp",), condition=models.Q(ends_on=None), name="one_open_right"
            )
        ]

    def __str__(self) -> str:
        return f"Право по ГТП {self.gtp} с {format_date(self.starts_on)}"

    @property
    def is_annulled(self) -> bool:
        return self.ends_on is not None and self.ends_on < self.starts_on


class RegisterChange(models.Model):
    """A change and the day it reaches back to, so that settled months can tell they are stale."""

    class Kind(Choice):
        DETAILS = "details", "Сведения о ГТП"
        HOLDER = "holder", "Участник"
        RIGHT = "right", "Право участия"

    gtp = models.ForeignKey(Gtp, models.PROTECT, related_name="changes")
    kind = models.CharField(max_length=10, choices=Kind.choices())
    effective_on = models.DateField()
    summary = models.TextField()
    recorded_at = models.DateTimeField()

    freeze = Freeze()

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.summary
