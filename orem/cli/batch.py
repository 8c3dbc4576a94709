"""What `orem check` and `orem calc` share: one answer for each file, in order."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from core import jsonio
from core.errors import InputError
from core.files import Upload
from core.jsonio import Json
from core.text import printable
from orem.cli.parser import Parser

OK, HAS_ERRORS, UNUSABLE = 0, 1, 2


def add_file_arguments(parser: Parser) -> None:
    parser.add_argument("files", metavar="ФАЙЛ", nargs="+", type=Path, help="исходные данные")
    parser.add_argument("--json", action="store_true", help="по одной строке JSON на файл")


def answer_each(
    paths: list[Path],
    *,
    answer: Callable[[Upload], Json],
    report: Callable[[Json], Iterable[str]],
    as_json: bool,
) -> int:
    """Prints each file's answer and returns the worst exit status."""
    status = OK
    for path in paths:
        name = printable(str(path))
        try:
            result = answer(Upload.from_path(path))
        except InputError as error:
            status = UNUSABLE
            message = printable(str(error.at(name)))
            if as_json:
                print(jsonio.dumps({"error": message}))
            else:
                print(message, file=sys.stderr)
            continue
        if result.get("valid") is False:
            status = max(status, HAS_ERRORS)
        if as_json:
            sys.stdout.writelines(jsonio.stream(result))
            print()
        else:
            print(name, *report(result), "", sep="\n")
    return status
