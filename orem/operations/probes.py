"""/healthz: can this process serve? /readyz: is all that the installation stands on in order?"""

import logging
import threading
import time
from collections.abc import Callable
from functools import lru_cache
from uuid import uuid4

from django.contrib.auth.decorators import login_not_required
from django.core.files.storage import default_storage
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import resolve
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.errors import Refusal
from documents import storage
from orem.celery import app
from orem.logs import View
from orem.operations import identity, schema

logger = logging.getLogger(__name__)

SCRATCH = "probes"
FRESH_SECONDS = 2
_probing = threading.Lock()


def answer_first(get_response: View) -> View:
    """Middleware. A balancer asks over plain HTTP and by any host name, so these skip the rest."""

    def respond(request: HttpRequest) -> HttpResponse:
        is_probe = request.path_info in ("/healthz", "/readyz")
        return (resolve(request.path_info).func if is_probe else get_response)(request)

    return respond


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    if _passes(_database):
        return HttpResponse("ok", content_type="text/plain")
    return HttpResponse("database unavailable", status=503, content_type="text/plain")


@login_not_required
@never_cache
@require_safe
def readyz(request: HttpRequest) -> HttpResponse:
    """Anybody may ask, so the causes go to the log alone, and an answer serves for a moment."""
    with _probing:
        verdicts = _verdicts(time.monotonic() // FRESH_SECONDS)
    return JsonResponse(verdicts, status=200 if all(verdicts.values()) else 503)


@lru_cache(maxsize=1)
def _verdicts(moment: float) -> dict[str, bool]:
    has_database = _passes(_database)
    return {
        "database": has_database,
        "migrations": has_database and _passes(_migrations),
        "broker": _passes(_broker),
        "storage": has_database and _passes(_storage),
    }


def _passes(check: Callable[[], None]) -> bool:
    try:
        check()
    except Exception as error:
        logger.warning("The %s check failed: %s", check.__name__.lstrip("_"), error)
        return False
    return True


def _database() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")


def _migrations() -> None:
    if not schema.is_current():
        raise Refusal("Применены не все миграции.")


def _broker() -> None:
    with app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0)


def _storage() -> None:
    identity.check_storage()
    name = f"{SCRATCH}/{uuid4().hex}"
    storage.write(name, b"probe")
    default_storage.delete(name)
