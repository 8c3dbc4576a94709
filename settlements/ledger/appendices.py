"""Appendices 6.1 and 6.2 to the Регламент контроля, and 8 to the Регламент финансовых расчетов."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from core.dates import format_date
from core.tables import Bold, Column, Tab, write_workbook
from documents.kinds import DEBT_AUTHORITY, SETTLEMENT_AUTHORITY, DocumentKind
from registry.models import Participant
from settlements.calculators import quarter as rule
from settlements.calculators.quarter import Cost, Quarter
from settlements.ledger.statements import Statement

_LICENSING = "в соответствии с Положением о лицензировании энергосбытовой деятельности"
_STATEMENT_TITLE = (
    "Информация о суммарном размере неисполненных обязательств",
    f"по оплате электроэнергии и мощности, предоставляемая {_LICENSING}",
)
_COUNCIL_TITLE = (
    "Отчет о суммарном размере неисполненных обязательств участников оптового рынка",
    f"по оплате электроэнергии и мощности, предоставляемый {_LICENSING}",
)
_NOTICE_TITLE = (
    "Уведомление о стоимости электрической энергии и мощности,",
    "подлежащей оплате участником оптового рынка – соискателем лицензии, лицензиатом",
    "в отчетном квартале в соответствии с договорами, заключенными на оптовом рынке",
)

STATEMENT = DocumentKind("CFR_DEBT_LICENCE", " ".join(_STATEMENT_TITLE), 5, DEBT_AUTHORITY)
COUNCIL = DocumentKind("CFR_DEBT_LICENCE_SR", " ".join(_COUNCIL_TITLE), 5, DEBT_AUTHORITY)
NOTICE = DocumentKind(
    "FINRES_PART_REPORT_QUARTER_PAYMENT_OREM", " ".join(_NOTICE_TITLE), 5, SETTLEMENT_AUTHORITY
)


@dataclass(frozen=True)
class Imprint:
    """Who makes a document and when, and what must be said of the prices under its figures."""

    sender: str
    made_on: date
    caveats: Sequence[str]


def statement(participant: Participant, figures: Statement, imprint: Imprint) -> bytes:
    def rows() -> Iterator[Sequence[Any]]:
        yield Bold((f"Итого по {participant}", *figures.totals))
        for group in figures.groups:
            yield Bold((group.name, *group.totals))
            yield from ((line.contract.number, *line.debts) for line in group.lines)

    title = (
        _STATEMENT_TITLE[0],
        str(participant),
        _STATEMENT_TITLE[1],
        "",
        f"Код участника: {participant.code}",
        f"Дата формирования отчета: {format_date(imprint.made_on)}",
    )
    first = Column.text("name", "Наименование организации / номер договора", width=52)
    columns = (first, *_debt_columns(figures.dates))
    return write_workbook(_tab("6.1", STATEMENT, title, columns, rows(), imprint))


def council_report(
    debts: Mapping[Participant, Sequence[Decimal]], dates: Sequence[date], imprint: Imprint
) -> bytes:
    title = (*_COUNCIL_TITLE, "", f"Дата формирования отчета: {format_date(imprint.made_on)}")
    columns = (
        Column.integer("number", "№", width=6),
        Column.text("name", "Наименование участника оптового рынка", width=46),
        Column.code("code", "Код участника", width=17),
        *_debt_columns(dates),
    )
    rows = (
        (number, str(participant), participant.code, *amounts)
        for number, (participant, amounts) in enumerate(debts.items(), 1)
    )
    return write_workbook(_tab("6.2", COUNCIL, title, columns, rows, imprint))


def notice(participant: Participant, quarter: Quarter, cost: Cost, imprint: Imprint) -> bytes:
    """The prescribed sheet, and a second one that shows how its one figure came about."""
    title = (*_NOTICE_TITLE, "", f"Отправитель: {imprint.sender}", f"Получатель: {participant}")
    total = "Стоимость электрической энергии и мощности, подлежащая оплате (S опт), руб."
    columns = (
        Column.integer("year", "Год", width=8),
        Column.integer("quarter", "Квартал", width=10),
        Column.code("code", "Код участника", width=17),
        Column.text("name", "Наименование участника", width=42),
        Column.text("inn", "ИНН участника", width=16),
        Column.money("total", total, width=32),
    )
    who = (participant.code, str(participant), participant.inn)
    row = (quarter.year, quarter.number, *who, cost.total)
    note = "Формула восстановлена по пояснениям к п. 29.1.1 и не сверена с полным текстом."
    amounts = {
        "advance": "Аванс месяца",
        "previous_actual": "Стоимость прошлого месяца",
        "previous_advance": "Аванс прошлого месяца",
        "final": "Доплата за прошлый месяц",
        "payable": "К оплате",
    }
    working = Tab(
        "Расчёт",
        ("Месяц", "Вид договора", *(Column.money(*pair, width=20) for pair in amounts.items())),
        [(x.month, x.kind, *(getattr(x, key) for key in amounts)) for x in cost.lines],
        title=(f"Расчёт за {quarter.label}, руб.", f"К оплате: {rule.FORMULA}.", note),
        total=("Итого", *[None] * len(amounts), cost.total),
    )
    return write_workbook(_tab("8", NOTICE, title, columns, [row], imprint, note), working)


def _debt_columns(dates: Sequence[date]) -> Iterator[Column]:
    for day in dates:
        title = (
            "Суммарный размер неисполненных обязательств по оплате электрической энергии "
            f"и мощности по состоянию на {format_date(day)}, руб."
        )
        yield Column.money(day.isoformat(), title, width=30)


def _tab(
    number: str,
    kind: DocumentKind,
    title: Sequence[str],
    columns: Sequence[Column],
    rows: Iterable[Sequence[Any]],
    imprint: Imprint,
    *notes: str,
) -> Tab:
    name = f"Приложение {number}"
    remarks = (f"{name}. Код формы: {kind.code}", *notes, *imprint.caveats)
    return Tab(name, columns, rows, title=title, notes=remarks)
