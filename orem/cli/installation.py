"""What the commands that work on an installation share."""

import logging
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.apps import apps
from django.db import DatabaseError

from core.errors import Refusal
from orem import environment as env
from orem.backends import SQLITE_FILE


@contextmanager
def configured() -> Iterator[None]:
    """Django is set up, and trouble with the database or the files is told in one message."""
    if not apps.ready:
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "orem.settings")
        django.setup()
        logging.captureWarnings(True)
    try:
        yield
    except DatabaseError as error:
        raise Refusal(f"База данных не читается: {_first_line(error)}.") from None
    except Exception as error:
        is_s3 = type(error).__module__.startswith(("botocore.", "boto3."))
        if is_s3 or (isinstance(error, OSError) and not isinstance(error, BrokenPipeError)):
            raise Refusal(f"Файлы недоступны: {_first_line(error)}.") from None
        raise


@contextmanager
def opened() -> Iterator[None]:
    """For commands that read an installation's database and must never create one."""
    folder = env.data_dir()
    if not (apps.ready or env.text("OREM_DATABASE_URL") or (folder / SQLITE_FILE).exists()):
        raise Refusal(f"В папке {folder} нет базы данных. Укажите нужную в OREM_DATA_DIR.")
    with configured():
        yield


@contextmanager
def starting() -> Iterator[None]:
    """Migrates and checks the installation. Until the block ends, no other process starts."""
    with configured():
        from django.conf import settings

        from core.models import User
        from orem.operations import identity, schema

        with schema.alone():
            schema.migrate()
            if not settings.DEMO and User.objects.filter(is_demo=True).exists():
                raise Refusal(
                    "Здесь лежат демонстрационные данные, и смешивать их с настоящими нельзя. "
                    "Укажите другую папку в OREM_DATA_DIR или другую базу в OREM_DATABASE_URL."
                )
            identity.check()
            yield


def stop_request() -> threading.Event:
    """It is set by SIGTERM or Ctrl+C. A second signal ends the process at once."""
    stopping = threading.Event()

    def stop(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        # The interrupted thread may be holding the event's own lock.
        threading.Thread(target=stopping.set).start()

    signal.signal(signal.SIGTERM, stop)
    signal.signal(signal.SIGINT, stop)
    return stopping


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".")
