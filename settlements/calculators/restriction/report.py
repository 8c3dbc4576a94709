"""What is shown of a restriction's result."""

from decimal import Decimal

from core.dates import Month
from core.jsonio import Json
from core.numbers import mw
from settlements.calculators.flow import Chart, Figure, Report, ResultTable
from settlements.calculators.hours import Period
from settlements.calculators.restriction.formulas import HOURS_IN_MONTH, HOURS_IN_TEST


def present(result: Json) -> Report:
    actual = "Фактическое ограничение" + (" блока" if result["method"] == "block" else "")
    figures = [
        Figure(label, Decimal(result[key]), "МВт")
        for key, label in (
            ("registered_mw", "Ограничение к регистрации"),
            ("declared_mw", "Заявлено"),
            ("base_mw", "Зарегистрировано год назад"),
            ("actual_mw", actual),
        )
        if result[key] is not None
    ]
    if result["method"] == "none":
        conclusion = "Заявленное ограничение не ниже прошлогоднего и подтверждения не требует."
        return Report(figures, conclusion, result["warnings"])
    proofs = ResultTable(
        "Учтённые часы",
        ("Основание", "Часов", "Средняя мощность, МВт"),
        [(p["subject"].capitalize(), p["hours"], Decimal(p["mean_mw"])) for p in result["proofs"]],
    )
    return Report(figures, _conclusion(result), result["warnings"], [proofs], _chart(result))


def _conclusion(result: Json) -> str:
    threshold, longest = mw(Decimal(result["threshold_mw"])), result["longest_run_hours"]
    if result["method"] == "gtp":
        facts = (
            f"Выработка была не ниже {threshold} в течение {result['qualifying_hours']} ч за месяц "
            f"и {longest} ч подряд при испытаниях; достаточно {HOURS_IN_MONTH} ч за месяц "
            f"или {HOURS_IN_TEST} ч подряд."
        )
    elif result["proofs"]:
        verdict = "не ниже" if result["confirmed"] else "ниже"
        facts = f"Средняя мощность блока при испытании {verdict} {threshold}."
    else:
        facts = f"Самое долгое испытание длилось {longest} ч, а нужно не менее {HOURS_IN_TEST} ч."
    if result["confirmed"]:
        return f"Заявленное ограничение подтверждено. {facts}"
    return f"Заявленное ограничение не подтверждено, регистрируется прошлогоднее. {facts}"


def _chart(result: Json) -> Chart:
    month = Month.parse(result["month"])
    return Chart(
        title=f"Выработка по часам, {month.label}",
        series="Выработка блока" if result["method"] == "block" else "Выработка ГТП",
        unit="МВт",
        labels=[f"{hour.day:%d.%m}" for hour in Period.of_months(month).hours],
        values=[None if value is None else Decimal(value) for value in result["hourly_mw"]],
        threshold=Decimal(result["threshold_mw"]),
        marked=frozenset(result["proving_hours"]),
        marked_label="Часы, подтвердившие ограничение",
    )
