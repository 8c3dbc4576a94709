"""`orem check FILE...`"""

from collections.abc import Iterator
from datetime import date

from core.dates import format_date, parse_date
from core.files import Upload
from core.jsonio import Json
from core.text import plural
from forms_app.excel import read_package_file
from forms_app.rules import Context, Finding, Report, label_for
from forms_app.rules.context import EARLIEST_SNGO_DATE
from orem.cli.batch import add_file_arguments, answer_each
from orem.cli.parser import Parser


def main(arguments: list[str]) -> int:
    parser = Parser(prog="orem check", description="Проверка заявлений по формам 3Б1, 5 и 13Ж")
    add_file_arguments(parser)
    parser.add_argument(
        "--sngo-from",
        metavar="ДАТА",
        type=_amendment_date,
        default=EARLIEST_SNGO_DATE,
        help=f"с какого дня действует редакция с СНГО, не ранее {format_date(EARLIEST_SNGO_DATE)}",
    )
    given = parser.parse_intermixed_args(arguments)
    context = Context(sngo_from=given.sngo_from)
    return answer_each(
        given.files,
        answer=lambda upload: check_file(upload, context),
        report=_in_words,
        as_json=given.json,
    )


def check_file(upload: Upload, context: Context) -> Json:
    return read_package_file(upload).as_json(context)


def _amendment_date(text: str) -> date:
    day = parse_date(text)
    if day < EARLIEST_SNGO_DATE:
        raise ValueError(text)
    return day


def _in_words(result: Json) -> Iterator[str]:
    report = Report(tuple(map(Finding.from_json, result["findings"])))
    for finding in (*report.errors, *report.warnings):
        yield f"  {finding.severity.label}. {label_for(finding.path)}"
        yield f"    {finding.message}"
        yield f"    Основание: {finding.clause} [{finding.code}]"
    errors = plural(len(report.errors), "ошибка", "ошибки", "ошибок")
    warnings = plural(len(report.warnings), "предупреждение", "предупреждения", "предупреждений")
    verdict = "Заявление можно подавать" if report.valid else "Заявление нужно исправить"
    if "note" in result:
        yield f"  {result['note']}"
        verdict = "Форма заполнена верно" if report.valid else "Форму нужно исправить"
    yield f"  {verdict}: {errors}, {warnings}."
