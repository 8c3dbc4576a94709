"""Any desk list as a workbook, with the filters and the order that are on the screen."""

import html
import io
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.contrib.admin import ModelAdmin
from django.contrib.admin.utils import label_for_field, lookup_field
from django.http import FileResponse, HttpRequest
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst

from core.dates import Month, format_moment
from core.tables import Tab, write_workbook


def list_workbook(desk_admin: ModelAdmin[Any], request: HttpRequest) -> FileResponse:
    columns = list(desk_admin.get_list_display(request))
    objects = desk_admin.get_changelist_instance(request).queryset

    def cells(obj: Any) -> Iterator[Any]:
        for column in columns:
            if exported := getattr(column, "exported", None):
                yield exported(obj)
                continue
            field, _, value = lookup_field(column, obj, desk_admin)
            choices = dict(getattr(field, "flatchoices", None) or ())
            yield _cell(choices.get(value, value) if choices else value)

    name = str(capfirst(desk_admin.opts.verbose_name_plural))
    labels: list[Any] = [label_for_field(c, desk_admin.model, desk_admin) for c in columns]
    titles = [capfirst(str(label)) for label in labels]
    rows = (list(cells(obj)) for obj in objects.iterator(chunk_size=2000))
    return FileResponse(
        io.BytesIO(write_workbook(Tab(name, titles, rows))),
        as_attachment=True,
        filename=f"{name} {timezone.localdate()}.xlsx",
    )


def _cell(value: object) -> object:
    if isinstance(value, SafeString):
        return " ".join(html.unescape(strip_tags(value.replace("<", " <"))).split())
    if isinstance(value, datetime):
        return format_moment(value)
    if isinstance(value, Month):
        return value.label
    return value if value is None or isinstance(value, int | Decimal | date) else str(value)
