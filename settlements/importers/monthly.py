"""A month's volumes, surcharges and official figures. Templates list the ГТП that are expected."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError

from core import tables
from core.dates import Month
from core.errors import InputError
from core.files import Upload
from core.imports.importer import Parameters, Preview, register, shown
from core.imports.models import Batch
from core.tables import Column, Problems, Table
from registry.models import Participant
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.vocabulary import Market, ShortfallPart, Stage, SurchargeKind
from settlements.importers.base import (
    GTP,
    GTP_NAME,
    PARTICIPANT,
    ZONE,
    SettlementImporter,
    gtp_ids,
    rows_loaded,
    unknown_gtps,
    unknown_participants,
)
from settlements.models import Surcharge
from settlements.services.staleness import inputs_changed
from settlements.snapshots import feeds
from settlements.snapshots.roster import Entry, Roster
from settlements.snapshots.trial import advance_field, listed

MONTH = Column.month("month", "Месяц")
_REPLACES = "Повторный файл может содержать только исправленные строки."


def _optional_mw(key: str, title: str, hint: str = "", *aliases: str) -> Column:
    return Column.decimal(
        key, f"{title}, МВт", places=3, required=False, hint=hint, aliases=aliases
    )


@dataclass
class Loading:
    """A row with a bad cell is not in the table. Unless it `is_whole`, no ГТП is called absent."""

    table: Table
    is_whole: bool
    month: Month

    @cached_property
    def roster(self) -> Roster:
        return Roster(self.month)


class ByGtp(SettlementImporter):
    feed: feeds.Feed
    generation = True
    parameters = (MONTH,)

    def __init__(self) -> None:
        self.title = self.feed.title

    def read(self, upload: Upload, parameters: Parameters, problems: Problems) -> Loading:
        table = tables.read_table(upload, self.columns, problems=problems)
        return Loading(table, not problems, parameters["month"])

    def check(self, data: Loading, parameters: Parameters) -> Iterator[InputError]:
        table, roster = data.table, data.roster
        yield from table.repeats("gtp")
        yield from unknown_gtps(table, generation=self.generation)
        yield from self.check_values(table, roster)
        given = set(table.values["gtp"])
        if data.is_whole and (absent := [c for c in self.feed.absent(roster) if c not in given]):
            yield InputError(f"нет строк по ГТП {listed(absent)}. Если объёма нет, укажите 0")

    def check_values(self, table: Table, roster: Roster) -> Iterator[InputError]:
        return iter(())

    def preview(self, data: Loading, parameters: Parameters) -> Preview:
        table, month = data.table, data.month
        notes, codes = list(table.notes), table.values["gtp"]
        taking_part = {entry.code for entry in self._entries(data.roster)}
        if idle := [code for code in codes if code not in taking_part]:
            notes.append(f"В этом месяце не участвуют в расчёте: {listed(idle)}.")
        loaded = set(self.feed.rows(month).values_list("gtp__code", flat=True))
        if replaced := len(loaded.intersection(codes)):
            notes.append(f"Будет заменено строк, загруженных раньше: {replaced}.")
        absent = [c.title for c in self.columns[2:] if c.key not in table.positions]
        if absent:  # a mistyped heading must not pass for a column of zeros
            notes.append(f"В файле нет этих столбцов, они считаются пустыми: {'; '.join(absent)}.")
        used = [c for c in self.columns if any(v is not None for v in table.values[c.key])]
        totals = [
            (f"Итого: {c.title}", shown(sum(filter(None, table.values[c.key]), Decimal(0)), c))
            for c in used
            if c.key in ("limit_mw", "volume_mw", "advance_mw", "advance_amount")
        ]
        return Preview(used, table.tuples(*(c.key for c in used)), len(table), notes, totals)

    def apply(self, data: Loading, parameters: Parameters, *, batch: Batch, now: datetime) -> str:
        table, month, feed, ids = data.table, data.month, self.feed, gtp_ids()
        rows = (
            feed.model(
                month=month,
                gtp_id=ids[row["gtp"]],
                batch=batch,
                **feed.fixed,
                **{key: row[key] for key in feed.fields if row[key] is not None},
            )
            for row in table
        )
        feed.model.objects.bulk_create(
            rows,
            update_conflicts=True,
            unique_fields=("month", "gtp", *feed.fixed),
            update_fields=(*feed.fields, "batch"),
        )
        inputs_changed(now=now, first=month, last=month, stage=feed.stage)
        return rows_loaded(len(table))

    def template(self, parameters: Parameters) -> bytes:
        """With a month, it has that month's ГТП and whatever is loaded for them already."""
        month = parameters.get("month")
        return tables.template(self.columns, rows=self._prefilled(month) if month else ())

    def _prefilled(self, month: Month) -> Iterator[Sequence[Any]]:
        roster, loaded = Roster(month), self.feed.by_gtp(month)
        expected = {entry.gtp_id for entry in (self.feed.expected or self._entries)(roster)}
        markets = {}
        if not self.generation:
            markets = dict(self.feed.rows(month - 1).values_list("gtp", "market"))
        for entry in self._entries(roster):
            if entry.gtp_id in expected or entry.gtp_id in loaded:
                row = {"market": markets.get(entry.gtp_id)} | loaded.get(entry.gtp_id, {})
                row |= {"gtp": entry.code, "name": entry.name}
                row["market"] = Market(row["market"] or Market.KOM)
                yield [row.get(column.key) for column in self.columns]

    def _entries(self, roster: Roster) -> list[Entry]:
        return roster.sellers if self.generation else roster.buyers


