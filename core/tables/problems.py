"""Gathering every problem of a file, so that a person can mend them in one pass."""

from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import InputError, InputErrors
from core.text import plural

MAX_LISTED = 1000


class Problems:
    """Lists the first thousand problems and counts the rest.

    problems = Problems()
    for row in table:
        with problems.collect():
            ...
    problems.raise_if_any()
    """

    def __init__(self) -> None:
        self.listed: list[InputError] = []
        self.unlisted = 0

    def __bool__(self) -> bool:
        return bool(self.listed)

    def add(self, *errors: InputError) -> None:
        for error in errors:
            for problem in error.problems:
                if len(self.listed) < MAX_LISTED:
                    self.listed.append(problem)
                else:
                    self.unlisted += 1

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_if_any(self) -> None:
        if self.unlisted:
            rest = plural(self.unlisted, "ошибка", "ошибки", "ошибок")
            raise InputErrors([*self.listed, InputError(f"и ещё {rest}")])
        if self.listed:
            raise InputErrors(self.listed)
