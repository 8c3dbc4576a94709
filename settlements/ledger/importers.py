"""The files that feed the ledger and the quarter's cost."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from core.errors import InputError
from core.files import Upload
from core.imports.importer import Importer, Parameters, Preview, register
from core.imports.models import Batch
from core.models import User
from core.tables import Column, Problems, Table
from core.text import plural
from registry.models import Participant
from settlements.calculators import debt
from settlements.calculators.quarter import ZERO, check_advance
from settlements.ledger.models import MonthlyPurchase, Posting
from settlements.ledger.operations import Operations, parse_amount
from settlements.ledger.services import postings
from settlements.ledger.services.entries import BOOKKEEPERS, reverse_posting

PARTICIPANT = Column.code("participant", "Участник", aliases=("Код участника", "Плательщик"))
AMOUNT = replace(debt.AMOUNT, parse=parse_amount)
CREDITOR = Column.text(
    "creditor",
    "Кредитор",
    required=False,
    hint="Код участника или наименование. Нужен для нового договора и после уступки",
)
REFERENCE = Column.text(
    "reference",
    "Документ",
    max_length=100,
    aliases=("Номер документа", "№ документа", "Платёжное поручение"),
    hint="Документ с той же датой и суммой по тому же договору второй раз не принимается",
)
BANK_OPERATIONS = (debt.Operation.PAYMENT, debt.Operation.RECEIPT)


def parse_bank_operation(value: object) -> debt.Operation:
    if (operation := debt.Operation.parse(value)) not in BANK_OPERATIONS:
        raise InputError(f"в выписке бывают оплата и поступление, а не «{operation.label}»")
    return operation


@register
class OperationsImporter(Importer):
    kind = "ledger-operations"
    title = "Операции по договорам"
    description = "Обязательства, требования и расчёты по другим рынкам: РД, РСВ, БР и прочим."
    roles = BOOKKEEPERS
    columns: Sequence[Column] = (
        PARTICIPANT,
        debt.NUMBER,
        debt.KIND,
        CREDITOR,
        debt.OPERATION,
        debt.DATE,
        AMOUNT,
        replace(REFERENCE, required=False),
    )
    reversible = True
    opens_contracts = True

    def read(self, upload: Upload, parameters: Parameters, problems: Problems) -> Operations:
        table = super().read(upload, parameters, problems)
        return Operations(table, opens_contracts=self.opens_contracts)

    def lock(self) -> None:
        postings.lock()

    def fingerprint(self, data: Operations) -> str:
        return data.fingerprint()

    def check(self, data: Operations, parameters: Parameters) -> Iterable[InputError]:
        return data.check()

    def preview(self, data: Operations, parameters: Parameters) -> Preview:
        return replace(super().preview(data.table, parameters), facts=data.facts())

    def apply(
        self, data: Operations, parameters: Parameters, *, batch: Batch, now: datetime
    ) -> str:
        with postings.posting(
            key=f"import:{batch.pk}",
            source=Posting.Source.IMPORT,
            title=f"{self.title}, загрузка № {batch.pk}",
            url=batch.get_absolute_url(),
            batch=batch,
            user=batch.uploaded_by,
            now=now,
        ) as posting:
            data.write(posting)
        return f"Внесено в учёт: {plural(len(data.table), 'запись', 'записи', 'записей')}."

    def reverse(self, batch: Batch, *, reason: str, user: User, now: datetime) -> None:
        reverse_posting(posting=Posting.objects.get(batch=batch), reason=reason, user=user, now=now)


@register
class BankPaymentsImporter(OperationsImporter):
    kind = "bank-payments"
    title = "Платежи по выписке банка"
    description = "Оплата по договорам, которые уже есть в учёте, в том числе из расчётов мощности."
    columns = (
        PARTICIPANT,
        debt.NUMBER,
        replace(debt.DATE, hint="Дата учёта платежа", aliases=("Дата платежа", "Дата учёта")),
        AMOUNT,
        REFERENCE,
        replace(
            debt.OPERATION,
            parse=parse_bank_operation,
            options=[operation.label for operation in BANK_OPERATIONS],
            required=False,
            hint="Если не указана — оплата. Поступление — возврат денег участнику",
        ),
        replace(CREDITOR, hint="Нужен, только если платёж получил новый кредитор после уступки"),
    )
    opens_contracts = False


@register
class PurchasesImporter(Importer):
    kind = MonthlyPurchase.IMPORT
    title = "Покупки по месяцам"
    description = (
        "Авансы и фактическая стоимость для квартального уведомления (приложение 8). "
        "Строка заменяет прежнюю с тем же участником, видом договора и месяцем."
    )
    roles = BOOKKEEPERS
    columns = (
        PARTICIPANT,
        debt.KIND,
        Column.month("month", "Месяц"),
        Column.money("advance", "Аванс", required=False, hint="Без НДС; пусто — аванса нет"),
        Column.money("actual", "Фактическая стоимость", required=False, hint="Без НДС"),
        Column.share("vat_rate", "Ставка НДС", aliases=("НДС",)),
    )
    replaces = True

    def check(self, data: Table, parameters: Parameters) -> Iterator[InputError]:
        codes = set(Participant.objects.values_list("code", flat=True))
        from_runs = set(MonthlyPurchase.objects.exclude(series="").values_list("kind", "month"))
        for row in data:
            if row["participant"] not in codes:
                yield row.error(f"участника {row['participant']} нет в реестре", "participant")
            if (row["kind"], row["month"]) in from_runs:
                yield row.error("эти суммы берутся из опубликованного расчёта за месяц", "kind")
            if row["advance"] is None and row["actual"] is None:
                yield row.error("не указаны ни аванс, ни фактическая стоимость")
            try:
                check_advance(row["kind"], row["advance"])
            except InputError as error:
                yield row.error(error.cause, "advance")
        yield from data.repeats("participant", "kind", "month")

    def apply(self, data: Table, parameters: Parameters, *, batch: Batch, now: datetime) -> str:
        ids = dict(Participant.objects.values_list("code", "pk"))
        MonthlyPurchase.objects.bulk_create(
            (
                MonthlyPurchase(
                    participant_id=ids[code],
                    kind=kind,
                    month=month,
                    advance=advance or ZERO,
                    actual=actual or ZERO,
                    vat_rate=vat_rate,
                    batch=batch,
                )
                for code, kind, month, advance, actual, vat_rate in data.tuples()
            ),
            update_conflicts=True,
            unique_fields=("month", "participant", "kind", "series"),
            update_fields=("advance", "actual", "vat_rate", "batch"),
        )
        return f"Принято: {plural(len(data), 'строка', 'строки', 'строк')}."
