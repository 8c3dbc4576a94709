from django.db import models

from core.dates import format_date
from core.workdays import LAST_CONFIRMED_YEAR, Calendar


class CalendarDay(models.Model):
    """The operator's word on one day, over the published calendar."""

    day = models.DateField("день", unique=True)
    is_working = models.BooleanField("рабочий день")
    reason = models.CharField("основание", max_length=300)

    class Meta:
        verbose_name = "поправка к календарю"
        verbose_name_plural = "поправки к календарю"
        ordering = ("-day",)

    def __str__(self) -> str:
        return format_date(self.day)


class ConfirmedYear(models.Model):
    """A year whose transfers of days off the operator has entered in full."""

    year = models.PositiveSmallIntegerField(
        "год",
        unique=True,
        help_text=f"Календарь по {LAST_CONFIRMED_YEAR} год встроен. Сроки в более поздние годы "
        "помечаются как предварительные, пока вы не внесёте переносы и не подтвердите год.",
    )
    reason = models.CharField("постановление о переносе выходных", max_length=300)

    class Meta:
        verbose_name = "подтверждённый год календаря"
        verbose_name_plural = "подтверждённые годы"
        ordering = ("-year",)

    def __str__(self) -> str:
        return str(self.year)


def working_calendar() -> Calendar:
    confirmed = set(ConfirmedYear.objects.values_list("year", flat=True))
    until = LAST_CONFIRMED_YEAR
    while until + 1 in confirmed:
        until += 1
    return Calendar(dict(CalendarDay.objects.values_list("day", "is_working")), until)
