"""Scratch installations, and work done on them in a process of its own."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Self, TypeVar

import django
from django.conf import settings
from django.db import connection

from orem.backends import SQLITE_FILE
from orem.cli.installation import starting

T = TypeVar("T")

_LOADED_IN_A_RUNNING_SERVER = ("orem.urls", "holidays.countries", "openpyxl")


class Mismatch(Exception):
    """A result is wrong, so its speed means nothing."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Mismatch(otherwise)


@dataclass(frozen=True)
class Site:
    """An installation on SQLite, with the settings of `orem serve`."""

    folder: Path

    @classmethod
    def blank(cls, folder: Path) -> Self:
        """Loads orem into this process, which every later one starts as a copy of."""
        # Whatever installation the shell is set up for, it is never the one that is filled.
        for name in [name for name in os.environ if name.startswith("OREM_")]:
            del os.environ[name]
        os.environ["OREM_DATA_DIR"], os.environ["OREM_LOG_LEVEL"] = str(folder), "warning"
        os.environ["DJANGO_SETTINGS_MODULE"] = "orem.settings"
        django.setup()
        for module in _LOADED_IN_A_RUNNING_SERVER:
            import_module(module)
        site = cls(folder)
        site.run(_migrate)
        return site

    def run(self, work: Callable[..., T], *arguments: Any) -> T:
        """In a new process, so that no cache and no freed memory is left from other work."""
        with ProcessPoolExecutor(1, get_context("fork"), self._enter) as process:
            return process.submit(_closing, work, *arguments).result()

    def copy(self, into: Path) -> "Site":
        return Site(shutil.copytree(self.folder, Path(mkdtemp(dir=into)) / "data"))

    def _enter(self) -> None:
        settings.DATA_DIR, settings.MEDIA_ROOT = self.folder, self.folder / "files"
        connection.settings_dict["NAME"] = self.folder / SQLITE_FILE


@dataclass(frozen=True)
class Bench:
    folder: Path
    blank: Site
    quick: bool

    def site(self) -> Site:
        return self.blank.copy(self.folder)


@contextmanager
def bare_driver() -> Iterator[sqlite3.Connection]:
    """This process's database past Django, with the same pragmas."""
    database = connection.settings_dict
    with closing(sqlite3.connect(database["NAME"])) as bare:
        bare.executescript(f"PRAGMA foreign_keys=ON; {database['OPTIONS']['init_command']}")
        yield bare


def _migrate() -> None:
    with starting():
        pass


def _closing(work: Callable[..., T], *arguments: Any) -> T:
    """Closing empties the write-ahead log, which would otherwise be left to the next process."""
    with closing(connection):
        return work(*arguments)
