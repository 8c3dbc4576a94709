from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.templatetags.admin_urls import add_preserved_filters
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.text import capfirst

from core import audit
from core.desk.export import list_workbook
from core.fields import matching
from core.forms import DateField, errors_on
from core.models import signed_in
from core.roles import ALL_STAFF, StaffRole

if TYPE_CHECKING:
    from django.db.models import QuerySet

M = TypeVar("M", bound=models.Model)
F = TypeVar("F", bound=forms.BaseForm)

TYPED_DATES: Any = {models.DateField: {"form_class": DateField, "widget": DateField.widget}}


@dataclass(frozen=True)
class Tile:
    """A figure on the desk's first page."""

    label: str
    value: str | int
    url: str
    tone: str = "neutral"
    note: str = ""


class DeskAdmin(admin.ModelAdmin[M]):
    """Read-only unless `edit_roles` says otherwise. Every edit goes to the audit log.

    `search_fields` names `SearchField` columns, such as `"search"` or `"holder__search"`.
    """

    view_roles: Sequence[StaffRole] = ALL_STAFF
    edit_roles: Sequence[StaffRole] = ()
    daily_roles: Sequence[StaffRole] = ()  # for them its section is unfolded, and shown first
    can_delete = False
    section = ""  # the menu's heading, where it is not the app's name
    position = 50
    list_per_page = 50
    view_on_site = False
    show_full_result_count = False  # no page shows it, and it counts the table a second time
    show_facets = admin.ShowFacets.NEVER
    formfield_overrides = TYPED_DATES

    # What a subclass adds

    def pages(self) -> list[URLPattern]:
        """Its own pages, each made by `self.route`."""
        return []

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        return iter(())

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        yield str(capfirst(self.opts.verbose_name_plural)), self.url("changelist")

    def buttons(self, request: HttpRequest, obj: M | None) -> Iterator[tuple[str, str]]:
        """Labels and addresses of links above one object, or above the list."""
        return iter(())

    # What it builds them from

    @property
    def section_name(self) -> str:
        return self.section or str(self.opts.app_config.verbose_name)

    def url(self, name: str, *arguments: object) -> str:
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_{name}", args=arguments)

    def route(
        self,
        pattern: str,
        view: Callable[..., HttpResponseBase],
        name: str,
        roles: Sequence[StaffRole] = (),
    ) -> URLPattern:
        """A page for `roles`, by default for those who may see the list."""

        def guarded(request: HttpRequest, **arguments: Any) -> Any:
            signed_in(request).require_role(*(roles or self.view_roles))
            return view(request, **arguments)

        full_name = f"{self.opts.app_label}_{self.opts.model_name}_{name}"
        return path(pattern, self.admin_site.admin_view(guarded), name=full_name)

    def found(self, request: HttpRequest, pk: object) -> M:
        obj = self.get_object(request, str(pk))
        if obj is None:
            raise Http404
        return obj

    def page(self, request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
        """Renders a template that extends `desk/page.html`."""
        frame = {"opts": self.opts, "title": title, "list_url": self.url("changelist")}
        return TemplateResponse(
            request, template, self.admin_site.each_context(request) | frame | context
        )

    def form_page(
        self,
        request: HttpRequest,
        form_class: Callable[..., F],
        *,
        title: str,
        button: str,
        act: Callable[[F], tuple[str, str]],
        template: str = "desk/form.html",
        **context: Any,
    ) -> HttpResponse:
        """A form that ends in a service. `act` returns what to tell the user and where to go."""
        posted = request.method == "POST"
        form = form_class(request.POST, request.FILES) if posted else form_class()
        if form.is_valid():
            with errors_on(form):
                outcome, destination = act(form)
                messages.success(request, outcome)
                return redirect(destination)
        return self.page(request, template, title, form=form, button=button, **context)

    # Django's hooks

    def get_urls(self) -> list[URLPattern]:
        export = self.route("export.xlsx", self._export, "export_list")
        return [*self.pages(), export, *super().get_urls()]

    def _export(self, request: HttpRequest) -> HttpResponseBase:
        try:
            return list_workbook(self, request)
        except IncorrectLookupParameters:
            return redirect(self.url("changelist") + "?e=1")

    def has_view_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return signed_in(request).has_role(*self.view_roles, *self.edit_roles)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return signed_in(request).has_role(*self.edit_roles)

    def has_change_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return signed_in(request).has_role(*self.edit_roles)

    def has_delete_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return self.can_delete and self.has_change_permission(request, obj)

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[M], search_term: str
    ) -> tuple[QuerySet[M], bool]:
        return queryset.filter(matching(search_term, *self.get_search_fields(request))), False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {"title": self._list_title(request), "buttons": list(self.buttons(request, None))}
        return super().changelist_view(request, context | (extra_context or {}))

    def _list_title(self, request: HttpRequest) -> str:
        names = {url: name for name, url in self.menu(request)}
        return names.get(self.url("changelist"), str(capfirst(self.opts.verbose_name_plural)))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any
    ) -> HttpResponse:
        # Django's own titles need the accusative case, which a verbose name does not have.
        obj, kind = options.get("obj"), capfirst(self.opts.verbose_name)
        context |= {
            "title": str(obj) if obj else f"{kind}: новая запись",
            "subtitle": kind if obj else None,
            "buttons": list(self.buttons(request, obj)) if obj else [],
            "list_title": self._list_title(request),
            "show_save_and_add_another": False,
            "show_save_and_continue": False,
        }
        return super().render_change_form(request, context, *args, **options)

    # Django's own messages are in the masculine gender, whatever was saved.

    def response_add(self, request: HttpRequest, obj: M, *_: Any) -> HttpResponse:
        messages.success(request, f"Запись добавлена: {obj}.")
        return self.response_post_save_add(request, obj)

    def response_change(self, request: HttpRequest, obj: M) -> HttpResponse:
        messages.success(request, f"Запись сохранена: {obj}.")
        return self.response_post_save_change(request, obj)

    def response_delete(self, request: HttpRequest, obj_display: str, obj_id: Any) -> HttpResponse:
        messages.success(request, f"Запись удалена: {obj_display}.")
        kept: Any = {"preserved_filters": self.get_preserved_filters(request), "opts": self.opts}
        return redirect(add_preserved_filters(kept, self.url("changelist")))

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        obj = self.found(request, object_id)
        return self.page(
            request, "desk/history.html", f"История: {obj}", entries=audit.history(obj)
        )

    def construct_change_message(
        self, request: HttpRequest, form: Any, formsets: Any, add: bool = False
    ) -> Any:
        """Each changed value, old beside new."""
        rows = [form, *(row for formset in formsets or () for row in formset.forms)]
        return {
            row.add_prefix(name): [_text(row.initial.get(name)), _text(row.cleaned_data.get(name))]
            for row in rows
            for name in row.changed_data
        }

    def log_addition(self, request: HttpRequest, obj: M, message: Any) -> Any:
        self._log(request, obj, "add", "Добавлена запись", message)

    def log_change(self, request: HttpRequest, obj: M, message: Any) -> Any:
        if message:
            self._log(request, obj, "change", "Изменена запись", message)

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        for obj in queryset:
            values = {name: _text(value) for name, value in forms.model_to_dict(obj).items()}
            self._log(request, obj, "delete", "Удалена запись", values)

    def _log(self, request: HttpRequest, obj: M, action: str, verb: str, data: Any) -> None:
        audit.record(
            actor=signed_in(request),
            action=f"{self.opts.model_name}.{action}",
            subject=obj,
            summary=f"{verb}: {self.opts.verbose_name} — {obj}",
            now=timezone.now(),
            data=data,
        )


class DeskInline(admin.TabularInline[M, Any]):
    """Rows under an object, open to whoever may see it, and editable by `edit_roles`."""

    edit_roles: Sequence[StaffRole] = ()
    extra = 0
    view_on_site = False
    formfield_overrides = TYPED_DATES

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return signed_in(request).has_role(*self.edit_roles)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)


def _text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "" if value is None else str(value)
