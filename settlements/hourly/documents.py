"""A calculation as a PDF and as a spreadsheet."""

from core.explain import Mark
from core.tables import Tab, write_workbook
from documents.pdf import render_pdf
from settlements.hourly.presentation import Account


def as_pdf(account: Account) -> bytes:
    calculation = account.calculation
    context = {"account": account, "calculation": calculation, "title": calculation.flow.title}
    return render_pdf("hourly/print/calculation.html", context)


def as_xlsx(account: Account) -> bytes:
    calculation, report = account.calculation, account.report
    summary = [
        *((figure.label, figure.value, figure.unit) for figure in report.figures),
        *([("Вывод", report.conclusion)] if report.conclusion else []),
        *(("Внимание", warning) for warning in account.warnings),
        *account.facts,
        ("SHA-256 снимка данных", calculation.digest),
    ]
    steps = [
        (
            s["title"],
            s["subject"],
            s["formula"],
            s["numbers"],
            s["result"],
            s["clause"],
            Mark(s["mark"]),
        )
        for s in account.steps
    ]
    return write_workbook(
        Tab(
            "Итог",
            ("Показатель", "Значение", "Единица"),
            summary,
            title=(calculation.flow.title, str(calculation)),
        ),
        Tab(
            "Формулы",
            ("Величина", "Для чего", "Формула", "В числах", "Результат", "Пункт", "Статус формулы"),
            steps,
        ),
        *(
            Tab(shown.table.title, shown.table.columns, shown.table.rows, title=[shown.table.title])
            for shown in (*account.tables, *account.appendices)
        ),
        *(
            Tab(f"Данные. {t.title}", t.columns, t.rows, title=[f"Исходные данные: {t.title}"])
            for t in (shown.table for shown in account.inputs)
        ),
    )
