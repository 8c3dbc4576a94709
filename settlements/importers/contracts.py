from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from core.dates import Month
from core.errors import InputError
from core.imports.importer import Parameters, register
from core.imports.models import Batch
from core.tables import Column, Table
from core.tables.table import Row
from settlements.calculators.capacity.vocabulary import Contract
from settlements.importers.base import GTP, SettlementImporter, gtp_ids, rows_loaded, unknown_gtps
from settlements.models import Standing, SupplyContract
from settlements.services.staleness import inputs_changed


@register
class Contracts(SettlementImporter):
    kind, title = "contracts", "Договоры поставки мощности"
    description = (
        "По строке на каждый период поставки. Строка заменяет договор той же ГТП "
        "с тем же началом поставки."
    )
    columns = (
        GTP,
        Column.choice("kind", "Вид договора", Contract, aliases=("Договор",)),
        Column.text("number", "Номер договора", max_length=100, required=False),
        Column.date("starts_on", "Начало поставки", hint="1-е число месяца."),
        Column.date("ends_on", "Окончание поставки", required=False, hint="Последний день месяца."),
        Column.decimal("contract_mw", "Объём по договору, МВт", places=3),
        Column.decimal(
            "price",
            "Цена, руб./МВт",
            required=False,
            hint="В месяц, без НДС. Не указывается для КОМ и нерегулируемых цен.",
        ),
        Column.choice(
            "standing", "Достоверность", Standing, required=False, hint="Пустая — подтверждено."
        ),
    )

    def check(self, data: Table, parameters: Parameters) -> Iterator[InputError]:
        yield from unknown_gtps(data, generation=True)
        yield from data.repeats("gtp", "starts_on")
        periods: dict[str, dict[date, SupplyContract]] = defaultdict(dict)
        for stored in SupplyContract.objects.select_related("gtp"):
            periods[stored.gtp.code][stored.starts_on] = stored
        for row in data:
            periods[row["gtp"]][row["starts_on"]] = _contract(row)
        for row in data:
            others = [c for start, c in periods[row["gtp"]].items() if start != row["starts_on"]]
            for key, cause in _contract(row).faults(others).items():
                yield row.error(cause, key)

    def apply(self, data: Table, parameters: Parameters, *, batch: Batch, now: datetime) -> str:
        ids = gtp_ids()
        SupplyContract.objects.bulk_create(
            (_contract(row, gtp_id=ids[row["gtp"]], batch=batch) for row in data),
            update_conflicts=True,
            unique_fields=("gtp", "starts_on"),
            update_fields=(
                "kind",
                "number",
                "ends_on",
                "contract_mw",
                "price",
                "standing",
                "batch",
            ),
        )
        inputs_changed(now=now, first=Month.of(min(data.values["starts_on"])))
        return rows_loaded(len(data))


def _contract(row: Row, **more: object) -> SupplyContract:
    values = {key: value for key, value in row.as_dict().items() if value is not None}
    del values["gtp"]
    return SupplyContract(**values, **more)
