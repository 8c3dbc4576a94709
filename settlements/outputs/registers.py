"""Registers of payments: each participant's own, and the whole market's for the clearing centre."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from operator import attrgetter
from typing import Any

from documents.kinds import SETTLEMENT_AUTHORITY, DocumentKind
from registry.models import Participant
from settlements.calculators.capacity.vocabulary import Contract
from settlements.models import Run
from settlements.outputs.report import RECONSTRUCTED, Report, Section, money, number, text
from settlements.payments import Payment, Total, differences, payments_of, totals

ADVANCE_REGISTER, FINAL_REGISTER, CLEARING_REGISTER = (
    DocumentKind(code, title, authority_oid=SETTLEMENT_AUTHORITY)
    for code, title in (
        ("OREM_ADVANCE_REGISTER", "Реестр авансовых обязательств и требований"),
        ("OREM_FINAL_REGISTER", "Реестр итоговых обязательств и требований"),
        ("OREM_CLEARING_REGISTER", "Реестр платежей для ЦФР"),
    )
)
_AMOUNTS = (money("Сумма без НДС"), money("НДС"), money("Всего с НДС"))
_CONTRACT, _DUE = text("Договор", 25), text("Дата платежа", 10)
_LABELS = {contract.value: contract.label for contract in Contract}


def participant_register(run: Run, participant: Participant) -> Report | None:
    payments = list(payments_of(run, participant))
    changes = _changes(run, participant)
    names = dict(Participant.objects.values_list("code", "short_name"))

    def listing(title: str, rows: Iterable[Payment], side: str, note: str = "") -> Section:
        other, label = ("supplier", "Поставщик") if side == "buyer" else ("buyer", "Покупатель")
        own = [payment for payment in rows if getattr(payment, side) == participant.code]
        own.sort(key=attrgetter("due_on", "zone", "contract", other))
        return Section(
            title,
            (_CONTRACT, text(label), _DUE, *_AMOUNTS),
            [(p.contract_number, names[getattr(p, other)], p.due_on, *_sums(p)) for p in own],
            ("Итого", "", "", *_sums(_total(own))),
            note,
        )

    sections = [
        payment_summary(payments, participant),
        listing("Обязательства", payments, "buyer"),
        listing("Требования", payments, "supplier"),
    ]
    if run.replaces:
        note, changed = _against(run.replaces), list(changes)
        sections += [
            listing("Изменение обязательств", changed, "buyer", note),
            listing("Изменение требований", changed, "supplier", note),
        ]
    kind = FINAL_REGISTER if run.is_final else ADVANCE_REGISTER
    return Report(kind, run, participant, sections, payment_notes(run)) if any(sections) else None


def payment_summary(payments: Iterable[Payment], participant: Participant) -> Section:
    """Which way money moves on each date, as the participant's page has it."""
    moves: dict[tuple[date, str], list[Payment]] = defaultdict(list)
    for payment in payments:
        pays = (payment.buyer == participant.code) == (payment.kopecks > 0)
        moves[payment.due_on, "К оплате" if pays else "К получению"].append(
            payment._replace(kopecks=abs(payment.kopecks), vat_kopecks=abs(payment.vat_kopecks))
        )
    rows = []
    for keys, own in sorted(moves.items()):
        by_kind = totals(own, lambda payment: _LABELS[payment.contract])
        if len(by_kind) > 1:
            by_kind["Все договоры"] = _total(own)
        rows += [(*keys, kind, *_sums(total)) for kind, total in by_kind.items()]
    columns = _DUE, text("Направление", 15), text("Вид договора"), *_AMOUNTS
    return Section("Платежи по датам", columns, rows, note="Возвраты учтены по их направлению.")


def clearing_register(run: Run) -> Report:
    """Up to a million payments, so they are read once for the totals and again for the listing."""
    names = dict(Participant.objects.values_list("code", "short_name"))
    by_date: dict[tuple[date, str, str], Total] = defaultdict(Total)
    paid: dict[str, Total] = defaultdict(Total)
    received: dict[str, Total] = defaultdict(Total)
    whole = Total()
    for payment in payments_of(run):
        by_date[payment.due_on, payment.zone, _LABELS[payment.contract]].add(payment)
        paid[payment.buyer].add(payment)
        received[payment.supplier].add(payment)
        whole.add(payment)

    def listing(title: str, rows: Iterable[Payment], total: Total, note: str = "") -> Section:
        return Section(
            title,
            (_CONTRACT, text("Покупатель", 10), text("Поставщик", 10), _DUE, *_AMOUNTS),
            ((p.contract_number, p.buyer, p.supplier, p.due_on, *_sums(p)) for p in rows),
            ("Итого", "", "", "", *_sums(total)),
            note,
            total.count,
        )

    sections = [
        Section(
            "Платежи по датам",
            (_DUE, text("Зона", 10), text("Вид договора"), number("Платежей"), *_AMOUNTS),
            [(*keys, total.count, *_sums(total)) for keys, total in sorted(by_date.items())],
            ("Итого", "", "", whole.count, *_sums(whole)),
        ),
        Section(
            "Итоги участников",
            (text("Код", 10), text("Участник"), money("Платит с НДС"), money("Получает с НДС")),
            [
                (code, names[code], paid[code].total, received[code].total)
                for code in sorted({*paid, *received})
            ],
            ("Итого", "", whole.total, whole.total),
        ),
        listing("Платежи", payments_of(run), whole),
    ]
    if run.replaces:
        total = _total(_changes(run))
        sections.append(listing("Изменения", _changes(run), total, _against(run.replaces)))
    return Report(CLEARING_REGISTER, run, None, sections, payment_notes(run))


def payment_notes(run: Run) -> list[str]:
    notes = [f"НДС по ставке {run.vat_percent} % начислен на каждый платёж и округлён до копейки."]
    if run.is_final:
        notes.append(
            "Итоговый платёж — стоимость мощности за вычетом авансов. "
            "Отрицательную сумму поставщик возвращает покупателю."
        )
    if run.summary["payment_dates"]["provisional"]:
        notes.append("Производственный календарь не утверждён, поэтому даты предварительные.")
    return [*notes, RECONSTRUCTED]


def _changes(run: Run, participant: Participant | None = None) -> Iterator[Payment]:
    if run.replaces:
        yield from differences(
            payments_of(run, participant), payments_of(run.replaces, participant)
        )


def _against(earlier: Run) -> str:
    return f"Разница с расчётом № {earlier.number}. В суммах выше она уже учтена."


def _total(payments: Iterable[Payment]) -> Total:
    return totals(payments, lambda _: None).get(None, Total())


def _sums(of: Payment | Total) -> tuple[Any, ...]:
    return of.amount, of.vat, of.total
