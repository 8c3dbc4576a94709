from typing import Any

from django.apps import apps
from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.decorators import method_decorator

from core.desk.base import DeskAdmin
from core.models import signed_in


class Desk(admin.AdminSite):
    site_header = "Рабочее место оператора"
    site_title = "ОРЭМ"
    index_title = "Обзор"
    site_url = None
    empty_value_display = "—"
    final_catch_all_view = False

    def __init__(self, name: str = "admin") -> None:
        super().__init__(name)
        self.disable_action("delete_selected")

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        # Libraries register plain admins, which would edit accounts past the roles and the log.
        if admin_class and issubclass(admin_class, DeskAdmin):
            super().register(model_or_iterable, admin_class, **options)

    def get_urls(self) -> list[Any]:
        """Django's "view on site" looks up any row of any table, a draft included."""
        return [url for url in super().get_urls() if getattr(url, "name", "") != "view_on_site"]

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """There is one sign-in page, with its rate limits and second factor."""
        if self.has_permission(request):
            return redirect("admin:index")
        if request.user.is_authenticated:
            raise PermissionDenied("Этот раздел — только для сотрудников оператора.")
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("account_change_password")

    def index(self, request: HttpRequest, extra_context: Any = None) -> TemplateResponse:
        sections: dict[str, list[Any]] = {}
        own = self._own_sections(request)
        for desk_admin in sorted(self._visible(request), key=lambda a: a.section_name not in own):
            if tiles := list(desk_admin.tiles(request)):
                sections.setdefault(desk_admin.section_name, []).extend(tiles)
        return super().index(request, {"sections": sections})

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """The menu: by section, in the order of INSTALLED_APPS and then of `position`."""
        sections: dict[str, dict[str, Any]] = {}
        unfolded = self._own_sections(request)
        for desk_admin in self._visible(request):
            label, heading = desk_admin.opts.app_label, desk_admin.section_name
            if request.path.startswith(desk_admin.url("changelist")):
                unfolded.add(heading)
            if app_label in (None, label) and (links := list(desk_admin.menu(request))):
                section = sections.setdefault(
                    heading, {"name": heading, "app_label": label, "models": []}
                )
                section["models"] += [{"name": name, "admin_url": url} for name, url in links]
        entries = [entry for section in sections.values() for entry in section["models"]]
        if here := [entry for entry in entries if request.path.startswith(entry["admin_url"])]:
            max(here, key=lambda entry: len(entry["admin_url"]))["current"] = True
        return [section | {"open": name in unfolded} for name, section in sections.items()]

    def _own_sections(self, request: HttpRequest) -> set[str]:
        roles = set(signed_in(request).roles)
        return {a.section_name for a in self._visible(request) if roles & set(a.daily_roles)}

    def _visible(self, request: HttpRequest) -> list[DeskAdmin[Any]]:
        order = list(apps.app_configs)
        return sorted(
            (
                candidate
                for candidate in self._registry.values()
                if isinstance(candidate, DeskAdmin) and candidate.has_view_permission(request)
            ),
            key=lambda found: (order.index(found.opts.app_label), found.position),
        )
