"""PostgreSQL refuses text with a NUL in it, so an address that has one reaches no view."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

View = Callable[[HttpRequest], HttpResponse]


def refuse_nul(get_response: View) -> View:
    """Middleware. The API checks its own input, and refuses it in its own shape."""

    def respond(request: HttpRequest) -> HttpResponse:
        if "%00" in request.get_full_path() and not request.path.startswith("/api/v1/"):
            return render(request, "400.html", status=400)
        return get_response(request)

    return respond
