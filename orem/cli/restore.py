"""`orem restore FILE`"""

import os
import signal
from datetime import datetime
from pathlib import Path

from core.dates import MOSCOW
from core.errors import Refusal
from orem import environment as env
from orem.backup.archive import reading
from orem.cli.installation import configured
from orem.cli.parser import Parser


def main(arguments: list[str]) -> int:
    parser = Parser(
        prog="orem restore",
        description="Восстанавливает резервную копию в пустую установку, на SQLite или PostgreSQL.",
    )
    parser.add_argument("file", metavar="ФАЙЛ", type=Path, help="файл, который записал orem backup")
    path = parser.parse_args(arguments).file
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to take back what was written
    with reading(path) as archive:
        unset = _adopt(archive.secrets)
        with configured():
            from orem.backup.restoring import restore

            restore(archive=archive, secrets_to_keep=unset)
    made_at = datetime.fromisoformat(archive.manifest["made_at"]).astimezone(MOSCOW)
    print(f"Восстановлена копия от {made_at:%d.%m.%Y %H:%M} МСК. Проверьте её: orem audit")
    return 0


def _adopt(secrets: dict[str, str]) -> dict[str, str]:
    """Before the settings are read, which would make new ones. Returns those that were not set."""
    unset = {}
    for name in env.SECRETS:
        if not env.text(name):
            unset[name] = os.environ[name] = secrets[name]
        elif env.text(name) != secrets[name]:
            raise Refusal(
                f"Секрет {name} не тот, с которым сделана копия. Уберите эту переменную или "
                "возьмите значение из файла secrets.json внутри копии. Ничего не изменено."
            )
    return unset
