"""Scratch installations, and the cost of a piece of work done in a process of its own."""

import os
import resource
import shutil
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Self, TypeVar

T = TypeVar("T")

_RSS_IN_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


class Mismatch(Exception):
    """A result is wrong, so its speed means nothing."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Mismatch(otherwise)


@dataclass(order=True)
class Cost:
    wall: float = 0
    cpu: float = 0
    megabytes: float = 0


@contextmanager
def timed() -> Iterator[Cost]:
    """CPU time includes child processes. Memory is what the work adds to this process's peak."""

    def reading() -> tuple[float, float, float]:
        own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return time.perf_counter(), sum(own[:2] + children[:2]), own.ru_maxrss / _RSS_IN_MEGABYTE

    cost, before = Cost(), reading()
    yield cost
    cost.wall, cost.cpu, cost.megabytes = (b - a for a, b in zip(before, reading(), strict=True))


def command_cost(command: list[str], output: Path) -> Cost:
    """A whole process. Its peak memory starts from its parent's, so a small one starts it."""
    return _apart(_command_cost, command, output)


@dataclass(frozen=True)
class Site:
    """An installation on SQLite, with the settings of `orem serve`."""

    folder: Path

    @classmethod
    def migrated(cls, folder: Path) -> Self:
        site = cls(folder)
        _apart(_migrate, start=site._enter)
        return site

    def run(self, work: Callable[..., T], *arguments: Any) -> T:
        """In a new process, which has loaded all that a running server has."""
        return _apart(work, *arguments, start=self._enter)

    def copy(self, into: Path) -> "Site":
        return Site(shutil.copytree(self.folder, Path(mkdtemp(dir=into)) / "data"))

    def _enter(self) -> None:
        import django
        from django.urls import reverse

        os.environ["OREM_DATA_DIR"], os.environ["OREM_LOG_LEVEL"] = str(self.folder), "warning"
        os.environ["DJANGO_SETTINGS_MODULE"] = "orem.settings"
        django.setup()
        reverse("home")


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
    from django.conf import settings

    database = settings.DATABASES["default"]
    with closing(sqlite3.connect(database["NAME"])) as bare:
        bare.executescript(f"PRAGMA foreign_keys=ON; {database['OPTIONS']['init_command']}")
        yield bare


def _apart(work: Callable[..., T], *arguments: Any, start: Callable[[], None] | None = None) -> T:
    with ProcessPoolExecutor(1, get_context("spawn"), start) as process:
        return process.submit(work, *arguments).result()


def _migrate() -> None:
    from orem.cli.installation import starting

    with starting():
        pass


def _command_cost(command: list[str], output: Path) -> Cost:
    with output.open("wb") as stream, timed() as cost:
        subprocess.run(command, stdout=stream, check=True)
    cost.megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / _RSS_IN_MEGABYTE
    return cost
