"""What the page, the PDF and the command line show of a claim's result."""

from datetime import date
from decimal import Decimal
from itertools import groupby

from core.dates import Month
from core.explain import Mark
from core.jsonio import Json
from core.numbers import round2, rub
from settlements.calculators.flow import Figure, Report, ResultTable
from settlements.calculators.hours import Hour, Period
from settlements.calculators.subsidy.parameters import RUB, Issuer

SUMS = {
    "market": "Покупка на ОРЭМ",
    "grid": "Передача по ЕНЭС",
    "infrastructure": "Услуги инфраструктуры",
    "other": "Таможенные и прочие платежи",
    "costs": "Всего затрат",
    "revenue": "Доход",
    "subsidy": "Субсидия",
}


def present(result: Json) -> Report:
    return Report(
        figures=[Figure("Размер субсидии", Decimal(result["total"]), RUB)],
        conclusion=" ".join([*map(_verdict, result["allocations"]), result["note"]]).strip(),
        warnings=result["warnings"],
        tables=[
            *map(_month, result["months"]),
            _deadlines(result["deadlines"]),
            _documents(result["documents"]),
            *(_parameters(month, list(rows)) for month, rows in _by_month(result["parameters"])),
            *(_hours(month, list(series)) for month, series in _by_month(result["series"])),
        ],
    )


def _by_month(rows: list[Json]) -> "groupby[str, Json]":
    return groupby(rows, lambda row: Month.parse(row["month"]).label)


def _date(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _verdict(check: Json) -> str:
    claimed = f"За {check['year']} год — {rub(Decimal(check['claimed']))}"
    if check["within"] is None:
        return f"{claimed}."
    word, rest = ("остаток", "remaining") if check["within"] else ("превышение", "excess")
    return (
        f"{claimed} при ассигнованиях {rub(Decimal(check['allocated']))}, "
        f"{word} {rub(Decimal(check[rest]))}."
    )


def _month(month: Json) -> ResultTable:
    period = Period.of_days(*(date.fromisoformat(month[key]) for key in ("first_day", "last_day")))
    return ResultTable(
        f"Затраты и доход: {period.label}",
        ("Статья", "Сумма без НДС, ₽"),
        [(title, Decimal(month[key])) for key, title in SUMS.items()],
    )


def _deadlines(deadlines: list[Json]) -> ResultTable:
    return ResultTable(
        "Сроки",
        ("Действие", "Пункт", "Правило", "Крайняя дата", "Фактическая дата", "Срок"),
        [
            (
                each["title"],
                each["clause"],
                each["rule"],
                _date(each["due"]),
                _date(each["actual"]),
                {True: "соблюдён", False: "нарушен"}.get(each["met"]),
            )
            for each in deadlines
        ],
    )


def _documents(documents: list[Json]) -> ResultTable:
    return ResultTable(
        "Документы к заявлению",
        ("Документ", "Пункт", "Требования", "Готов"),
        [
            (
                each["title"],
                each["clause"],
                each["note"] or None,
                "да" if each["provided"] else "нет" if each["required"] else "необязателен",
            )
            for each in documents
        ],
    )


def _parameters(month: str, parameters: list[Json]) -> ResultTable:
    return ResultTable(
        f"Величина каждого параметра (п. 5 «д»): {month}, с точностью до 12 знаков",
        ("Пункт", "Обозначение", "Параметр", "Величина", "Единица", "Источник"),
        [
            (
                each["clause"],
                each["symbol"],
                ", ".join(filter(None, (each["title"], each["subject"]))),
                each["text"] or _number(Decimal(each["value"]), each["unit"]),
                each["unit"] or None,
                Issuer(each["issuer"]).label
                if each["issuer"]
                else f"расчёт, {Mark(each['mark']).label}",
            )
            for each in parameters
        ],
    )


def _number(value: Decimal, unit: str) -> Decimal:
    """Roubles show their kopecks, and their fractions of a kopeck where there are any."""
    return round2(value) if unit == RUB and round2(value) == value else value


def _hours(month: str, series: list[Json]) -> ResultTable:
    hours = sorted({hour for each in series for hour in each["values"]})
    return ResultTable(
        f"Почасовые параметры: {month}",
        ("Начало часа", *(f"{s['symbol']}, {s['unit']} (п. {s['clause']})" for s in series)),
        [
            (
                Hour.parse(hour).label,
                *(Decimal(s["values"][hour]) if hour in s["values"] else None for s in series),
            )
            for hour in hours
        ],
        appendix=True,
    )
