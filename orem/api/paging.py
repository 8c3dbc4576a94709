"""Pages that continue after the last row, so the last of 500 costs what the first does."""

from collections.abc import Sequence
from functools import cache
from operator import attrgetter
from typing import Any

from django.conf import settings
from django.core import signing
from django.db.models import Q, QuerySet
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

from core.errors import InputError
from core.jsonio import Json
from orem.api.wire import Input, Number


class Paged(Input):
    limit = Number(default=100, max_value=1000, help_text="Сколько записей дать")
    cursor = s.CharField(required=False, help_text="Место в списке; уже есть в ссылке next")


@cache
def page_of(shape: type[s.Serializer]) -> type[s.Serializer]:
    fields = {
        "next": s.CharField(allow_null=True, help_text="Адрес следующей страницы"),
        "results": shape(many=True),
    }
    return type(f"{shape.__name__}Page", (s.Serializer,), fields)


def page(request: Request, rows: QuerySet[Any], query: Json, *order: str) -> Json:
    """`order` must tell any two rows apart."""
    signer = signing.Signer(salt=f"cursor:{request.path}")
    if cursor := query.get("cursor"):
        try:
            rows = rows.filter(_after(order, signer.unsign_object(cursor)))
        except signing.BadSignature:
            raise InputError("возьмите значение из ссылки next этого списка", "cursor") from None
    found = list(rows.order_by(*order)[: query["limit"] + 1])
    if len(found) <= query["limit"]:
        return {"next": None, "results": found}
    last = [attrgetter(key.lstrip("-").replace("__", "."))(found[-2]) for key in order]
    here = settings.SITE_URL + request.get_full_path()
    following = replace_query_param(here, "cursor", signer.sign_object(last))
    return {"next": following, "results": found[:-1]}


def _after(order: Sequence[str], values: Sequence[Any]) -> Q:
    column, beyond = order[0].lstrip("-"), "lt" if order[0].startswith("-") else "gt"
    later = Q((f"{column}__{beyond}", values[0]))
    if len(order) == 1:
        return later
    # The bound stands outside the OR, where an index can seek to it.
    return Q((f"{column}__{beyond}e", values[0])) & (later | _after(order[1:], values[1:]))
