from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s

from orem.api.base import Endpoint, operation
from orem.api.models import Token

SECTION = "Токен"


class Caller(s.Serializer):
    name = s.CharField(help_text="Название токена")
    user = s.EmailField(source="user.email")
    participant = s.CharField(
        source="member.participant.code", allow_null=True, help_text="У оператора — null"
    )
    scopes = s.ListField(
        child=s.CharField(), source="usable_scopes", help_text="Разрешения, действующие сейчас"
    )
    expires_at = s.DateTimeField()


class Me(Endpoint):
    @operation("me", "Чей это токен и что он может", None, gives=Caller)
    def get(self) -> Token:
        return self.token


@extend_schema(exclude=True)
class Nowhere(Endpoint):
    """A wrong address is refused in the API's own shape, not with a page."""

    def initial(self, *args: Any, **kwargs: Any) -> None:
        raise Http404
