"""The review desk."""

from django.contrib import admin

from core.desk.base import DeskAdmin
from forms_app import selectors
from forms_app.models import Application


@admin.register(Application)
class ApplicationAdmin(DeskAdmin[Application]):
    list_display = fields = ("number", "participant", "title", "status", "due_on")
    search_fields = ("search",)

    def get_queryset(self, request):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN201
        return selectors.submitted_applications()
