"""One method of one address, and its entry in the OpenAPI schema."""

import sys
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.serializers import Serializer

from orem.api import idempotency
from orem.api.errors import MEANINGS
from orem.api.scopes import Scope
from orem.api.shapes import Error, FileUpload
from orem.api.wire import Input

_KEY = OpenApiParameter(
    idempotency.HEADER,
    {"type": "string", "pattern": f"^{idempotency.KEY}$"},
    OpenApiParameter.HEADER,
    description="Повтор запроса с тем же ключом ничего не меняет и возвращает первый ответ",
)


@dataclass(frozen=True)
class Operation:
    name: str
    summary: str
    scope: Scope | None
    _: KW_ONLY
    query: type[Serializer] = Input
    body: type[Serializer] | None = None
    # The schema of a JSON body for which an uploaded file may stand.
    document: Any = None
    gives: type[Serializer] | None = None
    gives_file: bool = False
    status: int = 200
    idempotent: bool = False
    heavy: bool = False

    def describe(self, method: Callable[..., Any]) -> Callable[..., Any]:
        """The method's docstring is the description, which users read."""
        either = {"application/json": self.document, "multipart/form-data": FileUpload}
        parameters = [self.query] if self.query().fields else []
        refusals = {400, 401, 403, 404, 429}
        if method.__name__ != "get":
            refusals |= {409, 413, 415, 422}
        if self.gives_file:
            refusals.add(503)
        return extend_schema(
            operation_id=self.name,
            summary=self.summary,
            description=" ".join((method.__doc__ or self.summary).split()),
            tags=[sys.modules[method.__module__].SECTION],
            parameters=[*parameters, _KEY] if self.idempotent else parameters,
            request=either if self.document else self.body,
            responses=self._success()
            | {status: OpenApiResponse(Error, MEANINGS[status]) for status in sorted(refusals)},
            extensions={"x-scope": self.scope.value} if self.scope else None,
        )(method)

    def _success(self) -> dict[Any, OpenApiResponse]:
        if self.gives_file:
            return {(self.status, "*/*"): OpenApiResponse(OpenApiTypes.BINARY, "Файл")}
        shape = None if self.status == 204 else self.gives or OpenApiTypes.OBJECT
        return {self.status: OpenApiResponse(shape, "Выполнено")}


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "orem.api.base.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
