"""A run's own pages: its progress, what the controller checks, its lines and its documents."""

from operator import attrgetter
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.paginator import Page, Paginator
from django.db.models import Case, Q, QuerySet, When
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.views.decorators.http import require_POST

from core import audit
from core.desk.base import DeskAdmin
from core.desk.columns import number_column
from core.errors import Refusal
from core.fields import matching
from core.models import signed_in
from core.roles import StaffRole
from core.templatetags.ui import badge
from core.text import normalise_code
from documents.responses import file_response
from documents.selectors import documents_for
from registry.models import Participant
from settlements import closing, selectors
from settlements.admin.base import MonthFilter, month_column, standing_column
from settlements.calculators.capacity.explanation import generator_key, line_key
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import Run
from settlements.outputs import issuing
from settlements.outputs.statements import parameters_section
from settlements.services import runs
from settlements.snapshots.building import month_url

PER_PAGE = 50
CHECKERS = (StaffRole.CONTROLLER,)


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label="Причина", widget=forms.Textarea(attrs={"rows": 3}), max_length=1000
    )


@admin.register(Run)
class RunAdmin(DeskAdmin[Run]):
    position = 20
    list_display = (
        "title", month_column, "state", number_column("cost", "Стоимость, ₽", 2),
        number_column("advances", "Авансы, ₽", 2), standing_column,
    )  # fmt: skip
    list_filter = ("status", "stage", MonthFilter)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Run]:
        cost = Case(When(stage=Stage.FINAL, then="amount"))  # an advance run has none
        return super().get_queryset(request).annotate(cost=cost)

    @admin.display(description="Расчёт", ordering="number")
    def title(self, run: Run) -> str:
        correction = ", исправление" if run.replaces_id else ""
        return f"{run.get_stage_display()} № {run.number}{correction}"

    @admin.display(description="Состояние", ordering="status")
    def state(self, run: Run) -> str:
        return badge(run.get_status_display(), run.tone)

    def pages(self) -> list[URLPattern]:
        return [
            self.route("<int:pk>/generators/", self.generators, "generators"),
            self.route("<int:pk>/lines/", self.lines, "lines"),
            self.route("<int:pk>/documents/", self.documents, "documents"),
            self.route("<int:pk>/snapshot/", self.snapshot, "snapshot"),
            self.route("<int:pk>/export/", require_POST(self.export), "export"),
            self.route("<int:pk>/publish/", require_POST(self.publish), "publish", CHECKERS),
            self.route(
                "<int:pk>/discard/", self.discard, "discard", (StaffRole.ACCOUNTANT, *CHECKERS)
            ),
        ]

    def change_view(self, request: HttpRequest, object_id: str, *_: Any, **__: Any) -> HttpResponse:
        user = signed_in(request)
        user.require_role(*self.view_roles)
        run = self.found(request, object_id)
        context: dict[str, Any] = {
            "entries": audit.history(run),
            "may_run": user.has_role(StaffRole.ACCOUNTANT),
            "may_check": user.has_role(*CHECKERS) and user != run.author,
        }
        if run.status == Run.Status.CALCULATING:
            context["job"] = runs.job_of(run)
        elif run.is_complete:
            earlier = run.replaces or selectors.current_run(run.month - 1, Stage(run.stage))
            context |= {
                "earlier": earlier,
                "movements": closing.movements(run, earlier),
                "parameters": parameters_section(run),
            }
        return self._show(request, run, "run", **context)

    def generators(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = self._complete(request, pk)
        results = selectors.generators_of(run).select_related("participant")
        found = results.filter(matching(_query(request), "gtp__search", "participant__search"))
        page = _page(request, found)
        earlier = {}
        if run.replaces:
            shown = run.replaces.generators.filter(gtp__in=[row.gtp_id for row in page])
            earlier = {row.gtp_id: row for row in shown}
        name = "amount" if run.is_final else "advance"
        money = attrgetter(name)
        rows = [
            (
                row,
                money(row),
                _explained(run, generator_key(row.gtp_id, name))
                if run.is_final or money(row)
                else "",
                (money(row) or 0) - ((row.gtp_id in earlier and money(earlier[row.gtp_id])) or 0),
            )
            for row in page
        ]
        return self._show(request, run, "generators", page=page, rows=rows)

    def lines(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = self._complete(request, pk)
        lines, count = selectors.lines_of(run), run.line_count
        if query := _query(request):
            codes = Participant.objects.filter(matching(query, "search")).values("code")
            lines = lines.model.objects.filter(
                Q(run=run, supplier__in=codes) | Q(run=run, buyer__in=codes)
            )
            count = lines.count()
        # The keys come from an index alone, so the last page is nearly as quick as the first.
        page = _page(request, lines.values_list("pk", flat=True), count)
        shown = lines.model.objects.filter(pk__in=list(page)).select_related("supplier", "buyer")
        name = "amount" if run.is_final else "advance"
        rows = [
            (ln, _explained(run, line_key(ln.zone, ln.contract, ln.supplier_id, ln.buyer_id, name)))
            for ln in shown
        ]
        return self._show(request, run, "lines", page=page, rows=rows)

    def documents(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = self._complete(request, pk)
        documents = documents_for(run).filter(matching(_query(request), "recipient__search"))
        return self._show(
            request,
            run,
            "documents",
            page=_page(request, documents.order_by("recipient__code", "pk")),
            unfinished=issuing.unfinished_jobs(run).count(),
            fits=issuing.fits_one_export(run),
        )

    def snapshot(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = self._complete(request, pk)
        return file_response(run.data.snapshot.encode(), f"capacity-{run.month}-{run.number}.json")

    def export(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, code = self.found(request, pk), normalise_code(request.POST.get("participant", ""))
        participant = Participant.objects.filter(code=code).first() if code else None
        if code and not participant:
            raise Http404
        try:
            archive = issuing.export_run(
                run=run, participant=participant, actor=signed_in(request), now=timezone.now()
            )
        except Refusal as refusal:
            messages.error(request, refusal.message)
            return redirect(run)
        return file_response(archive.content, archive.name)

    def publish(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = self.found(request, pk)
        try:
            runs.publish_run(run=run, checker=signed_in(request), now=timezone.now())
        except Refusal as refusal:
            messages.error(request, refusal.message)
        else:
            messages.success(request, "Расчёт опубликован. Документы выпускаются в фоне.")
        return redirect(run)

    def discard(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = self.found(request, pk)

        def act(form: ReasonForm) -> tuple[str, str]:
            reason = form.cleaned_data["reason"]
            runs.discard_run(run=run, reason=reason, actor=signed_in(request), now=timezone.now())
            return f"Расчёт № {run.number} отклонён.", month_url(run.month)

        return self.form_page(
            request,
            ReasonForm,
            title=f"Отклонить расчёт № {run.number}",
            lead="Результат будет удалён. Номер и история расчёта сохранятся.",
            button="Отклонить",
            act=act,
            back_url=run.get_absolute_url(),
            back_label=str(run),
        )

    def _complete(self, request: HttpRequest, pk: int) -> Run:
        run = self.found(request, pk)
        if not run.is_complete:
            raise Http404
        return run

    def _show(self, request: HttpRequest, run: Run, tab: str, **context: Any) -> HttpResponse:
        tabs = [("Сводка", self.url("change", run.pk))]
        if run.is_complete:
            tabs += [
                ("Генераторы", self.url("generators", run.pk)),
                ("Обязательства", self.url("lines", run.pk)),
                *([("Документы", self.url("documents", run.pk))] if run.is_published else []),
                ("Сверка", reverse("settlements:staff-reconcile", args=[run.pk])),
            ]
        return self.page(
            request,
            f"settlements/desk/{tab}.html",
            str(run),
            run=run,
            tabs=tabs,
            query=_query(request),
            corrected_by=run.corrections.filter(status=Run.Status.PUBLISHED).first(),
            back_url=month_url(run.month),
            back_label=capfirst(run.month.label),
            **context,
        )


def _explained(run: Run, key: str) -> str:
    return reverse("settlements:staff-explain", args=[run.pk, key])


def _query(request: HttpRequest) -> str:
    return request.GET.get("q", "").strip()[:200]


def _page(request: HttpRequest, rows: QuerySet[Any, Any], count: int | None = None) -> Page[Any]:
    paginator = Paginator(rows, PER_PAGE)
    if count is not None:
        paginator.count = count
    return paginator.get_page(request.GET.get("page"))