@register
class GeneratorAdvances(ByGtp):
    feed = feeds.GENERATOR_ADVANCES
    kind = feed.kind
    description = f"По строке на каждую ГТП с правом и договором. {_REPLACES}"
    columns = (
        GTP,
        GTP_NAME,
        _optional_mw(
            "advance_mw", "Авансовый объём", "Для КОМ и нерегулируемых цен.", "Объём, МВт"
        ),
        Column.money(
            "advance_amount",
            "Аванс по договору, руб.",
            required=False,
            hint="Для остальных договоров, без НДС.",
            aliases=("Сумма аванса, руб.",),
        ),
    )

    def check_values(self, table: Table, roster: Roster) -> Iterator[InputError]:
        contracts = {entry.code: entry.contract for entry in roster.sellers}
        for row in table:
            contract = contracts.get(row["gtp"])
            if contract and row[needed := advance_field(contract.kind)] is None:
                kind = contract.get_kind_display()
                yield row.error(f"по договору «{kind}» нужно это значение, хотя бы 0", needed)


@register
class GeneratorVolumes(ByGtp):
    feed = feeds.GENERATOR_VOLUMES
    kind = feed.kind
    description = f"Данные Системного оператора за прошедший месяц. {_REPLACES}"
    columns = (
        GTP,
        GTP_NAME,
        Column.decimal("limit_mw", "Предельный объём, МВт", places=3),
        *(
            _optional_mw(part.value, f"Недопоставка {part.label}", "", f"{part.label}, МВт")
            for part in ShortfallPart
        ),
        _optional_mw("own_use_mw", "Собственные нужды"),
        _optional_mw("regulated_mw", "Объём по РД", "По регулируемым договорам."),
        Column.decimal(
            "supply_indicator",
            "Показатель поставки",
            required=False,
            hint="Только для КОМ и только с месяца, в котором он начал действовать.",
        ),
    )


class ConsumersImporter(ByGtp):
    generation = False
    description = f"По строке на каждую ГТП потребления, включая потери в сетях. {_REPLACES}"
    columns = (
        GTP,
        GTP_NAME,
        Column.decimal("volume_mw", "Объём покупки, МВт", places=3, aliases=("Объём, МВт",)),
        Column.choice("market", "Рынок", Market, required=False, hint="Пустой означает КОМ."),
    )


@register
class ConsumerAdvances(ConsumersImporter):
    feed = feeds.CONSUMER_ADVANCES
    kind = feed.kind


@register
class ConsumerVolumes(ConsumersImporter):
    feed = feeds.CONSUMER_VOLUMES
    kind = feed.kind


@register
class OfficialFigures(ByGtp):
    feed = feeds.OFFICIAL_FIGURES
    kind = feed.kind
    description = "Значения, которые заменяют вычисленные. Пустая ячейка оставляет вычисленное."
    columns = (
        GTP,
        GTP_NAME,
        _optional_mw("delivered_mw", "Поставка по данным СО"),
        Column.decimal("official_price", "Официальная цена, руб./МВт", required=False),
        Column.money("purchase_cost", "Стоимость покупки под РД, руб.", required=False),
    )

    def check_values(self, table: Table, roster: Roster) -> Iterator[InputError]:
        if not table.positions.keys() & set(self.feed.fields):
            titles = ", ".join(f"«{column.title}»" for column in self.columns[2:])
            yield InputError(f"нет ни одного из столбцов {titles}")

    def apply(self, data: Loading, parameters: Parameters, *, batch: Batch, now: datetime) -> str:
        super().apply(data, parameters, batch=batch, now=now)
        rows = self.feed.rows(parameters["month"])
        rows.filter(**dict.fromkeys(self.feed.fields)).delete()
        return rows_loaded(rows.filter(batch=batch).count())


@register
class Surcharges(SettlementImporter):
    kind, title = feeds.SURCHARGES.kind, feeds.SURCHARGES.title
    description = "Суммы, которые поставщик получает надбавкой к цене КОМ."
    parameters = (MONTH,)
    columns = (
        PARTICIPANT,
        replace(ZONE, options=ZONE.options[:2]),
        Column.choice("kind", "Надбавка", SurchargeKind, aliases=("Вид надбавки",)),
        Column.money("amount", "Сумма, руб.", hint="Без НДС."),
    )

    def check(self, data: Table, parameters: Parameters) -> Iterator[InputError]:
        yield from data.repeats("participant", "zone", "kind")
        yield from unknown_participants(data)
        for row in data:
            if row["zone"] is PriceZone.NON_PRICE:
                yield row.error("надбавки есть только в ценовых зонах 1 и 2", "zone")
            try:
                Surcharge(zone=row["zone"], kind=row["kind"]).clean()
            except ValidationError as error:
                yield row.error(" ".join(error.messages), "zone")

    def apply(self, data: Table, parameters: Parameters, *, batch: Batch, now: datetime) -> str:
        month, holders = parameters["month"], Participant.objects.in_bulk(field_name="code")
        for code, zone, kind, amount in data.tuples():
            Surcharge.objects.update_or_create(
                month=month,
                participant=holders[code],
                zone=zone,
                kind=kind,
                defaults={"amount": amount, "batch": batch},
            )
        inputs_changed(now=now, first=month, last=month, stage=Stage.FINAL)
        return rows_loaded(len(data))

    def template(self, parameters: Parameters) -> bytes:
        """It lists last month's surcharges, without their amounts."""
        month, rows = parameters.get("month"), []
        if month:
            earlier = feeds.SURCHARGES.rows(month - 1).order_by("participant__code")
            for code, zone, kind in earlier.values_list("participant__code", "zone", "kind"):
                rows.append((code, PriceZone(zone), SurchargeKind(kind)))
        return tables.template(self.columns, rows=rows)
