from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone

from core import jobs
from core.desk.base import DeskAdmin, Tile
from core.models import AuditEntry, CalendarDay, ConfirmedYear, Job, signed_in
from core.roles import StaffRole
from core.templatetags.ui import badge

JOB_TONES = {"queued": "neutral", "running": "info", "done": "success", "failed": "danger"}
CALENDAR_KEEPERS = (StaffRole.ACCOUNTANT, StaffRole.ADMINISTRATOR)


@admin.register(AuditEntry)
class AuditEntryAdmin(DeskAdmin[AuditEntry]):
    list_display = ("number", "at", "actor_name", "summary")
    list_filter = ("at",)
    search_fields = ("search",)
    exclude = ("actor",)
    position = 20


@admin.register(CalendarDay)
class CalendarDayAdmin(DeskAdmin[CalendarDay]):
    list_display = ("day", "is_working", "reason")
    edit_roles = CALENDAR_KEEPERS
    can_delete = True
    position = 60


@admin.register(ConfirmedYear)
class ConfirmedYearAdmin(DeskAdmin[ConfirmedYear]):
    list_display = ("year", "reason")
    edit_roles = CALENDAR_KEEPERS
    can_delete = True
    position = 61


class StuckFilter(admin.SimpleListFilter):
    title = "Ход выполнения"
    parameter_name = "stuck"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("yes", "Требуют внимания")]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Job] | None:
        return queryset.stuck(timezone.now()) if self.value() else None


@admin.register(Job)
class JobAdmin(DeskAdmin[Job]):
    list_display = ("title", "key", "shown_state", "attempts", "created_at", "error")
    list_filter = (StuckFilter, "state")
    search_fields = ("search",)
    position = 30

    @admin.display(description="Состояние", ordering="state")
    def shown_state(self, job: Job) -> str:
        return badge(job.get_state_display(), JOB_TONES[job.state])

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        if stuck := Job.objects.stuck(timezone.now()).count():
            url = self.url("changelist") + "?stuck=yes"
            yield Tile("Задания, которые требуют внимания", stuck, url, "danger")

    def buttons(self, request: HttpRequest, obj: Job | None) -> Iterator[tuple[str, str]]:
        if obj and obj.state == Job.State.FAILED:
            yield "Повторить", self.url("retry", obj.pk)
        elif not obj and Job.objects.filter(state=Job.State.FAILED).exists():
            yield "Повторить все с ошибкой", self.url("retry_all")

    def pages(self) -> list[URLPattern]:
        return [
            self.route("retry/", self.retry_all, "retry_all"),
            self.route("<int:pk>/retry/", self.retry, "retry"),
        ]

    def retry_all(self, request: HttpRequest) -> HttpResponse:
        def act(form: forms.Form) -> tuple[str, str]:
            count = jobs.retry_all(actor=signed_in(request), now=timezone.now())
            return f"Снова поставлено в очередь заданий: {count}.", self.url("changelist")

        return self.form_page(
            request,
            forms.Form,
            title="Повторить все задания с ошибкой",
            button="Повторить",
            act=act,
            lead="Сначала устраните причину. То, что задания уже сделали, не повторится.",
        )

    def retry(self, request: HttpRequest, pk: int) -> HttpResponse:
        job = self.found(request, pk)

        def act(form: forms.Form) -> tuple[str, str]:
            jobs.retry(job=job, actor=signed_in(request), now=timezone.now())
            return "Задание снова в очереди.", self.url("change", pk)

        return self.form_page(
            request,
            forms.Form,
            title=f"Повторить: {job}",
            button="Повторить",
            act=act,
            lead=job.error,
        )
