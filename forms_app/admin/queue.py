"""The list of applications: the queue by default, and everything when searched."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html

from core.dates import format_date, moscow_date
from core.desk.base import DeskAdmin, Tile
from core.models import User, signed_in, working_calendar
from core.roles import StaffRole
from core.templatetags.ui import badge
from forms_app import selectors
from forms_app.deadlines import Deadline
from forms_app.models import Application
from forms_app.workflow import APPROVER, DRAFT, RECOMMENDED, RETURNED, REVIEWER, Status

SCOPES = {
    "queue": "Ждут оператора",
    "mine": "Назначены мне",
    "unassigned": "Без эксперта",
    "overdue": "Просрочены",
    "all": "Все заявления",
}
EXPORTED = (
    "number",
    "submitted_at",
    "participant",
    "title",
    "purpose",
    "status",
    "reviewer",
    "due_on",
)
SHORT_PURPOSES = {"new": "Новая ГТП", "amendment": "Изменение ГТП", "transfer": "Переход ГТП"}


def scope_of(request: HttpRequest) -> str:
    """A search or a status looks through all applications, unless the scope was chosen."""
    chosen = request.GET.get("scope", "")
    if chosen in SCOPES:
        return chosen
    return "all" if request.GET.get("q") or request.GET.get("status") else "queue"


def in_scope(scope: str, request: HttpRequest) -> QuerySet[Application]:
    match scope:
        case "queue":
            return selectors.queue()
        case "mine":
            return selectors.queue().filter(reviewer=signed_in(request))
        case "unassigned":
            return selectors.queue().filter(reviewer=None)
        case "overdue":
            return selectors.overdue(moscow_date(timezone.now()))
    return selectors.submitted_applications().order_by("-submitted_at", "-pk")


class ScopeFilter(admin.SimpleListFilter):
    """Only the links: the list's queryset is already the scope's."""

    title = "Показать"
    parameter_name = "scope"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        self.used_parameters["scope"] = scope_of(request)
        return list(SCOPES.items())

    def choices(self, changelist: Any) -> Iterator[Any]:
        _, *scopes = super().choices(changelist)
        return iter(scopes)

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset


class StatusFilter(admin.SimpleListFilter):
    title = "Статус"
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(status.value, status.label) for status in Status if status is not DRAFT]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any] | None:
        return queryset.filter(status=self.value()) if self.value() in tuple(Status) else None


class PurposeFilter(admin.SimpleListFilter):
    title = "Цель"
    parameter_name = "purpose"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return list(SHORT_PURPOSES.items())

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any] | None:
        return queryset.filter(purpose=self.value()) if self.value() in SHORT_PURPOSES else None


class ReviewerFilter(admin.SimpleListFilter):
    title = "Эксперт"
    parameter_name = "reviewer"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(str(user.pk), str(user)) for user in User.objects.staff(REVIEWER)]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any] | None:
        chosen = self.value() or ""
        return (
            queryset.filter(reviewer=int(chosen)) if chosen in dict(self.lookup_choices) else None
        )


class QueueAdmin(DeskAdmin[Application]):
    list_filter = (ScopeFilter, StatusFilter, PurposeFilter, ReviewerFilter)
    list_display_links = ("shown_number",)
    list_select_related = ("participant", "reviewer")
    search_fields = ("search",)
    search_help_text = "Номер, участник, электростанция, ГТП или регион"
    daily_roles = (StaffRole.REVIEWER, StaffRole.APPROVER)
    position = 10

    class Media:
        css = {"all": ["forms_app/desk.css"]}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Application]:
        return in_scope(scope_of(request), request)

    def get_ordering(self, request: HttpRequest) -> Any:
        return self.get_queryset(request).query.order_by

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Otherwise an address such as `?draft__icontains=…` would let staff probe a draft."""
        return lookup in ("scope", "status", "purpose", "reviewer")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"subtitle": SCOPES[scope_of(request)]})

    def get_list_display(self, request: HttpRequest) -> Any:
        if request.path == self.url("export_list"):
            return EXPORTED
        today, calendar = moscow_date(timezone.now()), cache(working_calendar)

        @admin.display(description="Срок", ordering="due_on")
        def deadline(application: Application) -> str:
            if application.due_on is None:
                return "—"
            left = Deadline(application.due_on, today, calendar())
            mark = badge(left.label, left.tone)
            return format_html("<div>{}</div>{}", format_date(application.due_on), mark)

        return ("shown_number", "applicant", "subject", "shown_status", deadline)

    @admin.display(description="Номер и дата", ordering="submitted_at")
    def shown_number(self, application: Application) -> str:
        assert application.submitted_at
        return format_html(
            '<span class="nowrap">{}</span><div class="small muted">{}</div>',
            application.number,
            format_date(moscow_date(application.submitted_at)),
        )

    @admin.display(description="Заявитель")
    def applicant(self, application: Application) -> str:
        return application.participant.short_name

    @admin.display(description="Электростанция и цель")
    def subject(self, application: Application) -> str:
        purpose = SHORT_PURPOSES[application.purpose]
        return format_html('{}<div class="small muted">{}</div>', application.title, purpose)

    @admin.display(description="Статус и эксперт", ordering="status")
    def shown_status(self, application: Application) -> str:
        mark = badge(application.stage.label, application.stage.tone)
        return format_html('{}<div class="small muted">{}</div>', mark, application.reviewer or "")

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        user, url = signed_in(request), self.url("changelist")
        if not user.has_role(REVIEWER, APPROVER):
            yield Tile(SCOPES["queue"], selectors.queue().count(), url)
            return
        scopes = ["queue", "unassigned", "overdue"]
        if user.has_role(REVIEWER):
            scopes.insert(1, "mine")
        for scope in scopes:
            count = in_scope(scope, request).count()
            tone = "danger" if count and scope == "overdue" else "neutral"
            yield Tile(SCOPES[scope], count, f"{url}?scope={scope}", tone)
        for status in (RECOMMENDED, RETURNED):
            count = Application.objects.filter(status=status).count()
            tone = (
                "warning"
                if count and status is RECOMMENDED and user.has_role(APPROVER)
                else "neutral"
            )
            yield Tile(status.label, count, f"{url}?status={status}", tone)
