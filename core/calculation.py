"""What the command line, the API and the pages need to know of a calculator."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from core import jsonio
from core.files import Upload
from core.jsonio import Json
from core.snapshot import Node


def read_json(upload: Upload, options: Mapping[str, str]) -> Any:
    return jsonio.loads(upload.content)


@dataclass(frozen=True)
class Option:
    """A value given beside the file, such as `--on DATE`."""

    name: str
    help: str
    required: bool = False


@dataclass(frozen=True)
class Calculator:
    """file -> `read` -> snapshot -> `calculate` -> result -> `report` -> lines of Russian text."""

    kind: str
    title: str
    calculate: Callable[[Node], Json]
    report: Callable[[Json], Iterable[str]]
    read: Callable[[Upload, Mapping[str, str]], Any] = read_json
    options: tuple[Option, ...] = ()

    def run(self, snapshot: Any) -> Json:
        return self.calculate(Node(snapshot))
