from collections.abc import Sequence
from typing import Any

from django import forms

from core.dates import Month
from core.files import MEGABYTE
from core.forms import DateField, MonthField, NumberField, UploadField
from core.text import normalise_code
from registry.models import Gtp, GtpVersion
from settlements.calculators.flow import Flow, Span
from settlements.calculators.hours import HOURS_IN_DAY, Hour, Period, Quantity
from settlements.calculators.metering.series import Channel
from settlements.calculators.metering.tables import Numbering
from settlements.hourly.models import CODE_LENGTH, Calculation, MeasuringPoint
from settlements.hourly.selectors import suits

Choices = list[tuple[str, str]]
MAX_WORKBOOK_BYTES = 20 * MEGABYTE


def gtp_choices(versions: Sequence[GtpVersion]) -> Choices:
    return [(version.gtp.code, str(version)) for version in versions]


def unit_choices(versions: Sequence[GtpVersion]) -> Choices:
    return [(u.code, f"{v.name}: {u.name} ({u.code})") for v in versions for u in v.units.all()]


def source_choices(versions: Sequence[GtpVersion]) -> Choices:
    return [each for v in versions for each in gtp_choices([v]) + unit_choices([v])]


def _hour_field(label: str, initial: int) -> forms.Field:
    choices = [(n, f"{n:02}:00–{n + 1:02}:00") for n in range(HOURS_IN_DAY)]
    return forms.TypedChoiceField(label=label, choices=choices, coerce=int, initial=initial)


class CaseForm(forms.Form):
    """The ГТП and the period, asked for as the flow's span needs."""

    def __init__(self, flow: Flow, versions: Sequence[GtpVersion], data: Any = None) -> None:
        super().__init__(data)
        self.span = flow.span
        suitable = [version for version in versions if suits(flow, version)]
        self.fields["code"] = forms.ChoiceField(
            label="Блок" if flow.asks_for_unit else "ГТП",
            choices=unit_choices(suitable) if flow.asks_for_unit else gtp_choices(suitable),
        )
        by_span: dict[Span, dict[str, forms.Field]] = {
            Span.MONTH: {"first": MonthField(label="Месяц")},
            Span.MONTHS: {
                "first": MonthField(label="Первый месяц"),
                "last": MonthField(label="Последний месяц"),
            },
            Span.DAYS: {
                "first": DateField(label="Первый день"),
                "last": DateField(label="Последний день"),
            },
            Span.HOURS: {
                "first": DateField(label="Первый день"),
                "first_hour": _hour_field("Первый час", 0),
                "last": DateField(label="Последний день"),
                "last_hour": _hour_field("Последний час", HOURS_IN_DAY - 1),
            },
        }
        self.fields |= by_span[flow.span]

    @property
    def period(self) -> Period:
        given = self.cleaned_data
        if self.span in (Span.MONTH, Span.MONTHS):
            return Period.of_months(given["first"], given.get("last"))
        last_hour = given.get("last_hour", HOURS_IN_DAY - 1)
        return Period(
            Hour(given["first"], given.get("first_hour", 0)), Hour(given["last"], last_hour)
        )

    @staticmethod
    def query_for(calculation: Calculation) -> dict[str, object]:
        """What this form would have sent for a saved calculation."""
        period = calculation.period
        return {
            "code": calculation.unit_code or calculation.gtp.code,
            "first": period.first.day,
            "first_hour": period.first.number,
            "last": period.last.day if calculation.flow.span is not Span.MONTH else "",
            "last_hour": period.last.number,
        }


class WorkbookForm(forms.Form):
    file = UploadField(
        label="Заполненная книга",
        help_text=f"XLSX или XLS, до {MAX_WORKBOOK_BYTES // MEGABYTE} МБ",
        limit=MAX_WORKBOOK_BYTES,
    )


class DataForm(forms.Form):
    quantity = forms.ChoiceField(label="Что в файле", choices=Quantity.choices())
    code = forms.ChoiceField(label="ГТП или ЕГО", required=False)
    hours = forms.ChoiceField(
        label="Нумерация часов в таблице",
        choices=[("", "определить по файлу"), *Numbering.choices()],
        required=False,
    )
    file = UploadField(
        label="Файл", help_text="XML (макет 80020), ZIP, XLSX, XLS или CSV, до 100 МБ"
    )

    def __init__(self, versions: Sequence[GtpVersion], *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        _offer(self, "code", [("", "по кодам в файле"), *source_choices(versions)])


class MonthForm(forms.Form):
    month = MonthField(label="Месяц")

    def chosen(self, default: Month) -> Month:
        self.is_valid()
        month: Month = self.cleaned_data.get("month") or default
        return month


class CoverageForm(MonthForm):
    source = forms.ChoiceField(label="ГТП или ЕГО", required=False)
    quantity = forms.ChoiceField(label="Величина", choices=Quantity.choices(), required=False)

    def offer(self, version: GtpVersion) -> None:
        _offer(self, "source", source_choices([version]))


class PointForm(forms.Form):
    target = forms.ChoiceField(label="Учитывается в")
    code = forms.CharField(
        label="Код точки измерения",
        max_length=CODE_LENGTH,
        help_text="Как в макете 80020. Переток — два кода через дефис: откуда и куда",
    )
    channel = forms.ChoiceField(
        label="Канал",
        initial=Channel.ACTIVE_OUT.value,
        choices=[
            *(
                (channel.value, channel.label)
                for channel in (Channel.ACTIVE_OUT, Channel.ACTIVE_IN)
            ),
            ("", "без канала: группа точек или переток"),
        ],
        required=False,
    )
    sign = forms.TypedChoiceField(
        label="Знак",
        choices=MeasuringPoint.Sign.choices,
        coerce=int,
        help_text="Для генерации отдача обычно идёт с плюсом, а приём — с минусом",
    )
    first_day = DateField(label="Учитывается с")
    name = forms.CharField(label="Наименование (необязательно)", max_length=200, required=False)

    def __init__(self, version: GtpVersion, *args: Any) -> None:
        super().__init__(*args)
        _offer(self, "target", source_choices([version]))


class ClosePointForm(forms.Form):
    last_day = DateField(label="Последний день, когда точка учитывается")


class RegisterForm(forms.Form):
    reason = forms.CharField(
        label="Примечание",
        help_text="Обязательно, если за этот месяц уже зарегистрировано ограничение",
        max_length=1000,
        required=False,
    )


class RestrictionForm(forms.Form):
    gtp = forms.CharField(label="Код ГТП", widget=forms.TextInput(attrs={"class": "input-short"}))
    month = MonthField(label="Месяц")
    value_mw = NumberField(label="Ограничение, МВт", places=3)
    basis = forms.CharField(label="Основание", max_length=1000)

    def clean_gtp(self) -> Gtp:
        found = Gtp.objects.filter(code=normalise_code(self.cleaned_data["gtp"])).first()
        if found is None:
            raise forms.ValidationError("ГТП с таким кодом нет в реестре")
        return found


def _offer(form: forms.Form, name: str, choices: Choices) -> None:
    field = form.fields[name]
    assert isinstance(field, forms.ChoiceField)
    field.choices = choices
