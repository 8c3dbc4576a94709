"""The page of one form. It answers its own buttons and the script that saves as one types."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from core.dates import format_moment
from core.errors import InputError, Refusal
from core.jsonio import Json
from forms_app import selectors, services
from forms_app.models import Application
from forms_app.portal.actions import CONTINUE, MERGE, SAVE, Outcome, may_discard, perform
from forms_app.portal.common import outline_of, own_application
from forms_app.portal.controls import anchor, draw
from forms_app.portal.edits import Difference, Edit, base_of, stamp_of
from forms_app.portal.outline import MAIN, page_url
from forms_app.portal.page import FormPage
from forms_app.rules import edition_on
from forms_app.rules.captions import wording
from forms_app.rules.package import Form5
from registry.access import portal_view
from registry.models import Membership

ATTEMPTS = 3
UNSAVED = "unsaved_form"
MAX_UNSAVED_BYTES = 256 * 1024


@dataclass(frozen=True)
class Trouble:
    """Why a save was refused. With a `stamp`, the person may lay their changes over that state."""

    title: str
    message: str
    differences: Sequence[Difference] = ()
    stamp: str = ""


@login_not_required
@never_cache
def form_page(request: HttpRequest, pk: int, forms: str = "", number: int = 0) -> HttpResponse:
    if request.user.is_authenticated:
        return _form_page(request, pk=pk, path=f"{forms}[{number - 1}]" if forms else MAIN)
    # The session has expired. What was typed waits in the new one until the person signs in.
    if "base" in request.POST and len(request.POST.urlencode()) <= MAX_UNSAVED_BYTES:
        request.session[UNSAVED] = {request.path: dict(request.POST.lists())}
    return redirect_to_login(request.path)


@portal_view
def _form_page(request: HttpRequest, member: Membership, pk: int, path: str) -> HttpResponse:
    application = own_application(member, pk)
    member.require_editor()
    unsaved = request.session.pop(UNSAVED)[request.path] if _has_unsaved(request) else None
    try:
        if request.method == "POST":
            return _save(request, member, application, path)
        if unsaved:
            edit, page = Edit.read(unsaved), _page(application, path)
            if edit.differences(page):
                trouble = _trouble(application, page, edit, restored=True)
                return _draw(request, application, page, edit=edit, trouble=trouble)
    except InputError as error:
        messages.error(request, f"Форма не сохранена: {error}.")
        return redirect(request.path)
    if not application.is_editable:
        return redirect(application)
    if (page := _page(application, path)) is None:
        raise Http404
    return _draw(request, application, page)


def _has_unsaved(request: HttpRequest) -> bool:
    return request.path in request.session.get(UNSAVED, {})


def _page(application: Application, path: str) -> FormPage | None:
    try:
        return FormPage(application.draft, path)
    except KeyError:
        return None


def _save(
    request: HttpRequest, member: Membership, application: Application, path: str
) -> HttpResponse:
    edit = Edit.read(dict(request.POST.lists()))
    action, _, argument = request.POST.get("do", SAVE).partition(":")
    trouble = None
    for _attempt in range(ATTEMPTS):
        page = _page(application, path)
        if page is None or not application.is_editable:
            break
        if action == MERGE and argument == stamp_of(page) and edit.fits(page):
            data: Json = page.with_values({**page.values, **edit.changes})
        elif edit.is_current(page):
            data = page.with_values(edit.typed)
        else:
            break
        outcome = perform(data, path, action, argument)
        try:
            services.save_draft(
                application=application,
                data=outcome.data,
                version=application.version,
                member=member,
                now=timezone.now(),
            )
        except Refusal:
            # Someone saved in this very instant, and perhaps another form. Look again.
            application = own_application(member, application.pk)
        except InputError as error:
            trouble = Trouble("Форма не сохранена", f"Причина: {error}.")
            break
        else:
            return _after_saving(request, application, path, action, outcome)
    page = _page(application, path)
    trouble = trouble or _trouble(application, page, edit)
    return _draw(request, application, page, edit=edit, trouble=trouble, status=409)


def _after_saving(
    request: HttpRequest, application: Application, path: str, action: str, outcome: Outcome
) -> HttpResponse:
    page = _page(application, path)
    if outcome.page != path or page is None:
        return redirect(page_url(application.pk, outcome.page))
    focus = anchor(outcome.focus) if outcome.focus else ""
    if "X-In-Place" in request.headers:
        return _draw(request, application, page, focus=focus)
    if action != CONTINUE:
        query = "?check=1" if _shows_all(request) else ""
        return redirect(f"{request.path}{query}#{focus}".removesuffix("#"))
    outline = outline_of(application)
    if any(remark.tone == "error" for remark in outline.remarks_on(path)):
        return redirect(f"{request.path}?check=all")
    return redirect(outline.url_after(path))


def _trouble(
    application: Application, page: FormPage | None, edit: Edit, restored: bool = False
) -> Trouble:
    differences = edit.differences(page)
    if not application.is_editable:
        message = f"{application} уже в статусе «{application.stage.label}», изменить его нельзя."
        return Trouble("Изменения не сохранены", message, differences)
    stamp = stamp_of(page) if page and edit.fits(page) else ""
    if restored:
        message = "Сеанс истёк раньше, чем они сохранились."
        return Trouble("Мы вернули ваши последние изменения", message, differences, stamp)
    advice = (
        "Сравните значения и решите, вносить ли свои."
        if stamp
        else "Состав формы стал другим, поэтому перенесите свои значения вручную."
    )
    message = (
        f"Последнее сохранение: {application.saved_by}, {format_moment(application.saved_at)}. "
        f"Ваши изменения пока не сохранены и ничего не заменили. {advice}"
    )
    return Trouble("Эту форму изменили, пока она была у вас открыта", message, differences, stamp)


def _shows_all(request: HttpRequest) -> bool:
    return "check" in request.GET or "*" in request.POST.get("visited", "").split()


def _draw(
    request: HttpRequest,
    application: Application,
    page: FormPage | None,
    *,
    edit: Edit | None = None,
    trouble: Trouble | None = None,
    focus: str = "",
    status: int = 200,
) -> HttpResponse:
    context: dict[str, Any] = {"application": application, "trouble": trouble, "focus": focus}
    context["title"] = "Форма удалена"
    if page:
        context |= _form_context(request, application, page, edit)
    return render(request, "forms_app/portal/form.html", context, status=status)


def _form_context(
    request: HttpRequest, application: Application, page: FormPage, edit: Edit | None
) -> dict[str, Any]:
    outline, rules = outline_of(application), selectors.rules_context()
    path, words = page.form.path, wording(edition_on(page.package.date, rules))
    remarks, (text, _) = outline.remarks_on(path), words.locate(path)
    visited = None if _shows_all(request) else request.POST.get("visited", "").split()
    values = {**page.values, **edit.changes} if edit and edit.fits(page) else page.values
    gtp_name = getattr(page.form, "gtp_name", None)
    placed = {*page.slots, *(s.rows_path for s in page.sections if s.rows_path)}
    placed |= {row.path for section in page.sections for row in section.rows}
    return {
        "title": text.name,
        "notes": text.notes.values(),
        "lead": f"ГТП «{gtp_name}»" if gtp_name else "Заявление о согласовании условной ГТП",
        "outline": outline if application.is_editable else None,
        "sections": draw(page, values, remarks, words, visited),
        "errors": [r for r in remarks if r.tone == "error"] if visited is None else [],
        "form_remarks": [remark for remark in remarks if remark.path not in placed],
        "base": edit.base_text if edit else base_of(page),
        "visited": "*" if visited is None else " ".join(visited),
        "next_url": outline.url_after(path),
        "regions": rules.regions,
        "may_add_gem": isinstance(page.form, Form5) and page.package.group_of(page.form),
        "may_discard": may_discard(page),
    }
