"""Who is looking: a participant in the portal, or staff at the desk. One view serves both."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib import admin
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.template.response import TemplateResponse
from django.urls import reverse

from core.models import signed_in
from core.roles import ALL_STAFF
from registry.access import portal_view
from registry.models import Membership, Participant
from settlements.models import Run
from settlements.selectors import runs_for

View = Callable[..., HttpResponse]
PAGE_SIZE = 50


@dataclass(frozen=True)
class Viewer:
    request: HttpRequest
    member: Membership | None

    @property
    def participant(self) -> Participant | None:
        return self.member.participant if self.member else None

    @property
    def routes(self) -> str:
        """The start of this viewer's route names, as in `{% url viewer.routes|add:"explain" %}`."""
        return "settlements:" if self.member else "settlements:staff-"

    def url(self, name: str, *arguments: object) -> str:
        return reverse(self.routes + name, args=arguments)

    def run(self, pk: int) -> Run:
        """Staff may look before publication, since that is when a run is checked."""
        runs = runs_for(self.member.participant) if self.member else Run.objects.complete()
        return get_object_or_404(runs, pk=pk)

    def paged(self, rows: Any) -> "Page[Any]":
        return Paginator(rows, PAGE_SIZE).get_page(self.request.GET.get("page"))

    def page(self, template: str, title: str, run: Run, **context: Any) -> HttpResponse:
        """A page about one run, in the portal's frame or in the desk's."""
        context = {
            "viewer": self,
            "run": run,
            "title": title,
            "back_label": str(run),
            "back_url": self.url("run", run.pk) if self.member else run.get_absolute_url(),
            "frame": f"settlements/portal/{'frame' if self.member else 'desk_frame'}.html",
        } | context
        if not self.member:
            context = admin.site.each_context(self.request) | context
        return TemplateResponse(self.request, f"settlements/portal/{template}.html", context)


def in_portal(view: View) -> View:
    return portal_view(lambda request, member, **given: view(Viewer(request, member), **given))


def at_desk(view: View) -> View:
    """For the staff who may see runs."""

    def guarded(request: HttpRequest, **given: Any) -> HttpResponse:
        signed_in(request).require_role(*ALL_STAFF)
        return view(Viewer(request, None), **given)

    return admin.site.admin_view(guarded)
