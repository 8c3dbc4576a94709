"""`orem backup FILE`"""

import signal
import sys
from datetime import UTC, datetime
from pathlib import Path

from core.numbers import format_number
from orem.cli.installation import opened
from orem.cli.parser import Parser


def main(arguments: list[str]) -> int:
    parser = Parser(
        prog="orem backup",
        description="Копирует базу данных, файлы и ключи. Сервер останавливать не нужно.",
        epilog="Код выхода: 0 — готово, 1 — готово, но есть повреждённые файлы, 2 — копии нет.",
    )
    parser.add_argument("file", metavar="ФАЙЛ", type=Path, help="новый файл ZIP")
    path = parser.parse_args(arguments).file
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to remove the unfinished file
    with opened():
        from orem.backup.saving import save

        saved = save(path=path, now=datetime.now(UTC))
    print(
        f"Копия записана в {path}: строк — {format_number(saved.rows)}, "
        f"файлов — {format_number(saved.files)}.\n"
        "В ней лежат ключи и секреты: храните её зашифрованной."
    )
    if saved.damaged:
        print(
            f"В хранилище потеряно или повреждено файлов: {len(saved.damaged)}, например "
            f"{saved.damaged[0]}. Не удаляйте прежние копии и выполните orem audit.",
            file=sys.stderr,
        )
    return 1 if saved.damaged else 0
