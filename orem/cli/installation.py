"""For commands that read an installation's database and must never create one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.apps import apps
from django.db import DatabaseError

from core.errors import Refusal
from orem import environment as env


@contextmanager
def opened() -> Iterator[None]:
    if not apps.ready:
        folder = Path(env.text("OREM_DATA_DIR", "data")).resolve()
        if not env.text("OREM_DATABASE_URL") and not (folder / "orem.sqlite3").exists():
            raise Refusal(f"В папке {folder} нет базы данных. Укажите нужную в OREM_DATA_DIR.")
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "orem.settings")
        django.setup()
    try:
        yield
    except DatabaseError as error:
        raise Refusal(f"База данных не читается: {str(error).strip()}.") from None
