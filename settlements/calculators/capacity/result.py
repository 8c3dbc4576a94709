"""A settlement as the JSON of `orem calc capacity`, and as a Russian report."""

from collections.abc import Iterator
from itertools import islice

from core.jsonio import Json
from core.numbers import format_number, mw, rub
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.settlement import Settlement
from settlements.calculators.capacity.vocabulary import Contract, Stage, pool_name
from settlements.calculators.payment_dates import report_dates

REPORTED_LINES = 200


def as_json(settlement: Settlement) -> Json:
    result = {
        "month": settlement.snapshot.month,
        "stage": settlement.snapshot.stage,
        "payment_dates": settlement.dates.as_json(),
        "index": settlement.index,
        "zone_prices": settlement.zone_prices,
        "advance_prices": settlement.advance_prices,
        "generators": [
            vars(sale) | {"delivered_difference_mw": sale.delivered_mw - sale.computed_mw}
            for sale in settlement.generators
        ],
        "advance_claims": [vars(claim) for claim in settlement.claims],
        "excluded": [vars(row) for row in settlement.excluded],
        "warnings": [vars(notice) for notice in settlement.warnings],
        "totals": [vars(total) for total in settlement.lines.totals],
    }
    if settlement.snapshot.stage is Stage.ADVANCE:
        published = settlement.published_advances
        result["published_advances"] = {
            "dates": list(published.dates),
            "pools": [vars(pool) for pool in published.pools],
        }
    return result | {"lines": settlement.lines}


def report(result: Json) -> Iterator[str]:
    yield f"{result['stage'].label} за мощность, {result['month'].label}. Суммы без НДС."
    yield "Часть формул восстановлена по обозначениям и не сверена с полным текстом регламента."
    yield from report_dates(result["payment_dates"])
    if result["index"] is not None:
        yield f"Коэффициент индексации: {format_number(result['index'])}"
    for title, key in (("Цена", "zone_prices"), ("Авансовая цена", "advance_prices")):
        for zone, price in result[key].items():
            yield f"{title} в зоне {zone}: {rub(price)}/МВт"

    final = result["stage"] is Stage.FINAL
    yield from _section("Генераторы", [_sale(row) for row in result["generators"]])
    yield from _section(
        "Не участвуют", [f"{row['gtp']}: {row['reason'].label}" for row in result["excluded"]]
    )
    yield from _section(
        "Итоги", [_money(row, [row["advances"]], final) for row in result["totals"]]
    )
    lines = result["lines"]
    yield from _section(
        "Обязательства",
        [
            f"{line['buyer']} → {line['supplier']}, {_money(line, line['advances'], final)}"
            for line in islice(lines, REPORTED_LINES)
        ],
    )
    if len(lines) > REPORTED_LINES:
        yield f"  Показано {REPORTED_LINES} строк из {len(lines)}. Все строки выводит ключ --json."
    yield from _section("Предупреждения", [row["message"] for row in result["warnings"]])


def _section(title: str, rows: list[str]) -> Iterator[str]:
    if rows:
        yield f"\n{title}:"
        yield from (f"  {row}" for row in rows)


def _sale(row: Json) -> str:
    text = (
        f"{row['gtp']} ({row['contract'].label}): поставлено {mw(row['delivered_mw'])}, "
        f"продано {mw(row['sold_mw'])} по {rub(row['price'])}/МВт на {rub(row['amount'])}"
    )
    if row["bought_mw"]:
        text += f", куплено {mw(row['bought_mw'])} на {rub(row['purchase_cost'])}"
    return text


def _money(row: Json, advances: list, final: bool) -> str:
    pool = pool_name(PriceZone(row["zone"]), Contract(row["contract"]))
    paid = f"авансы {' и '.join(map(rub, advances))}"
    if not final:
        return f"{pool}: {paid}"
    return f"{pool}: стоимость {rub(row['amount'])}, {paid}, итог {rub(row['final'])}"
