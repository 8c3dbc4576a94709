from collections.abc import Iterator
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone
from django.utils.html import format_html

from core import audit
from core.dates import format_date, moscow_date
from core.desk.base import DeskAdmin, Tile
from core.desk.columns import number_column
from core.imports.importer import upload_url
from core.imports.models import Batch
from core.models import Job, signed_in
from core.templatetags.ui import badge
from documents.selectors import documents_for
from settlements.ledger import timetable
from settlements.ledger.forms import ReportForm
from settlements.ledger.models import MonthlyPurchase, Report
from settlements.ledger.schedule import ReportKind
from settlements.ledger.services.entries import BOOKKEEPERS
from settlements.ledger.services.reports import REPORTERS, start_report


@admin.register(Report)
class ReportAdmin(DeskAdmin[Report]):
    list_display = ("kind", "shown_period", "due_on", "shown_state", "finished_at")
    list_filter = ("kind",)
    change_list_template = "ledger/desk/reports.html"
    position = 20

    @admin.display(description="Период", ordering="period")
    def shown_period(self, report: Report) -> str:
        return report.period_label

    @admin.display(description="Состояние")
    def shown_state(self, report: Report) -> str:
        late = report.is_late(moscow_date(timezone.now()))
        if report.finished_at:
            return badge("Выпущен с опозданием", "warning") if late else badge("Выпущен", "success")
        return badge("Просрочен", "danger") if late else badge("Выпускается", "info")

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        today, url = moscow_date(timezone.now()), self.url("changelist")
        if late := timetable.late_count(today):
            yield Tile("Просроченные отчёты", late, url, "danger")
        for each in timetable.awaited(today):
            if each.kind is not ReportKind.STATEMENT and not each.is_late:
                yield Tile(each.kind.label, format_date(each.due_on), url, note=each.period_label)

    def buttons(self, request: HttpRequest, obj: Report | None) -> Iterator[tuple[str, str]]:
        if not signed_in(request).has_role(*REPORTERS):
            return
        if obj is None:
            yield "Выпустить отчёт", self.url("start")
        elif obj.finished_at:
            yield "Выпустить новую редакцию", self.url("reissue", obj.pk)

    def pages(self) -> list[URLPattern]:
        return [
            self.route("start/", self.start, "start", REPORTERS),
            self.route("<int:pk>/reissue/", self.reissue, "reissue", REPORTERS),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {
            "awaited": timetable.awaited(moscow_date(timezone.now())),
            "may_start": signed_in(request).has_role(*REPORTERS),
        }
        return super().changelist_view(request, context)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        report = self.found(request, object_id)
        jobs = Job.objects.filter(name__startswith="ledger.", key__startswith=f"{report.pk}/")
        documents = documents_for(report).order_by("recipient__code")
        return self.page(
            request,
            "ledger/desk/report.html",
            report.get_kind_display(),
            lead=report.period_label.capitalize(),
            buttons=list(self.buttons(request, report)),
            report=report,
            state=self.shown_state(report),
            failed_jobs=jobs.exclude(error=""),
            page=Paginator(documents, 50).get_page(request.GET.get("page")),
            entries=audit.history(report),
        )

    def start(self, request: HttpRequest) -> HttpResponse:
        return self.form_page(
            request,
            partial(ReportForm, initial=request.GET.dict()),
            title="Выпустить отчёт",
            lead="Отчёты выходят сами в день срока. Здесь отчёт можно выпустить раньше или за "
            "прошлый период. Приложение 6.2 сразу уйдёт в Совет рынка.",
            button="Выпустить",
            act=lambda form: self._start(request, **form.cleaned_data),
        )

    def reissue(self, request: HttpRequest, pk: int) -> HttpResponse:
        report = self.found(request, pk)
        which = {"kind": ReportKind(report.kind), "period": report.period}
        return self.form_page(
            request,
            forms.Form,
            title="Новая редакция отчёта",
            lead=f"{report}. Новая редакция учтёт всё, что внесено к этой минуте, и уйдёт тем же "
            "получателям. Прежняя останется в архиве.",
            button="Выпустить",
            act=lambda form: self._start(request, **which, edition=report.edition + 1),
        )

    def _start(self, request: HttpRequest, **which: Any) -> tuple[str, str]:
        now = timezone.now()
        report = start_report(**which, user=signed_in(request), now=now)
        outcome = "Выпуск начат." if report.started_at == now else "Такой отчёт уже есть."
        return outcome, self.url("change", report.pk)


@admin.register(MonthlyPurchase)
class MonthlyPurchaseAdmin(DeskAdmin[MonthlyPurchase]):
    list_display = (
        "shown_month",
        "code",
        "kind",
        number_column("advance", "Аванс, ₽", 2),
        number_column("actual", "Стоимость, ₽", 2),
        "origin",
    )
    list_display_links = None
    list_filter = ("kind",)
    list_select_related = ("participant", "posting")
    search_fields = ("participant__search",)
    fields = ("shown_month", "participant", "kind", "advance", "actual", "vat_rate", "origin")
    position = 30

    @admin.display(description="Месяц", ordering="month")
    def shown_month(self, purchase: MonthlyPurchase) -> str:
        return str(purchase.month.label)

    @admin.display(description="Участник", ordering="participant__code")
    def code(self, purchase: MonthlyPurchase) -> str:
        return purchase.participant.code

    @admin.display(description="Источник")
    def origin(self, purchase: MonthlyPurchase) -> str:
        if purchase.posting:
            return format_html('<a href="{}">Расчёт</a>', purchase.posting.url)
        batch = Batch(pk=purchase.batch_id)
        return format_html('<a href="{}">{}</a>', batch.get_absolute_url(), batch)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        lead = "Суммы без НДС, из которых складывается стоимость за квартал (приложение 8)."
        return super().changelist_view(request, {"lead": lead})

    def buttons(self, request: HttpRequest, obj: Any) -> Iterator[tuple[str, str]]:
        if signed_in(request).has_role(*BOOKKEEPERS):
            yield "Загрузить покупки", upload_url(MonthlyPurchase.IMPORT)
