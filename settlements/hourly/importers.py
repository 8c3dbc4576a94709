from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from django.core.exceptions import PermissionDenied

from core import tables
from core.dates import format_date
from core.errors import InputError
from core.files import Upload
from core.imports.importer import Importer, Parameters, Preview, register
from core.imports.models import Batch
from core.models import User
from core.numbers import format_number
from core.tables import Column, Problems
from core.text import plural
from registry.models import Gtp, Participant
from registry.rules.vocabulary import PriceZone
from settlements.calculators.hours import HOURS_IN_DAY, Quantity
from settlements.calculators.metering import tables as hourly_tables
from settlements.calculators.metering.files import read_series
from settlements.calculators.metering.series import Series
from settlements.hourly.scope import STAFF_EDITORS, Scope
from settlements.hourly.selectors import PRICE_ZONES, UPLOAD_KIND
from settlements.hourly.services import data as data_services
from settlements.hourly.services import restrictions
from settlements.hourly.services.data import Plan

VALUE = replace(hourly_tables.VALUE, required=True, hint="Пустая ячейка — час без данных")
NUMBERING = Column.choice(
    "hours",
    "Нумерация часов",
    hourly_tables.Numbering,
    required=False,
    hint="Нужна, только если в таблице нет ни часа 0, ни часа 24",
)


class SeriesImporter(Importer):
    roles = STAFF_EDITORS
    replaces = repeatable = True

    def plan(self, data: list[Series], parameters: Parameters) -> Plan:
        raise NotImplementedError

    def read(self, upload: Upload, parameters: Parameters, problems: Problems) -> list[Series]:
        return read_series(upload, parameters["hours"])

    def check(self, data: list[Series], parameters: Parameters) -> Iterable[InputError]:
        return self.plan(data, parameters).problems

    def preview(self, data: list[Series], parameters: Parameters) -> Preview:
        plan = self.plan(data, parameters)
        unit = Quantity(plan.days[0].quantity).unit
        known = [[Decimal(value) for value in row.hours if value is not None] for row in plan.days]
        days = [row.day for row in plan.days]
        facts = {
            "Часов с данными": sum(map(len, known)),
            "Часов без данных": HOURS_IN_DAY * len(known) - sum(map(len, known)),
            "Некоммерческих значений": sum(len(row.non_commercial) for row in plan.days),
            "Прежних значений изменится": data_services.replaced_hours(plan.days),
        }
        skipped = ", ".join(sorted(plan.skipped)[:20]) + ("…" if len(plan.skipped) > 20 else "")
        return Preview(
            [
                "Ряд",
                "Сутки",
                Column.integer("", "Часов"),
                Column.decimal("", f"Наименьшее, {unit}"),
                Column.decimal("", f"Наибольшее, {unit}"),
            ],
            (
                (row.label, row.day, len(hours), min(hours, default=None), max(hours, default=None))
                for row, hours in zip(plan.days, known, strict=True)
            ),
            len(plan.days),
            notes=[f"Не привязаны к ГТП или ЕГО и будут пропущены: {skipped}."] if skipped else [],
            facts=[
                ("Период", f"{format_date(min(days))} — {format_date(max(days))}"),
                *((label, format_number(count)) for label, count in facts.items()),
            ],
        )

    def apply(
        self, data: list[Series], parameters: Parameters, *, batch: Batch, now: datetime
    ) -> str:
        count = data_services.store_days(days=self.plan(data, parameters).days, now=now)
        return f"Данные приняты: {plural(count, 'значение', 'значения', 'значений')}."


@register
class HourlyData(SeriesImporter):
    kind = UPLOAD_KIND
    title = "Почасовые данные ГТП и ЕГО"
    description = (
        "Макеты 80020, по одному или в архиве, либо таблица: по строке на час или по строке "
        "на сутки с часами в столбцах. Если единица не названа в заголовке, это МВт·ч или ₽/МВт·ч."
    )
    formats = "XML (макет 80020), ZIP, XLSX, XLS или CSV"
    columns = (hourly_tables.CODE, hourly_tables.DAY, hourly_tables.HOUR, VALUE)
    parameters = (
        Column.choice("quantity", "Что в файле", Quantity),
        Column.code(
            "code",
            "Код ГТП или ЕГО",
            required=False,
            hint="Нужен, только если в таблице нет столбца «Код»",
        ),
        NUMBERING,
        Column.code(
            "participant",
            "Код участника",
            required=False,
            hint="Если указан, принимаются данные только этого участника, и он видит загрузку",
        ),
    )

    def authorise(self, user: User, parameters: Parameters) -> None:
        own = Scope.for_editing(user).participant
        if own and own.code != parameters["participant"]:
            raise PermissionDenied("Загружать можно только данные своей организации.")

    def plan(self, data: list[Series], parameters: Parameters) -> Plan:
        code = parameters["participant"]
        participant = Participant.objects.filter(code=code).first()
        if code and participant is None:
            return Plan(problems=[InputError(f"участника с кодом {code} нет в реестре")])
        return data_services.plan_for_gtps(
            data, parameters["quantity"], parameters["code"] or "", Scope(participant)
        )


@register
class ZonePrices(SeriesImporter):
    kind = "zone-prices"
    title = "Почасовые цены РСВ ценовой зоны"
    description = "В рублях за МВт·ч: по строке на час или по строке на сутки с часами в столбцах."
    columns = (hourly_tables.DAY, hourly_tables.HOUR, VALUE)
    parameters = (Column.choice("zone", "Ценовая зона", PriceZone), NUMBERING)

    def plan(self, data: list[Series], parameters: Parameters) -> Plan:
        if parameters["zone"] not in PRICE_ZONES:
            return Plan(problems=[InputError("в неценовой зоне нет рынка на сутки вперёд")])
        return data_services.plan_for_zone(data, parameters["zone"])


@register
class Restrictions(Importer):
    kind = "restrictions"
    title = "Зарегистрированные ограничения мощности"
    description = "Значения, с которыми год спустя сравниваются заявленные ограничения."
    roles = STAFF_EDITORS
    replaces = True
    columns = (
        Column.code("gtp", "Код ГТП"),
        Column.month("month", "Месяц"),
        Column.decimal("value_mw", "Ограничение, МВт", places=3, signed=True),
    )

    def check(self, data: tables.Table, parameters: Parameters) -> Iterator[InputError]:
        yield from data.repeats("gtp", "month")
        gtps = Gtp.objects.in_bulk(data.values["gtp"], field_name="code")
        for row in data:
            if row["gtp"] not in gtps:
                yield row.error(f"ГТП {row['gtp']} нет в реестре", "gtp")
            elif objection := restrictions.objection_to(
                gtps[row["gtp"]], row["month"], row["value_mw"]
            ):
                yield row.error(objection)

    def apply(
        self, data: tables.Table, parameters: Parameters, *, batch: Batch, now: datetime
    ) -> str:
        gtps = Gtp.objects.in_bulk(data.values["gtp"], field_name="code")
        for code, month, value in data.tuples():
            restrictions.enter_restriction(
                gtp=gtps[code],
                month=month,
                value_mw=value,
                basis=batch.origin,
                actor=batch.uploaded_by,
                now=now,
            )
        return f"Внесено ограничений: {len(data)}."
