import io
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django.apps import apps
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils import timezone
from django.views.decorators.http import require_POST

from core import audit
from core.desk.base import DeskAdmin, Tile
from core.errors import InputError, Refusal
from core.forms import errors_on
from core.imports import services
from core.imports.forms import ReasonForm, UploadForm
from core.imports.importer import IMPORTERS, Importer, shown
from core.imports.models import Batch
from core.models import Job, signed_in
from core.tables.limits import DEFAULT_LIMITS
from core.templatetags.ui import badge

TONES = {
    "checking": "info",
    "applying": "info",
    "ready": "warning",
    "rejected": "danger",
    "applied": "success",
}


def _open_to(request: HttpRequest) -> list[Importer]:
    user = signed_in(request)
    return [importer for importer in IMPORTERS.values() if user.has_role(*importer.roles)]


class KindFilter(admin.SimpleListFilter):
    title = "Вид данных"
    parameter_name = "kind"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(importer.kind, importer.title) for importer in IMPORTERS.values()]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Batch] | None:
        return queryset.filter(kind=self.value()) if self.value() else None


@admin.register(Batch)
class BatchAdmin(DeskAdmin[Batch]):
    """Any member of staff may trace a figure to its file. Loading takes the importer's roles."""

    list_display = ("filename", "shown_kind", "shown_state", "count", "uploaded_by", "uploaded_at")
    list_filter = (KindFilter, "state")
    list_select_related = ("uploaded_by",)
    search_fields = ("search",)

    @admin.display(description="Вид данных", ordering="kind")
    def shown_kind(self, batch: Batch) -> str:
        values = (value for _, value in batch.shown_parameters())
        return ", ".join((batch.importer.title, *values))

    @admin.display(description="Состояние", ordering="state")
    def shown_state(self, batch: Batch) -> str:
        return badge(batch.get_state_display(), TONES.get(batch.state, "neutral"))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Batch]:
        return super().get_queryset(request).defer("preview", "problems")

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        if _open_to(request):
            yield "Загрузить файл", self.url("kinds")
        yield from super().menu(request)

    def tiles(self, request: HttpRequest) -> Iterator[Tile]:
        waiting = Batch.objects.filter(state=Batch.State.READY, uploaded_by=signed_in(request))
        if count := waiting.count():
            url = self.url("changelist") + "?state__exact=ready"
            yield Tile("Ваши файлы ждут подтверждения", count, url, "warning")

    def pages(self) -> list[URLPattern]:
        return [
            self.route("new/", self.kinds, "kinds"),
            self.route("new/<slug:kind>/", self.upload, "upload"),
            self.route("new/<slug:kind>/template/", self.template, "template"),
            self.route("<int:pk>/file/", self.file, "file"),
            self.route("<int:pk>/decide/", require_POST(self.decide), "decide"),
            self.route("<int:pk>/reverse/", self.reverse, "reverse"),
        ]

    def kinds(self, request: HttpRequest) -> HttpResponse:
        sections: dict[str, list[Importer]] = {}
        for importer in _open_to(request):
            app = apps.get_containing_app_config(importer.__module__)
            sections.setdefault(str(app.verbose_name) if app else "Прочее", []).append(importer)
        return self.page(request, "imports/kinds.html", "Загрузить файл", sections=sections)

    def upload(self, request: HttpRequest, kind: str) -> HttpResponseBase:
        importer = self._importer(request, kind)
        if request.method != "POST":
            given = self._given(request, importer)
            columns = [column for column in importer.parameters if column.key in given]
            form = UploadForm(importer, initial={c.key: shown(given[c.key], c) for c in columns})
        elif "template" in request.POST:
            return self.template(request, kind)
        elif (form := UploadForm(importer, request.POST, request.FILES)).is_valid():
            with errors_on(form):
                batch = services.receive(
                    kind=kind,
                    upload=form.cleaned_data["file"],
                    parameters=form.cleaned_data,
                    user=signed_in(request),
                    now=timezone.now(),
                )
                return redirect(batch)
        return self.page(
            request,
            "imports/upload.html",
            importer.title,
            lead=importer.description,
            importer=importer,
            form=form,
            limits=DEFAULT_LIMITS,
            back_url=self.url("kinds"),
            back_label="Загрузить файл",
        )

    def template(self, request: HttpRequest, kind: str) -> FileResponse:
        importer = self._importer(request, kind)
        content = importer.template(self._given(request, importer))
        name = f"Шаблон — {importer.title}.xlsx".replace("/", "-")
        return FileResponse(io.BytesIO(content), as_attachment=True, filename=name)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        batch = self.found(request, object_id)
        may_act = batch.importer in _open_to(request)
        jobs = Job.objects.filter(name__startswith="imports.", key=str(batch.pk))
        return self.page(
            request,
            "imports/batch.html",
            batch.importer.title,
            lead=f"{batch}: {batch.filename}",
            batch=batch,
            state=self.shown_state(batch),
            may_act=may_act,
            decide_url=self.url("decide", batch.pk) if may_act else "",
            failed_job=jobs.filter(state=Job.State.FAILED).first() if batch.is_pending else None,
            entries=audit.history(batch),
        )

    def file(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        batch = get_object_or_404(Batch, pk=pk)
        try:
            content = batch.read().content
        except Refusal as refusal:
            messages.error(request, refusal.message)
            return redirect(batch)
        return FileResponse(
            io.BytesIO(content),
            as_attachment=True,
            filename=batch.filename,
            content_type="application/octet-stream",
        )

    def decide(self, request: HttpRequest, pk: int) -> HttpResponse:
        batch = self.found(request, pk)
        service = services.confirm if "confirm" in request.POST else services.cancel
        try:
            service(batch=batch, user=signed_in(request), now=timezone.now())
        except Refusal as refusal:
            messages.error(request, refusal.message)
        return redirect(batch)

    def reverse(self, request: HttpRequest, pk: int) -> HttpResponse:
        batch = self.found(request, pk)
        self._importer(request, batch.kind)

        def act(form: ReasonForm) -> tuple[str, str]:
            reason, user = form.cleaned_data["reason"], signed_in(request)
            services.reverse_batch(batch=batch, reason=reason, user=user, now=timezone.now())
            return "Загрузка сторнирована.", batch.get_absolute_url()

        return self.form_page(
            request,
            ReasonForm,
            title=f"Сторнировать загрузку № {batch.pk}",
            lead=f"Каждую запись из {batch.filename} погасит обратная. Обе останутся в учёте.",
            button="Сторнировать",
            act=act,
            back_url=batch.get_absolute_url(),
            back_label=str(batch),
        )

    def _importer(self, request: HttpRequest, kind: str) -> Importer:
        if kind not in IMPORTERS:
            raise Http404
        signed_in(request).require_role(*IMPORTERS[kind].roles)
        return IMPORTERS[kind]

    def _given(self, request: HttpRequest, importer: Importer) -> dict[str, Any]:
        """The parameters that the address or the form already holds."""
        given = {}
        for column in importer.parameters:
            with suppress(InputError, KeyError):
                given[column.key] = column.parse((request.POST or request.GET)[column.key])
        return given
