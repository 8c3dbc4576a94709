"""What every endpoint shares: who is calling, and the way from a request to its answer."""

from collections.abc import Callable
from contextlib import nullcontext
from datetime import date, datetime
from functools import cached_property, wraps
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from core.dates import moscow_date
from core.files import MEGABYTE, Upload
from core.jsonio import Json
from core.models import User
from orem.api import idempotency, limits, tokens, wire
from orem.api.models import Token
from orem.api.operations import Operation
from orem.api.scopes import Scope
from orem.api.shapes import FileUpload
from registry.models import Membership, Participant

Handler = Callable[..., Any]


class TokenAuthentication(BaseAuthentication):
    """A browser's session opens nothing here, so the API needs no defence against CSRF."""

    def authenticate(self, request: Request) -> tuple[User, Token]:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise NotAuthenticated
        token, now = tokens.find(secret.strip()), timezone.now()
        if token is None:
            raise AuthenticationFailed("Такого токена нет.")
        if fault := token.fault(now):
            raise AuthenticationFailed(fault)
        tokens.note_use(token=token, now=now)
        return token.user, token


class Endpoint(APIView):
    """Its methods are declared with `operation`. They find their input in `query` and `body`."""

    authentication_classes = [TokenAuthentication]
    permission_classes = [IsAuthenticated]
    http_method_names = ["get", "head", "post", "put", "delete"]
    max_bytes = wire.MAX_JSON_BYTES
    query: Json
    body: Json

    @property
    def token(self) -> Token:
        assert isinstance(self.request.auth, Token)
        return self.request.auth

    @property
    def participant(self) -> Participant | None:
        """None for staff, as the selectors expect."""
        return self.token.member.participant if self.token.member else None

    @property
    def member(self) -> Membership:
        if self.token.member is None:
            raise PermissionDenied("Это доступно только сотрудникам участника рынка.")
        return self.token.member

    @cached_property
    def now(self) -> datetime:
        return timezone.now()

    @property
    def day(self) -> date:
        return self.query.get("on") or moscow_date(self.now)

    def lookups(self, **columns: str) -> Json:
        """A filter by those of the query's keys that were given: `key="column"`."""
        return {column: self.query[key] for key, column in columns.items() if key in self.query}

    def finalize_response(self, request: Request, response: Any, *args: Any, **kw: Any) -> Any:
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *args, **kw)

    def perform(self, declared: Operation, handle: Callable[[], Any]) -> HttpResponseBase:
        self._admit(declared.scope)
        self.query = _read(declared.query, self.request.query_params)
        self.body = _read(declared.body, self.request.data) if declared.body else {}

        def act() -> Any:
            result = handle()
            shape = declared.gives
            return shape(result, context={"view": self}).data if shape else result

        key = self.request.headers.get(idempotency.HEADER)
        if declared.idempotent and key is not None:
            request = [self.request.path, self.body]
            answer, is_repeat = idempotency.once(
                token=self.token, key=key, request=request, act=act, now=self.now
            )
            headers = {"Idempotent-Replayed": "true"} if is_repeat else None
            return Response(answer, declared.status, headers=headers)
        if declared.heavy:
            limits.count("heavy", self.token.user, settings.API_HEAVY_RATE, self.now)
        with limits.heavy_slot() if declared.heavy else nullcontext():
            answer = act()
        return answer if isinstance(answer, HttpResponseBase) else Response(answer, declared.status)

    def _admit(self, scope: Scope | None) -> None:
        limits.count("all", self.token.user, settings.API_RATE, self.now)
        if scope and scope not in self.token.usable_scopes:
            whose = "владельца токена" if scope in self.token.scopes else "токена"
            raise PermissionDenied(f"У {whose} нет разрешения «{scope.label}» ({scope}).")
        length = self.request.META.get("CONTENT_LENGTH") or ""
        if str(length).isdecimal() and int(length) > self.max_bytes:
            raise wire.too_large(self.max_bytes)


class UploadEndpoint(Endpoint):
    parser_classes = [MultiPartParser]
    max_bytes = 100 * MEGABYTE


class FileEndpoint(Endpoint):
    """Takes what a command takes: a file, either as an upload or as a JSON body."""

    parser_classes = [wire.ExactParser, MultiPartParser]

    def file(self) -> Upload:
        if self.request.content_type.lower().startswith(wire.ExactParser.media_type):
            return wire.json_file(self.request.stream)
        upload: Upload = _read(FileUpload, self.request.data)["file"]
        return upload


def operation(*arguments: Any, **options: Any) -> Callable[[Handler], Handler]:
    """Makes a method an `Operation`: one declaration both guards it and describes it."""
    declared = Operation(*arguments, **options)

    def decorate(handler: Handler) -> Handler:
        @wraps(handler)
        def method(view: Endpoint, request: Request, **path: Any) -> HttpResponseBase:
            return view.perform(declared, lambda: handler(view, **path))

        return declared.describe(method)

    return decorate


def _read(shape: type[Serializer], data: Any) -> Json:
    serializer = shape(data={} if data is None else data)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
