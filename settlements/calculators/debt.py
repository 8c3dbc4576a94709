"""Unpaid obligations on a reporting date (Регламент контроля, clauses 2.7.2 and 2.7.3).

debt = (обязательство − требование) − (оплата + прекращение − поступление)
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal, localcontext
from functools import cache
from typing import Any

from core import jsonio
from core.calculation import Calculator, Option
from core.choices import Choice
from core.dates import Month, format_date, parse_date
from core.errors import InputError
from core.explain import Mark
from core.files import Upload
from core.jsonio import Json
from core.numbers import EXACT, round2, rub
from core.snapshot import Node
from core.tables import Column, Problems, Table, read_table
from core.tables.columns import parse_text
from core.text import fold, normalise_code, quoted
from settlements.calculators.contract_kinds import ContractKind

CLAUSE = "Регламент контроля за соблюдением Правил оптового рынка, п. 2.7.3"
FIXED_REPORTING_DATES = (date(2019, 9, 30), date(2019, 12, 1))


class Operation(Choice):
    OBLIGATION = "obligation", "Обязательство"
    CLAIM = "claim", "Требование"
    PAYMENT = "payment", "Оплата", "платёж"
    TERMINATION = "termination", "Прекращение"
    RECEIPT = "receipt", "Поступление"

    @property
    def sign(self) -> int:
        """What a rouble of it does to the debt."""
        return 1 if self in (Operation.OBLIGATION, Operation.RECEIPT) else -1


def parse_party(value: object) -> str:
    """A code as the register spells it; a name stays as it was typed."""
    text = parse_text(value)
    code = normalise_code(text)
    return code if code.isascii() and code.isalnum() else text


NUMBER = Column.text(
    "contract", "Договор", max_length=100, aliases=("Номер договора", "№ договора")
)
KIND = Column.choice("kind", "Вид договора", ContractKind, aliases=("Тип договора",))
OPERATION = Column.choice("operation", "Операция", Operation, aliases=("Вид операции",))
DATE = Column.date(
    "date", "Дата", hint="Срок платежа для обязательства и требования, для прочего — дата учёта"
)
AMOUNT = Column.money("amount", "Сумма", signed=True, hint="Положительная; сторно — с минусом")
COLUMNS = (
    Column("participant", "Участник", parse_party, aliases=("Код участника",)),
    NUMBER,
    KIND,
    Column.text("creditor", "Кредитор", required=False),
    OPERATION,
    DATE,
    AMOUNT,
)


def latest_reporting_date(today: date) -> date:
    """The last month's end that is over by this day."""
    return (Month.of(today) - 1).last_day


def total_debt(balances: Iterable[Decimal]) -> Decimal:
    """A participant's debt from its contracts' balances: an overpaid one offsets nothing."""
    with localcontext(EXACT):
        return sum((balance for balance in balances if balance > 0), Decimal("0.00"))


def read(upload: Upload, options: Mapping[str, str]) -> Any:
    try:
        given = {"on": parse_date(options["on"])} if "on" in options else {}
    except InputError as error:
        raise error.at("отчётная дата") from None
    if upload.name.lower().endswith(".json"):
        snapshot = jsonio.loads(upload.content)
        return snapshot | given if isinstance(snapshot, dict) else snapshot
    return {**given, "rows": read_table(upload, COLUMNS, allow_empty=True)}


def calculate(snapshot: Node) -> Json:
    on = snapshot.only("on", "rows")["on"].date()
    rows = snapshot["rows"]
    table = rows.value if isinstance(rows.value, Table) else _as_table(rows)
    by_participant: dict[str, list[Json]] = {code: [] for code in table.values["participant"]}
    for code, contract in _contracts(table, on):
        by_participant[code].append(contract)
    participants = []
    for code, contracts in sorted(by_participant.items()):
        contracts.sort(key=lambda contract: contract["number"])
        participants.append(
            {
                "code": code,
                "total": total_debt(contract["debt"] for contract in contracts),
                "contracts": [contract for contract in contracts if contract["debt"] > 0],
                "overpaid": [contract for contract in contracts if contract["debt"] < 0],
            }
        )
    return {"on": on, "participants": participants, "clause": CLAUSE, "mark": Mark.STATED}


def _contracts(table: Table, on: date) -> Iterator[tuple[str, Json]]:
    """The counted contracts. Numbers that differ only in how they were typed are one contract."""
    key_of = cache(fold)
    kinds: dict[tuple[str, str], ContractKind] = {}
    numbers: dict[tuple[str, str], str] = {}
    balances: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    problems = Problems()
    rows = table.tuples("participant", "contract", "kind", "operation", "date", "amount")
    with localcontext(EXACT):
        for index, (code, number, kind, operation, day, amount) in enumerate(rows):
            key = code, key_of(number)
            numbers.setdefault(key, number)
            if (known := kinds.setdefault(key, kind)) is not kind and known.counts != kind.counts:
                cause = f"выше у договора {quoted(number)} другой вид: «{known.label}»"
                problems.add(table[index].error(cause, "kind"))
            if day <= on and kind.counts:
                balances[key] += operation.sign * amount
    problems.raise_if_any()
    for key, balance in balances.items():
        yield key[0], {"number": numbers[key], "debt": round2(balance)}


def _as_table(rows: Node) -> Table:
    """Rows given as JSON objects, under the columns' keys."""
    values: dict[str, list[Any]] = {column.key: [] for column in COLUMNS}
    for row in rows:
        row.only(*values)
        for column in COLUMNS:
            cell = row[column.key]
            values[column.key].append(cell.read(column.parse) if cell or column.required else None)
    return Table(COLUMNS, values, range(1, len(values["amount"]) + 1))


def report(result: Json) -> Iterator[str]:
    yield f"Неисполненные обязательства на {format_date(result['on'])} ({CLAUSE})"
    for participant in result["participants"]:
        yield f"{participant['code']}: {rub(participant['total'])}"
        for contract in participant["contracts"]:
            yield f"  {contract['number']}: {rub(contract['debt'])}"
        for contract in participant["overpaid"]:
            yield f"  {contract['number']}: переплата {rub(-contract['debt'])}, в итог не входит"


CALCULATOR = Calculator(
    "debt",
    "Задолженность по договорам на отчётную дату",
    calculate,
    report,
    read=read,
    options=(Option("on", "отчётная дата, например 30.06.2025", required=True),),
)
