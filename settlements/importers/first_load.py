"""Filling an empty register with the market as it stands. Later changes come by application."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from core.dates import Month, format_date
from core.errors import InputError
from core.imports.importer import Importer, Parameters, register
from core.imports.models import Batch
from core.roles import StaffRole
from core.tables import Column, Table
from core.tables.columns import parse_text
from core.tables.table import Row
from core.text import fold
from registry.models import Gtp, Participant, Station, Unit
from registry.rules.identifiers import parse_inn
from registry.rules.regions import region_key
from registry.rules.vocabulary import EquipmentType, GtpKind, StationType, Turbine
from registry.selectors import region_zones
from registry.services import gtp as gtps
from registry.services import people, rights
from settlements.importers.base import (
    GTP,
    PARTICIPANT,
    ZONE,
    gtp_ids,
    rows_loaded,
    unknown_gtps,
    unknown_participants,
)


class FirstLoad(Importer):
    roles = (StaffRole.REGISTRAR,)


@register
class Participants(FirstLoad):
    kind, title = "participants", "Первая загрузка: участники"
    description = "Действующие участники рынка. Загрузите их раньше ГТП."
    columns = (
        Column.code("code", "Код участника", aliases=("Код",)),
        Column.text("short_name", "Сокращённое наименование", max_length=300),
        Column.text("full_name", "Полное наименование", max_length=1000),
        Column("inn", "ИНН", lambda cell: parse_inn(parse_text(cell)), expects="10 или 12 цифр"),
        Column.text("register_number", "Номер в Реестре субъектов", max_length=30),
    )

    def check(self, data: Table, parameters: Parameters) -> Iterator[InputError]:
        for key in "code", "inn", "register_number":
            yield from data.repeats(key)
            taken = dict(Participant.objects.values_list(key, "short_name"))
            for row in data:
                if row[key] in taken:
                    yield row.error(f"{row[key]} уже есть у участника {taken[row[key]]}", key)

    def apply(self, data: Table, parameters: Parameters, *, batch: Batch, now: datetime) -> str:
        for row in data:
            people.register_participant(**row.as_dict(), actor=batch.uploaded_by, now=now)
        return rows_loaded(len(data))


@register
class ExistingGtps(FirstLoad):
    kind, title = "gtps", "Первая загрузка: ГТП и права"
    description = "Действующие ГТП с правами участия в торговле, которые у них уже есть."
    columns = (
        GTP,
        Column.text("name", "Наименование ГТП", aliases=("Наименование",)),
        Column.choice("kind", "Вид ГТП", GtpKind),
        PARTICIPANT,
        ZONE,
        Column.date("registered_on", "Дата регистрации"),
        Column.date(
            "right_starts_on",
            "Право действует с",
            required=False,
            hint="1-е число месяца. ГТП генерации без права в расчёт не входит.",
        ),
        Column.text("region", "Субъект РФ", required=False, aliases=("Регион",)),
        Column.text("station", "Электростанция", required=False, hint="Для генерации."),
        Column.choice(
            "station_type",
            "Тип электростанции",
            StationType,
            required=False,
            hint="Нужен, если названа электростанция. По нему определяются АЭС.",
        ),
        Column.choice("equipment_type", "Тип оборудования", EquipmentType, required=False),
        Column.decimal(
            "installed_mw",
            "Установленная мощность, МВт",
            places=3,
            required=False,
            hint="Обязательна для генерации.",
        ),
    )

    def check(self, data: Table, parameters: Parameters) -> Iterator[InputError]:
        yield from data.repeats("gtp")
        yield from unknown_participants(data)
        taken, regions = gtp_ids(), _regions()
        for row in data:
            if row["gtp"] in taken:
                yield row.error(f"ГТП {row['gtp']} уже есть в реестре", "gtp")
            if row["region"] and region_key(row["region"]) not in regions:
                yield row.error(f"субъекта РФ «{row['region']}» нет в справочнике", "region")
            if row["kind"] is GtpKind.GENERATION and row["installed_mw"] is None:
                yield row.error("для ГТП генерации нужна установленная мощность", "installed_mw")
            if bool(row["station"]) != bool(row["station_type"]):
                yield row.error("электростанцию и её тип указывают вместе", "station_type")
            if (start := row["right_starts_on"]) and start != Month.of(start).first_day:
                yield row.error("право возникает с 1-го числа месяца", "right_starts_on")
            elif start and start < row["registered_on"]:
                registered = format_date(row["registered_on"])
                yield row.error(
                    f"право не возникает до регистрации {registered}", "right_starts_on"
                )

    def apply(self, data: Table, parameters: Parameters, *, batch: Batch, now: datetime) -> str:
        actor, basis, regions = batch.uploaded_by, _basis(batch), _regions()
        holders = Participant.objects.in_bulk(field_name="code")
        stations = {(fold(s.name), s.type, s.region): s for s in Station.objects.all()}

        def station_of(row: Row, region: str) -> Station:
            key = fold(row["station"]), row["station_type"].value, region
            if key not in stations:
                stations[key] = gtps.register_station(
                    name=row["station"], type=key[1], region=region, actor=actor, now=now
                )
            return stations[key]

        for row in data:
            region = regions[region_key(row["region"])] if row["region"] else ""
            gtp = gtps.register_gtp(
                code=row["gtp"],
                kind=row["kind"],
                holder=holders[row["participant"]],
                details=gtps.GtpDetails(
                    name=row["name"],
                    zone=row["zone"],
                    region=region,
                    station=station_of(row, region) if row["station"] else None,
                    equipment_type=row["equipment_type"] or "",
                    installed_mw=row["installed_mw"],
                ),
                registered_on=row["registered_on"],
                basis=basis,
                actor=actor,
                now=now,
            )
            if start := row["right_starts_on"]:
                rights.record_existing_right(
                    gtp=gtp, starts_on=start, basis=basis.text, actor=actor, now=now
                )
        return rows_loaded(len(data))


@register
class ExistingUnits(FirstLoad):
    kind, title = "units", "Первая загрузка: ЕГО"
    description = "Оборудование загруженных ГТП. Оно нужно для показателя востребованности."
    columns = (
        GTP,
        Column.text("unit", "ЕГО", aliases=("Наименование ЕГО",)),
        Column.decimal("capacity_mw", "Установленная мощность, МВт", places=3),
        Column.choice("turbine", "Турбина", Turbine, required=False),
    )

    def check(self, data: Table, parameters: Parameters) -> Iterator[InputError]:
        yield from unknown_gtps(data, generation=True)
        equipped = set(Unit.objects.values_list("version__gtp__code", flat=True))
        first: dict[tuple[str, str], int] = {}
        for row in data:
            if row["gtp"] in equipped:
                yield row.error(f"ЕГО ГТП {row['gtp']} уже есть и меняются по заявлению", "gtp")
            earlier = first.setdefault((row["gtp"], fold(row["unit"])), row.number)
            if earlier != row.number:
                yield row.error(f"эта ЕГО уже названа в строке {earlier}", "unit")
            if not row["capacity_mw"]:
                yield row.error("мощность должна быть больше нуля", "capacity_mw")

    def apply(self, data: Table, parameters: Parameters, *, batch: Batch, now: datetime) -> str:
        units = defaultdict(list)
        for code, name, turbine, mw in data.tuples("gtp", "unit", "turbine", "capacity_mw"):
            units[code].append(gtps.UnitDetails(name, turbine or "", mw))
        for code, own in units.items():
            gtp = Gtp.objects.get(code=code)
            latest = gtp.versions.all()[0]
            gtps.amend_gtp(
                gtp=gtp,
                details=replace(gtps.details_of(latest), units=tuple(own)),
                effective_on=latest.valid_from,
                basis=_basis(batch),
                actor=batch.uploaded_by,
                now=now,
            )
        return rows_loaded(len(data))


def _basis(batch: Batch) -> gtps.Basis:
    return gtps.Basis(f"Первоначальная загрузка реестра (загрузка № {batch.pk})")


def _regions() -> dict[str, str]:
    return {region_key(name): name for name in region_zones()}
