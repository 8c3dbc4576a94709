from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.html import format_html

from core.forms import errors_on
from core.models import signed_in
from core.templatetags.ui import day
from documents import selectors
from documents.admin.base import CardAdmin
from documents.models import Document
from documents.responses import file_response
from documents.services import heads

OPERATOR = "Оператор"


class KindFilter(admin.SimpleListFilter):
    title = "Вид документа"
    parameter_name = "code"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        kinds = Document.objects.order_by("kind").values_list("code", "kind").distinct()
        return list(dict(kinds).items())

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Document] | None:
        return queryset.filter(code=self.value()) if self.value() else None


@admin.register(Document)
class DocumentAdmin(CardAdmin[Document]):
    list_display = ("title", "created_at", "sent_by", "sent_to", "kept", "link")
    list_filter = (KindFilter, "created_at")
    list_select_related = ("sender", "recipient")
    search_fields = ("search", "sender__search", "recipient__search")
    card_template = "documents/desk/document.html"
    position = 10

    @admin.display(description="Отправитель", ordering="sender__short_name")
    def sent_by(self, document: Document) -> str:
        return str(document.sender or OPERATOR)

    @admin.display(description="Получатель", ordering="recipient__short_name")
    def sent_to(self, document: Document) -> str:
        return str(document.recipient or (OPERATOR if document.sender else "—"))

    @admin.display(description="Хранится")
    def kept(self, document: Document) -> str:
        return f"по {day(document.keep_until)}" if document.keep_until else "постоянно"

    @admin.display(description="Файл")
    def link(self, document: Document) -> str:
        return format_html('<a href="{}">{}</a>', document.download_url, document.format or "Файл")

    def buttons(self, request: HttpRequest, obj: Document | None) -> Iterator[tuple[str, str]]:
        if obj is None:
            yield "Отметки журнала", self.url("heads")
            yield "Проверить подпись", reverse("documents:verify")

    def pages(self) -> list[URLPattern]:
        return [self.route("heads/", self.heads, "heads")]

    def card(self, obj: Document) -> dict[str, Any]:
        return {"document": obj, "checks": selectors.checked_signatures(obj, timezone.now())}

    def heads(self, request: HttpRequest) -> HttpResponse:
        now = timezone.now()
        form = forms.Form(request.POST if request.method == "POST" else None)
        if form.is_valid():
            with errors_on(form):
                archive = heads.export_heads(actor=signed_in(request), now=now)
                return file_response(archive, f"Отметки журнала {day(now)}.zip")
        latest = selectors.all_documents().filter(code=heads.AUDIT_HEAD.code)[:10]
        return self.page(
            request, "documents/desk/heads.html", "Отметки журнала", form=form, documents=latest
        )
