"""The review page and the forms that lead from it to the services."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils import timezone
from django.views.decorators.http import require_POST

from core.errors import Refusal
from core.forms import errors_on
from core.models import signed_in
from documents.responses import file_response
from forms_app import selectors, services, workflow
from forms_app.admin.forms import AssignForm, CommentForm, NoteForm, StepForm
from forms_app.admin.media import MediaForm
from forms_app.admin.queue import QueueAdmin
from forms_app.admin.review_page import review_context
from forms_app.models import Application, Channel, Comment, Revision
from forms_app.services.submission import MEDIA_CLERKS
from forms_app.workflow import APPROVER, RETURNED, REVIEWER, Action

DECIDERS = (REVIEWER, APPROVER)


@admin.register(Application)
class ApplicationAdmin(QueueAdmin):
    def pages(self) -> list[URLPattern]:
        return [
            self.route("media/", self.media_entry, "media", MEDIA_CLERKS),
            self.route("<int:pk>/media/", self.media_entry, "media_revision", MEDIA_CLERKS),
            self.route("<int:pk>/step/<slug:action>/", self.step, "step", DECIDERS),
            self.route("<int:pk>/assign/", self.assign, "assign", DECIDERS),
            self.route("<int:pk>/note/", require_POST(self.note), "note", DECIDERS),
            self.route("<int:pk>/comment/", require_POST(self.comment), "comment", [REVIEWER]),
            self.route(
                "<int:pk>/comment/<int:comment_id>/remove/",
                require_POST(self.uncomment),
                "uncomment",
                [REVIEWER],
            ),
            self.route("<int:pk>/revision/<int:number>/<slug:sha256>/", self.file, "file"),
        ]

    def buttons(self, request: HttpRequest, obj: Application | None) -> Iterator[tuple[str, str]]:
        if not signed_in(request).has_role(*MEDIA_CLERKS):
            return
        if obj is None:
            yield "Внести с носителя", self.url("media")
        elif obj.status == RETURNED and obj.submitted.channel == Channel.MEDIA:
            yield "Внести новую редакцию", self.url("media_revision", obj.pk)

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        """Any submitted application, whatever the list shows."""
        found = selectors.submitted_applications().select_related("participant", "revision")
        return found.filter(pk=_number(object_id)).first()

    def change_view(self, request: HttpRequest, object_id: str, *_: Any, **__: Any) -> HttpResponse:
        signed_in(request).require_role(*self.view_roles)
        if request.method == "POST":
            raise PermissionDenied("Заявление меняется только кнопками на его странице.")
        application = self.found(request, object_id)
        context = self._context(request, application, request.GET.get("revision"))
        line = context["layout"].line_of(request.GET.get("comment", ""))
        if line and context["may_comment"]:
            initial = {"revision": application.submitted.number, "path": line.path}
            context |= {
                "pinned": line,
                "comment_form": CommentForm(paths=line.paths, initial=initial),
            }
        return self._review(request, context)

    def step(self, request: HttpRequest, pk: int, action: str) -> HttpResponse:
        application, user = self.found(request, pk), signed_in(request)
        if action not in {step.action for step in workflow.TRANSITIONS if step.by}:
            raise Http404
        try:
            step = workflow.transition(Action(action), application.stage)
        except Refusal as refusal:
            messages.error(request, refusal.message)
            return redirect(application.desk_url)
        assert step.by
        user.require_role(step.by)

        def act(form: StepForm) -> tuple[str, str]:
            services.decide(
                application=application,
                action=step.action,
                user=user,
                now=timezone.now(),
                **form.cleaned_data,
            )
            return f"{application} {step.action.done}.", application.desk_url

        read = self._revision(application, request.GET.get("revision")).number
        context = self._context(request, application) | self._back_to(application)
        return self.form_page(
            request,
            partial(StepForm, application=application, step=step, read=read),
            title=step.action.label,
            button=step.action.label,
            act=act,
            template="forms_app/desk/step.html",
            step=step,
            **context,
        )

    def assign(self, request: HttpRequest, pk: int) -> HttpResponse:
        application = self.found(request, pk)

        def act(form: AssignForm) -> tuple[str, str]:
            user, now = signed_in(request), timezone.now()
            services.assign(application=application, user=user, now=now, **form.cleaned_data)
            return f"Эксперт по заявлению — {application.reviewer}.", application.desk_url

        return self.form_page(
            request,
            partial(AssignForm, initial={"reviewer": application.reviewer_id}),
            title="Назначить эксперта",
            button="Назначить",
            act=act,
            **self._back_to(application),
        )

    def comment(self, request: HttpRequest, pk: int) -> HttpResponse:
        application = self.found(request, pk)
        context = self._context(request, application, request.POST.get("revision"))
        line = context["layout"].line_of(request.POST.get("path", ""))
        if line is None:
            raise Http404
        form = CommentForm(request.POST, paths=line.paths)
        if form.is_valid():
            with errors_on(form):
                user, now = signed_in(request), timezone.now()
                services.add_comment(
                    application=application, user=user, now=now, **form.cleaned_data
                )
                return redirect(f"{application.desk_url}#{line.anchor}")
        return self._review(request, context | {"pinned": line, "comment_form": form})

    def uncomment(self, request: HttpRequest, pk: int, comment_id: int) -> HttpResponse:
        application = self.found(request, pk)
        comment = Comment.objects.filter(revision__application=application, pk=comment_id).first()
        try:
            if comment:
                services.remove_comment(
                    comment=comment, user=signed_in(request), now=timezone.now()
                )
            messages.success(request, "Замечание снято.")
        except Refusal as refusal:
            messages.error(request, refusal.message)
        return redirect(application.desk_url)

    def note(self, request: HttpRequest, pk: int) -> HttpResponse:
        application, form = self.found(request, pk), NoteForm(request.POST)
        if form.is_valid():
            with errors_on(form):
                text, user = form.cleaned_data["note"], signed_in(request)
                services.add_note(application=application, text=text, user=user, now=timezone.now())
                return redirect(f"{application.desk_url}#notes")
        return self._review(request, self._context(request, application) | {"note_form": form})

    def file(self, request: HttpRequest, pk: int, number: int, sha256: str) -> HttpResponse:
        application = self.found(request, pk)
        found = selectors.submitted_file(self._revision(application, str(number)), sha256)
        if found is None:
            raise Http404
        name, stored = found
        try:
            return file_response(stored.read(), name)
        except Refusal as refusal:
            messages.error(request, refusal.message)
            return redirect(application.desk_url)

    def media_entry(self, request: HttpRequest, pk: int | None = None) -> HttpResponse:
        corrects = None if pk is None else self.found(request, pk)

        def act(form: MediaForm) -> tuple[str, str]:
            application = form.enter(signed_in(request), timezone.now())
            return f"{application} внесено и стоит в очереди.", application.desk_url

        lead = {"lead": "Пакет проходит те же проверки, что и поданный через личный кабинет."}
        return self.form_page(
            request,
            partial(MediaForm, corrects=corrects),
            title="Новая редакция с носителя" if corrects else "Заявление с материального носителя",
            button="Проверить и внести",
            act=act,
            **(self._back_to(corrects) if corrects else lead),
        )

    def _revision(self, application: Application, number: str | None) -> Revision:
        if not number:
            return application.submitted
        return get_object_or_404(application.revisions, number=_number(number))

    def _context(
        self, request: HttpRequest, application: Application, number: str | None = None
    ) -> dict[str, Any]:
        revision = self._revision(application, number)
        context = review_context(application, revision, signed_in(request), timezone.now())
        return context | {"note_form": NoteForm()}

    def _review(self, request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
        application = context["application"]
        buttons = list(self.buttons(request, application))
        return self.page(
            request, "forms_app/desk/review.html", str(application), buttons=buttons, **context
        )

    def _back_to(self, application: Application) -> dict[str, Any]:
        return {
            "lead": f"{application.participant} · {application.title}",
            "back_url": application.desk_url,
            "back_label": str(application),
        }


def _number(text: str) -> int:
    """Zero, which matches nothing, for what is no number."""
    return int(text) if text.isdecimal() and len(text) < 19 else 0
