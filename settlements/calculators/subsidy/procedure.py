"""Clauses 2, 5 to 7 and 58: the allocation, the documents and the deadlines."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from core.dates import FIRST_YEAR, LAST_YEAR, Month, format_date
from core.jsonio import Json
from core.numbers import round2, rub
from core.snapshot import Node
from core.tables.problems import Problems
from core.text import plural
from core.workdays import Calendar
from settlements.calculators.subsidy.inputs import Table
from settlements.calculators.subsidy.parameters import RECIPIENT, Number, Parameter, cite_clauses

ALLOCATION = Parameter(
    "thousand_rub", "", "Бюджетные ассигнования", "тыс. ₽", "2", RECIPIENT, Number(places=5)
)

EVENTS = {
    "agreement": "Заключено соглашение",
    "certificates_requested": "Организации получили запрос справок",
    "certificates_issued": "Справки выданы",
    "extract_issued": "Выдана выписка из ЕГРЮЛ",
    "application_sent": "Заявление направлено",
    "application_received": "Минэнерго получило заявление",
    "decision": "Принято решение",
    "payment": "Субсидия перечислена",
    "refund_demanded": "Получено требование о возврате",
    "refund": "Средства возвращены",
}


@dataclass(frozen=True)
class Deadline:
    """`event` is due within so many working days after `start`, or before it if negative."""

    event: str
    title: str
    clause: str
    working_days: int
    start: str


DEADLINES = (
    Deadline("certificates_issued", "Выдача справок", "5 «д»", 5, "certificates_requested"),
    Deadline("extract_issued", "Дата выписки из ЕГРЮЛ", "5 «а»", -20, "application_sent"),
    Deadline("application_sent", "Подача заявления", "5", 10, "agreement"),
    Deadline("decision", "Решение и уведомление о нём", "6", 10, "application_received"),
    Deadline("payment", "Перечисление субсидии", "7", 10, "decision"),
    Deadline("refund", "Возврат средств при нарушении", "58", 20, "refund_demanded"),
)
SEQUENCES = (
    ("agreement", "application_sent", "application_received", "decision", "payment"),
    ("certificates_requested", "certificates_issued"),
    ("extract_issued", "application_sent"),
    ("refund_demanded", "refund"),
)


@dataclass(frozen=True)
class Document:
    key: str
    clause: str
    title: str
    note: str = ""
    required: bool = True


_SIGNED = "Подписывают руководитель и главный бухгалтер (при наличии)."
# fmt: off
DOCUMENTS = (
    Document("application", "5", "Заявление о предоставлении субсидии",
             "В произвольной форме, за подписью руководителя."),
    Document("extract", "5 «а»", "Заверенная выписка из ЕГРЮЛ",
             "Если её нет, Минэнерго запросит её само.", required=False),
    Document("standing", "5 «б»", "Справка о соответствии получателя требованиям",
             "Нет долгов по налогам и просрочки перед бюджетом; нет реорганизации, ликвидации и "
             "банкротства; получатель не иностранное лицо, а доля офшоров не выше 50 %; нет иных "
             f"федеральных средств на те же цели. {_SIGNED}"),
    Document("costs", "5 «в»", "Заверенные копии документов о затратах, поставке и доходах"),
    Document("bank_details", "5 «г»", "Справка с банковскими реквизитами", _SIGNED),
    Document("calculation", "5 «д»", "Расчёт субсидии с величиной каждого параметра"),
    Document("ats", "5 «д»", "Справка коммерческого оператора (АТС)"),
    Document("cfr", "5 «д»", "Справка расчётной организации (ЦФР)"),
    Document("so", "5 «д»", "Справка системного оператора (СО)"),
    Document("fsk", "5 «д»", "Справка организации по управлению ЕНЭС (ФСК)"),
    Document("no_debt", "5 «е»", "Заверенные копии документов об отсутствии долгов на рынке"),
    Document("customs_paid", "5 «е»", "Копии документов об оплате таможенных и иных платежей"),
    Document("powers", "5 «ж»", "Копии документов о полномочиях подписавших и заверивших лиц"),
    Document("standing_again", "5", "Повторная справка о соответствии требованиям",
             "Представляется в месяце, в котором планируется выплата, с учётом срока по п. 6."),
)
# What each certificate holds for any month, and what it adds for a part of one.
CERTIFIED_CLAUSES = {
    "ats": ("14, 24, 28–31, 33–36, 46, 50", "16–20, 25, 26, 54"),
    "cfr": ("48, 50", ""),
    "so": ("52", ""),
    "fsk": ("37, 39, 40, 42", "13, 26, 38, 41"),
}
# fmt: on


class Procedure:
    """What the claim says of its own course. All of it is optional."""

    KEYS = ("allocations", "dates", "documents")

    def __init__(self, root: Node, calendar: Calendar, problems: Problems) -> None:
        self.calendar = calendar
        self.dates: dict[str, date] = {}
        self.provided: dict[str, bool] = {}
        self.allocations = Table(
            root["allocations"], problems, _year_with_allocation, ("year",), (ALLOCATION,)
        )
        with problems.collect():
            for key, node in root["dates"].only(*EVENTS).items():
                with problems.collect():
                    self.dates |= {key: node.date()} if node else {}
            self._check_order(root["dates"], problems)
        with problems.collect():
            for key, node in root["documents"].only(*(each.key for each in DOCUMENTS)).items():
                with problems.collect():
                    self.provided[key] = bool(node) and node.flag()

    def _check_order(self, dates: Node, problems: Problems) -> None:
        for sequence in SEQUENCES:
            known = [event for event in sequence if event in self.dates]
            for earlier, later in pairwise(known):
                if self.dates[later] < self.dates[earlier]:
                    cause = (
                        f"«{EVENTS[later]}» ({format_date(self.dates[later])}) не может быть "
                        f"раньше, чем «{EVENTS[earlier]}» ({format_date(self.dates[earlier])})"
                    )
                    problems.add(dates[later].error(cause))

    def against_allocations(self, claimed: Mapping[int, Decimal]) -> list[Json]:
        """Each year of supply has its own allocation, and none covers another's excess."""
        years = []
        for year, amount in sorted(claimed.items()):
            check: Json = dict.fromkeys(("allocated", "remaining", "excess", "within"))
            if year in self.allocations:
                limit = Fraction(self.allocations[year].values[ALLOCATION.key] or 0) * 1000
                room = limit - Fraction(amount)
                check = {
                    "allocated": round2(limit),
                    "remaining": round2(max(room, Fraction(0))),
                    "excess": round2(max(-room, Fraction(0))),
                    "within": room >= 0,
                }
            years.append({"year": year, "claimed": amount, **check})
        return years

    def deadlines(self) -> list[Json]:
        return [self._deadline(deadline) for deadline in DEADLINES]

    def _deadline(self, rule: Deadline) -> Json:
        start, actual = self.dates.get(rule.start), self.dates.get(rule.event)
        due = start and self.calendar.add(start, rule.working_days)
        days = plural(abs(rule.working_days), "рабочий день", "рабочих дня", "рабочих дней")
        is_latest = rule.working_days > 0
        return {
            "key": rule.event,
            "title": rule.title,
            "clause": rule.clause,
            "rule": (
                f"не позднее чем через {days} после" if is_latest else f"не ранее чем за {days} до"
            )
            + f" события «{EVENTS[rule.start]}»",
            "start": start,
            "due": due,
            "actual": actual,
            "met": (actual <= due if is_latest else actual >= due) if actual and due else None,
            "provisional": any(map(self.calendar.is_provisional, filter(None, (start, due)))),
        }

    def checklist(self, *, has_part: bool) -> list[Json]:
        return [
            {
                "key": document.key,
                "clause": document.clause,
                "title": document.title,
                "note": self._note(document, has_part),
                "required": document.required,
                "provided": self.provided.get(document.key, False),
            }
            for document in DOCUMENTS
        ]

    def _note(self, document: Document, has_part: bool) -> str:
        if document.key in CERTIFIED_CLAUSES:
            always, for_part = CERTIFIED_CLAUSES[document.key]
            extra = f"; для части месяца также пп. {for_part}" if has_part and for_part else ""
            return f"Параметры {cite_clauses(always)}{extra}."
        if document.key == "standing" and "agreement" in self.dates:
            as_of = format_date((Month.of(self.dates["agreement"]) - 1).first_day)
            return f"По состоянию на {as_of} или на дату оформления. {document.note}"
        return document.note


def warnings(allocations: list[Json], deadlines: list[Json]) -> Iterator[str]:
    for check in allocations:
        if check["within"] is None:
            yield f"Ассигнования за {check['year']} год не указаны, сверка с ними не выполнена."
        elif not check["within"]:
            yield (
                f"Субсидия за {check['year']} год превышает ассигнования на "
                f"{rub(check['excess'])}, а предоставляется только в их пределах (п. 2)."
            )
    for deadline in deadlines:
        if deadline["met"] is False:
            yield (
                f"{deadline['title']}: срок по п. {deadline['clause']} не соблюдён. Крайняя дата — "
                f"{format_date(deadline['due'])}, фактическая — {format_date(deadline['actual'])}."
            )
        if deadline["provisional"]:
            yield f"{deadline['title']}: срок предварительный, календарь этого года не подтверждён."


def _year_with_allocation(row: Node) -> int:
    if not FIRST_YEAR <= (year := row["year"].integer()) <= LAST_YEAR:
        raise row["year"].error(f"год должен быть от {FIRST_YEAR} до {LAST_YEAR}")
    if not row[ALLOCATION.key]:
        raise row[ALLOCATION.key].error(f"не указаны ассигнования за {year} год")
    return year
