"""`orem check` and `orem calc`. Each calculator of the catalogue becomes a route by itself."""

from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers as s

from core import jsonio
from core.calculation import Calculator
from core.jsonio import Json
from forms_app.excel import read_package_file
from forms_app.excel.package_file import LIMITS
from forms_app.selectors import rules_context
from orem.api import package, shapes
from orem.api.base import FileEndpoint, operation
from orem.api.scopes import Scope
from orem.api.wire import Input, encoded

SECTION = "Проверка и калькуляторы"


class FileReport(shapes.Report):
    scope = s.CharField(help_text="Что проверено: весь пакет (package) или одна форма (form_13zh)")
    note = s.CharField(required=False)


class Validate(FileEndpoint):
    max_bytes = LIMITS.file_bytes

    @operation(
        "validate",
        "Проверить пакет заявления",
        Scope.CALCULATE,
        document=package.SCHEMA,
        gives=FileReport,
        heavy=True,
    )
    def post(self) -> Json:
        """Принимает пакет в JSON, книгу Excel или одну форму 13Ж и отвечает так же, как команда
        orem check. Ничего не сохраняет и с реестром не сверяет. Пакет с ошибками — это ответ 200
        со значением valid: false."""
        return read_package_file(self.file()).as_json(rules_context())


def endpoint_of(calculator: Calculator) -> type[FileEndpoint]:
    options = {
        option.name: s.CharField(required=option.required, help_text=option.help)
        for option in calculator.options
    }

    class Calculate(FileEndpoint):
        @operation(
            f"calculate_{calculator.kind.replace('-', '_')}",
            calculator.title,
            Scope.CALCULATE,
            query=type("Options", (Input,), options),
            document=OpenApiTypes.OBJECT,
            heavy=True,
        )
        def post(self) -> StreamingHttpResponse:
            """Исходные данные и результат — те же, что у команды orem calc."""
            result = calculator.run(calculator.read(self.file(), self.query))
            pieces = map(encoded, jsonio.stream(result))
            return StreamingHttpResponse(pieces, content_type="application/json")

    return Calculate
