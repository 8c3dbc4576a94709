"""Every refusal has one shape: `{"error": text, "code": word, "findings": [...]}`."""

import logging
from collections.abc import Iterable, Iterator
from typing import Any

from django.core import exceptions as django
from django.http import Http404
from django.http.multipartparser import MultiPartParserError
from rest_framework import exceptions as drf
from rest_framework.response import Response

from core.errors import InputError, Refusal
from forms_app.rules import Finding
from forms_app.services import InvalidPackage

logger = logging.getLogger(__name__)

MEANINGS = {
    400: "Запрос или файл не удалось прочитать.",
    401: "Нужен действующий токен в заголовке Authorization: Bearer.",
    403: "У токена или у его владельца нет права на это действие.",
    404: "Такого адреса или объекта нет. Адреса API оканчиваются косой чертой.",
    405: "Этот адрес не принимает запросы с таким методом.",
    409: "Действие невозможно в нынешнем состоянии объекта.",
    413: "Запрос слишком велик.",
    415: "Этот адрес не принимает данные такого типа. Проверьте заголовок Content-Type.",
    422: "В заявлении есть ошибки, или ключ идемпотентности занят другим запросом.",
    429: "Слишком много запросов. Повторите через столько секунд, сколько указано в Retry-After.",
    500: "Внутренняя ошибка. Повторите запрос позже или сообщите оператору.",
    503: "Хранилище не отдаёт файл.",
}
_REFUSALS = {"too_large": 413, "key_reused": 422, "file_missing": 503, "file_altered": 503}
_UNREADABLE = (drf.ParseError, django.SuspiciousOperation, django.BadRequest, MultiPartParserError)


def explain(error: Exception, context: Any) -> Response:
    match error:
        case InvalidPackage():
            return _answer(422, error.code, error.message, error.report.findings)
        case Refusal():
            return _answer(_REFUSALS.get(error.code, 409), error.code, error.message)
        case drf.ValidationError():
            return _bad_input(list(_problems(error.detail)))
        case InputError():
            return _bad_input(error.problems)
        case _ if isinstance(error, _UNREADABLE):
            return _answer(400, "bad_input")
        case Http404():
            return _answer(404, "not_found")
        case django.PermissionDenied():
            return _answer(403, "forbidden", str(error))
        case drf.NotAuthenticated() | drf.AuthenticationFailed():
            reason = str(error) if isinstance(error, drf.AuthenticationFailed) else ""
            return _answer(401, "unauthenticated", reason, headers={"WWW-Authenticate": "Bearer"})
        case drf.Throttled():
            wait = str(getattr(error, "wait", None) or 1)
            return _answer(429, "throttled", headers={"Retry-After": wait})
        case drf.APIException() if error.status_code in MEANINGS:
            return _answer(error.status_code, error.default_code)
    logger.error("%s failed", context["request"].path, exc_info=error)
    return _answer(500, "server_error")


def _answer(
    status: int,
    code: str,
    message: str = "",
    findings: Iterable[Finding] = (),
    headers: dict[str, str] | None = None,
) -> Response:
    body = {
        "error": message or MEANINGS[status],
        "code": code,
        "findings": [finding.as_json() for finding in findings],
    }
    return Response(body, status, headers=headers)


def _bad_input(problems: Iterable[InputError]) -> Response:
    findings = [
        Finding(code="bad_input", path=problem.place, message=problem.cause, clause="")
        for problem in problems
    ]
    return _answer(400, "bad_input", "\n".join(map(str, problems)), findings)


def _problems(detail: Any, place: str = "") -> Iterator[InputError]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            yield from _problems(inner, f"{place}[{key}]" if place else key)
    elif isinstance(detail, list):
        for inner in detail:
            yield from _problems(inner, place)
    else:
        yield InputError(str(detail), place)
