"""The pages from which staff close a month."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.text import capfirst

from core.dates import Month, format_date
from core.desk.base import DeskAdmin, Tile
from core.errors import InputError
from core.forms import MonthField
from core.imports.importer import upload_url
from core.models import signed_in
from core.roles import StaffRole
from settlements import closing, selectors
from settlements.admin.base import month_or_404
from settlements.calculators.capacity.vocabulary import Stage
from settlements.indicators import demand_in
from settlements.models import Run, SettlementMonth, Staleness
from settlements.services.runs import start_run
from settlements.snapshots.building import month_url
from settlements.snapshots.roster import Roster

LISTED_MONTHS = 24


class MonthForm(forms.Form):
    month = MonthField(label="Другой месяц")


class StartForm(forms.Form):
    reason = forms.CharField(
        label="Причина исправления",
        help_text="Её увидят все участники расчёта, поэтому не называйте в ней объёмы и суммы.",
        widget=forms.Textarea(attrs={"rows": 3}),
        max_length=1000,
    )

    def __init__(self, *args: Any, corrects: bool) -> None:
        super().__init__(*args)
        if not corrects:
            del self.fields["reason"]


@admin.register(SettlementMonth)
class MonthAdmin(DeskAdmin[SettlementMonth]):
    daily_roles = (StaffRole.ACCOUNTANT, StaffRole.CONTROLLER)
    position = 10

    def get_urls(self) -> list[URLPattern]:
        """None of Django's own pages: a month is opened by its name, with or without a row."""
        return [
            self.route("", self.months, "changelist"),
            self.route("<slug:month>/", self.month, "month"),
            self.route("<slug:month>/demand/", self.demand, "demand"),
            self.route("<slug:month>/<slug:stage>/", self.start, "start", [StaffRole.ACCOUNTANT]),
        ]

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        today = timezone.localdate()
        for month, stage in (Month.of(today) - 1, Stage.FINAL), (Month.of(today), Stage.ADVANCE):
            yield _stage_tile(month, stage)
        if waiting := Run.objects.filter(status=Run.Status.READY).count():
            url = reverse("admin:settlements_run_changelist") + "?status__exact=ready"
            yield Tile("Расчёты ждут проверки", waiting, url, "warning")
        if stale := Staleness.objects.filter(run__status=Run.Status.PUBLISHED).count():
            label = "Опубликованные месяцы, где изменились данные"
            yield Tile(label, stale, self.url("changelist"), "danger")

    def months(self, request: HttpRequest) -> HttpResponse:
        form = MonthForm(request.GET if "month" in request.GET else None)
        if form.is_valid():
            return redirect(month_url(form.cleaned_data["month"]))
        this = Month.of(timezone.localdate())
        known = SettlementMonth.objects.values_list("month", flat=True)
        months = sorted({*known, this - 1, this, this + 1}, reverse=True)
        page = Paginator(months, LISTED_MONTHS).get_page(request.GET.get("page"))
        runs = (Run.objects.current() | Run.objects.open()).filter(month__in=list(page))
        listed = list(runs.select_related("staleness").defer("summary").order_by("number"))
        rows = [
            (month, [[r for r in listed if (r.month, r.stage) == (month, s)] for s in Stage])
            for month in page
        ]
        return self.page(
            request,
            "settlements/desk/months.html",
            "Закрытие месяца",
            rows=rows,
            page=page,
            form=form,
            illustrative=any(run.is_illustrative for run in listed),
        )

    def month(self, request: HttpRequest, month: str) -> HttpResponse:
        asked = month_or_404(month)
        roster, dates = Roster(asked), closing.dates_of(asked)
        advance, final = (closing.StageState(roster, stage) for stage in Stage)
        runs = Run.objects.filter(month=asked).defer("summary")
        return self.page(
            request,
            "settlements/desk/month.html",
            capfirst(asked.label),
            buttons=[
                (f"← {capfirst((asked - 1).label)}", month_url(asked - 1)),
                (f"{capfirst((asked + 1).label)} →", month_url(asked + 1)),
            ],
            month=asked,
            previous=asked - 1,
            today=timezone.localdate(),
            stages=(advance, final),
            is_closed=bool(final.published),
            dates=dates,
            deadlines=closing.deadlines(dates, advance, final),
            roster=roster,
            runs=runs,
            caveats=sorted({run.caveat for run in runs.complete()} - {""}),
            may_run=signed_in(request).has_role(StaffRole.ACCOUNTANT),
        )

    def start(self, request: HttpRequest, month: str, stage: str) -> HttpResponse:
        if stage not in list(Stage):
            raise Http404
        asked, step = month_or_404(month), Stage(stage)
        published = selectors.current_run(asked, step)

        def act(form: StartForm) -> tuple[str, str]:
            run = start_run(
                month=asked,
                stage=step,
                author=signed_in(request),
                now=timezone.now(),
                **form.cleaned_data,
            )
            return f"Расчёт № {run.number} запущен.", run.get_absolute_url()

        return self.form_page(
            request,
            partial(StartForm, corrects=bool(published)),
            title=f"{step.label} за {asked.label}" + (": исправление" if published else ""),
            button="Рассчитать",
            act=act,
            template="settlements/desk/start.html",
            published=published,
            back_url=month_url(asked),
            back_label=capfirst(asked.label),
        )

    def demand(self, request: HttpRequest, month: str) -> HttpResponse:
        asked = month_or_404(month)
        try:
            indicators, problems = demand_in(asked), ()
        except InputError as error:
            indicators, problems = [], error.problems  # type: ignore[assignment]
        buttons = [("Загруженные состояния", reverse("admin:settlements_unitperiod_changelist"))]
        if signed_in(request).has_role(StaffRole.ACCOUNTANT):
            buttons.append(("Загрузить файл", upload_url("unit-states")))
        return self.page(
            request,
            "settlements/desk/demand.html",
            f"Показатели востребованности на {asked.label}",
            buttons=buttons,
            page=Paginator(indicators, 50).get_page(request.GET.get("page")),
            problems=problems,
            back_url=month_url(asked),
            back_label=capfirst(asked.label),
        )


def _stage_tile(month: Month, stage: Stage) -> Tile:
    label, url = f"{stage.label} за {month.label}", month_url(month)
    if run := selectors.current_run(month, stage):
        return Tile(label, run.get_status_display(), url, "success")
    run = Run.objects.open().filter(month=month, stage=stage).first()
    due = closing.due_on(closing.dates_of(month), stage)
    tone = "danger" if due < timezone.localdate() else "warning"
    state = run.get_status_display() if run else "Не выполнен"
    return Tile(label, state, url, tone, f"Срок — {format_date(due)}")
