"""Values on their way in and out. Numbers never pass through a float."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import IO, Any

from django.http import QueryDict
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import negotiation, parsers, renderers, serializers

from core import jsonio
from core.choices import Choice
from core.dates import Month, parse_date
from core.errors import InputError, Refusal
from core.files import MEGABYTE, Upload
from core.text import normalise_code

MAX_JSON_BYTES = 4 * MEGABYTE
MAX_INTEGER = 2**31 - 1


def too_large(limit: int) -> Refusal:
    return Refusal(f"Здесь принимается не больше {limit // MEGABYTE} МБ.", "too_large")


def encoded(text: str) -> bytes:
    """Half of a surrogate pair, quoted from the input, goes out as its JSON escape."""
    return text.encode(errors="backslashreplace")


def json_file(stream: IO[bytes] | None) -> Upload:
    content = stream.read(MAX_JSON_BYTES + 1) if stream else b""
    if len(content) > MAX_JSON_BYTES:
        raise too_large(MAX_JSON_BYTES)
    if not content:
        raise InputError("тело запроса пусто")
    return Upload("request.json", content)


class ExactParser(parsers.BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        return jsonio.loads(json_file(stream).content)


class ExactRenderer(renderers.BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(
        self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None
    ) -> bytes:
        return b"" if data is None else encoded(jsonio.dumps(data))


class AlwaysJson(negotiation.DefaultContentNegotiation):
    """A client that asks for `application/pdf` is to get its file, or else a readable error."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Input(serializers.Serializer):
    def run_validation(self, data: Any = None) -> Any:
        """Refuses a key that it does not know, so that a misspelt one is not read as absent."""
        if not isinstance(data, Mapping):
            raise InputError("тело запроса должно быть объектом JSON")
        known = ", ".join(self.fields) or "никакие"
        faults = dict.fromkeys(data.keys() - self.fields, f"неизвестный ключ. Допустимы: {known}")
        if isinstance(data, QueryDict):
            lists = [k for k, v in self.fields.items() if isinstance(v, serializers.ListField)]
            repeated = (k for k, values in data.lists() if len(values) > 1 and k not in lists)
            faults |= dict.fromkeys(repeated, "значение указано несколько раз")
        if faults:
            raise serializers.ValidationError(dict(sorted(faults.items())))
        return super().run_validation(data)


class Parsed(serializers.Field):
    """Read by one of the product's parsers, so that it is typed here as it is everywhere else."""

    parse: Callable[[Any], Any]

    def to_internal_value(self, data: Any) -> Any:
        try:
            return self.parse(data)
        except InputError as error:
            raise serializers.ValidationError(str(error)) from None

    def to_representation(self, value: Any) -> Any:
        return str(value)


@extend_schema_field(OpenApiTypes.DATE)
class Day(Parsed):
    parse = staticmethod(parse_date)


@extend_schema_field({"type": "string", "pattern": "^20[0-9]{2}-(0[1-9]|1[0-2])$"})
class YearMonth(Parsed):
    parse = Month.parse


@extend_schema_field({"type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"})
class Exact(serializers.Field):
    def to_representation(self, value: Decimal) -> str:
        return f"{value:f}"


@extend_schema_field(OpenApiTypes.OBJECT)
class Object(serializers.Field):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict):
            raise serializers.ValidationError("нужен объект JSON")
        return data

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field(OpenApiTypes.BINARY)
class File(serializers.FileField):
    def to_internal_value(self, data: Any) -> Any:
        file = super().to_internal_value(data)
        return Upload.read(file.name or "", file)


class Code(serializers.CharField):
    """A participant's or a ГТП's code."""

    def to_internal_value(self, data: Any) -> str:
        return normalise_code(super().to_internal_value(data))


class Number(serializers.IntegerField):
    def __init__(self, min_value: int = 1, max_value: int = MAX_INTEGER, **options: Any) -> None:
        super().__init__(min_value=min_value, max_value=max_value, **options)


def one_of(choices: type[Choice], **options: Any) -> serializers.ChoiceField:
    return serializers.ChoiceField(choices.choices(), **options)
