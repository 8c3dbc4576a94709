"""The page that adds, closes or removes a measuring point, in the portal and on the desk."""

from typing import Any

from django.contrib import messages
from django.forms import Form
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from core.forms import errors_on
from core.models import signed_in
from settlements.hourly.forms import ClosePointForm, PointForm
from settlements.hourly.models import MeasuringPoint
from settlements.hourly.scope import Scope
from settlements.hourly.services import points
from settlements.hourly.views import pages


def edit(request: HttpRequest, scope: Scope, code: str, pk: int | None) -> dict[str, Any] | None:
    """The page's context, or None once the change is made."""
    gtp, actor, now = get_object_or_404(scope.gtps(), code=code), signed_in(request), timezone.now()
    if not scope.holds(gtp.pk, timezone.localdate()):
        raise Http404
    point = None if pk is None else get_object_or_404(MeasuringPoint, gtp=gtp, pk=pk)
    data = request.POST if request.method == "POST" else None
    form: Form
    if point is None:
        form = PointForm(pages.shown_version(scope, gtp, timezone.localdate()), data)
    else:
        form = Form(data) if "remove" in request.POST else ClosePointForm(data)
    if form.is_valid():
        with errors_on(form):
            if point is None:
                points.add_point(gtp=gtp, actor=actor, now=now, **form.cleaned_data)
            elif "remove" in request.POST:
                points.remove_point(point=point, actor=actor, now=now)
            else:
                points.close_point(point=point, actor=actor, now=now, **form.cleaned_data)
            messages.success(request, "Состав точек измерения изменён.")
            return None
    title = f"Точка измерения {point}" if point else "Новая точка измерения"
    return {"form": form, "point": point, "title": title, "back_label": f"ГТП {gtp}"}
