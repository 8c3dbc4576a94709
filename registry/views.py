"""The participant's pages of the register: its ГТП, its people, its notifications."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from core.fields import matching
from core.forms import errors_on
from core.models import signed_in
from registry import selectors
from registry.access import portal_view
from registry.forms import AccessForm, InvitationForm, as_of
from registry.models import Membership
from registry.services import notifications, people

PAGE_SIZE = 50


@portal_view
def gtp_list(request: HttpRequest, member: Membership) -> HttpResponse:
    form, day = as_of(request)
    query = request.GET.get("q", "")
    versions = selectors.held_by(member.participant, day).prefetch_related("gtp__rights")
    found = versions.filter(matching(query, "search", "gtp__search"))
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"form": form, "day": day, "query": query, "page": page}
    return render(request, "registry/gtp_list.html", context)


@portal_view
def gtp(request: HttpRequest, member: Membership, code: str) -> HttpResponse:
    _, day = as_of(request)
    version = get_object_or_404(selectors.held_by(member.participant, day), gtp__code=code)
    return render(request, "registry/gtp.html", {"version": version, "day": day})


@portal_view
def organisation(request: HttpRequest, member: Membership) -> HttpResponse:
    colleagues = selectors.members_of(member.participant)
    return render(request, "registry/organisation.html", {"colleagues": colleagues})


@portal_view
def invite(request: HttpRequest, member: Membership) -> HttpResponse:
    _require_administrator(member)
    form = InvitationForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form):
            invited = people.invite(
                participant=member.participant,
                actor=member.user,
                now=timezone.now(),
                **form.cleaned_data,
            )
            messages.success(request, f"Приглашение отправлено на {invited.user.email}.")
            return redirect("registry:organisation")
    context = {"form": form, "title": "Пригласить сотрудника", "button": "Отправить приглашение"}
    return render(request, "registry/colleague.html", context)


@portal_view
def colleague(request: HttpRequest, member: Membership, pk: int) -> HttpResponse:
    other = get_object_or_404(selectors.members_of(member.participant), pk=pk)
    _require_administrator(member)
    form = AccessForm(
        request.POST if request.method == "POST" else None, initial=forms.model_to_dict(other)
    )
    if form.is_valid():
        with errors_on(form):
            if "remove" in request.POST:
                people.remove(member=other, actor=member.user, now=timezone.now())
                messages.success(request, f"Доступ закрыт: {other.user}.")
            else:
                people.change_access(
                    member=other, actor=member.user, now=timezone.now(), **form.cleaned_data
                )
                messages.success(request, f"Доступ изменён: {other.user}.")
            return redirect("registry:organisation")
    context = {"form": form, "title": str(other.user), "button": "Сохранить", "other": other}
    return render(request, "registry/colleague.html", context)


def inbox(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    page = Paginator(selectors.notifications_for(user), PAGE_SIZE).get_page(request.GET.get("page"))
    response = render(request, "registry/notifications.html", {"page": page})
    notifications.mark_read(user=user, ids=(item.pk for item in page), now=timezone.now())
    return response


def _require_administrator(member: Membership) -> None:
    if not member.is_administrator:
        raise PermissionDenied("Доступом управляет администратор организации.")
