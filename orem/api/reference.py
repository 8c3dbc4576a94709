"""The OpenAPI schema, and the reference page that is drawn from it.

The page is a template, since Swagger UI and Redoc speak English and need a looser CSP.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

from core.jsonio import Json
from orem.api import idempotency, package
from orem.api.errors import MEANINGS
from orem.api.scopes import Scope

_TYPES = {
    "string": "строка",
    "integer": "целое",
    "number": "число",
    "boolean": "true или false",
    "object": "объект",
    "date": "дата",
    "date-time": "дата и время",
    "decimal": "число в строке",
    "binary": "файл",
}
_PLACES = {"path": "в адресе", "query": "в строке запроса", "header": "в заголовке"}


class Row(NamedTuple):
    name: str
    type: str
    note: str
    required: bool


@cache
def openapi() -> Json:
    document: Json = SchemaGenerator().get_schema(public=True)
    return document


@login_not_required
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return HttpResponse(OpenApiJsonRenderer().render(openapi()), content_type="application/json")


@login_not_required
@require_safe
def page(request: HttpRequest) -> HttpResponse:
    sections: dict[str, list[Json]] = {}
    for path, methods in openapi()["paths"].items():
        for method, declared in methods.items():
            entry = declared | {"method": method.upper(), "path": path} | _tables(declared)
            sections.setdefault(declared["tags"][0], []).append(entry)
    context = {
        "sections": sections,
        "package": list(_rows(package.SCHEMA)),
        "errors": MEANINGS,
        "scopes": Scope.choices(),
        "site_url": settings.SITE_URL,
        "rate": settings.API_RATE,
        "heavy_rate": settings.API_HEAVY_RATE,
        "key_days": idempotency.KEPT.days,
    }
    return render(request, "api/reference.html", context)


def _tables(declared: Json) -> Json:
    status, success = next(iter(declared["responses"].items()))
    bodies = declared.get("requestBody", {}).get("content", {})
    parameters = [
        Row(
            each["name"],
            f"{_type(each['schema'])}, {_PLACES[each['in']]}",
            each.get("description", ""),
            each.get("required", False),
        )
        for each in declared.get("parameters", ())
    ]
    return {
        "scope": declared.get("x-scope"),
        "parameters": parameters,
        "bodies": {media: list(_rows(body["schema"])) for media, body in bodies.items()},
        "status": status,
        "is_file": "*/*" in success.get("content", {}),
        "answer": [
            row for one in success.get("content", {}).values() for row in _rows(one["schema"])
        ],
    }


def _rows(node: Json, prefix: str = "") -> Iterator[Row]:
    """Nested fields are named by their paths. The package has a table of its own."""
    node = _resolved(node)
    if node.get("type") == "array":
        yield from _rows(node["items"], prefix.removesuffix(".") + "[].")
    elif not (node.get("title") == package.SCHEMA["title"] and prefix):
        for name, field in node.get("properties", {}).items():
            note = _resolved(field).get("description", "")
            yield Row(prefix + name, _type(field), note, name in node.get("required", ()))
            yield from _rows(field, f"{prefix}{name}.")


def _type(node: Json) -> str:
    node = _resolved(node)
    if "enum" in node:
        return ", ".join(map(str, node["enum"]))
    if "oneOf" in node:
        return " или ".join(map(_type, node["oneOf"]))
    if node.get("type") == "array":
        return f"список: {_type(node['items'])}"
    name = _TYPES.get(node.get("format", "")) or _TYPES[node.get("type", "object")]
    return f"{name} или null" if node.get("nullable") else name


def _resolved(node: Json) -> Json:
    if "allOf" in node:
        return _resolved(node["allOf"][0]) | node
    if "$ref" in node:
        name = node["$ref"].rpartition("/")[2]
        shared: Json = openapi()["components"]["schemas"][name]
        return shared
    return node
