"""People at their browsers. Each keeps its own record of what the server said it had saved."""

import html
import json
import random
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from secrets import token_hex
from urllib.parse import quote, urlencode

from benchmarks.applications import QUEUE, SEARCH

Step = Callable[[], object]
PAUSE_SECONDS = (0.5, 2.5)


@dataclass
class Person:
    session: str
    saved: list[str] = field(default_factory=list, init=False)
    errors: list[str] = field(default_factory=list, init=False)
    waits: list[float] = field(default_factory=list, init=False)

    def steps(self, chance: random.Random) -> Iterator[Step]:
        raise NotImplementedError

    def work(self, port: int, seconds: float, seed: int) -> None:
        self.port, self.csrf = port, token_hex(16)
        chance, deadline = random.Random(seed), time.monotonic() + seconds
        for step in self.steps(chance):
            time.sleep(chance.uniform(*PAUSE_SECONDS) * min(1, seconds / 30))
            try:
                step()
            except (OSError, HTTPException) as error:
                self.errors.append(repr(error))
            if (time.monotonic() > deadline and self.saved) or time.monotonic() > deadline + 60:
                return

    def ask(self, path: str, form: dict[str, object] | None = None, expect: int = 200) -> str:
        headers = {
            "Cookie": f"sessionid={self.session}; csrftoken={self.csrf}",
            "Content-Type": "application/x-www-form-urlencoded",
            "X-CSRFToken": self.csrf,
            "X-In-Place": "1",  # as the script that saves while one types
        }
        server, started = HTTPConnection("127.0.0.1", self.port, timeout=30), time.perf_counter()
        try:
            body = None if form is None else urlencode(form, doseq=True)
            server.request("POST" if body else "GET", quote(path, safe="/?=&+"), body, headers)
            response = server.getresponse()
            page = response.read().decode()
        finally:
            server.close()
            self.waits.append(time.perf_counter() - started)
        if response.status != expect:
            raise HTTPException(f"{path} answered {response.status}")
        return page


@dataclass
class Typist(Person):
    """Types in one form of a draft while a colleague types in another form of the same draft."""

    draft: int
    form: str
    path: str
    to_submit: list[int]
    submitted: list[int] = field(default_factory=list, init=False)

    def steps(self, chance: random.Random) -> Iterator[Step]:
        detail = f"/applications/{self.draft}/"
        elsewhere = ("/", "/applications/", detail, "/gtp/", "/settlements/", "/ledger/")
        while True:
            yield self.open_form
            yield from [self.save] * chance.randint(3, 9)
            yield lambda: self.ask(chance.choice(elsewhere))
            if self.to_submit and chance.random() < 0.3:
                yield self.submit

    def open_form(self) -> None:
        self._read(self.ask(f"/applications/{self.draft}/{self.form}/"))

    def save(self) -> None:
        text = f"{self.draft}/{len(self.waits)}"
        typed = json.loads(self.base) | {self.path: [text], "base": self.base, "do": "save"}
        page = self.ask(f"/applications/{self.draft}/{self.form}/", typed)
        self.saved.append(text)
        self._read(page)

    def submit(self) -> None:
        path = f"/applications/{(draft := self.to_submit.pop())}/check/"
        self.ask(path, {"version": _input(self.ask(path), "version")}, expect=302)
        self.submitted.append(draft)

    def _read(self, page: str) -> None:
        self.base = _input(page, "base")
        if self.saved and json.loads(self.base)[self.path] != self.saved[-1:]:
            raise HTTPException(f"draft {self.draft} does not show {self.saved[-1]}")


@dataclass
class Reviewer(Person):
    """Looks through the lists, and writes notes on an application."""

    application: int

    def steps(self, chance: random.Random) -> Iterator[Step]:
        lists = ("/admin/", QUEUE, QUEUE + SEARCH, "/admin/registry/gtpversion/")
        while True:
            yield lambda: self.ask(chance.choice(lists))
            yield lambda: self.ask(f"{QUEUE}{self.application}/change/")
            yield self.note

    def note(self) -> None:
        text = f"Заметка {token_hex(8)}"
        self.ask(f"{QUEUE}{self.application}/note/", {"note": text}, expect=302)
        self.saved.append(text)


def _input(page: str, name: str) -> str:
    if not (found := re.search(f'name="{name}" value="([^"]*)"', page)):
        raise HTTPException(f"a page has no {name}")
    return html.unescape(found[1])
