"""The `orem` command. A subcommand's module is imported only when it runs, so each starts fast."""

import io
import os
import sys
from argparse import RawDescriptionHelpFormatter
from collections.abc import Sequence
from importlib import import_module

from core.errors import Refusal
from orem.cli.parser import Parser

# Each has a module of its name here, with `main(arguments) -> int`.
COMMANDS = {
    "demo": "запустить сервер с демонстрационными данными",
    "serve": "запустить сервер без демонстрационных данных",
    "init": "создать первого администратора и ключи",
    "worker": "выполнять фоновые задания из очереди Redis",
    "beat": "ставить задания по расписанию и повторять потерянные",
    "check": "проверить пакеты заявлений",
    "calc": "выполнить расчёт по файлам",
    "verify": "проверить подписанный документ",
    "audit": "проверить журнал действий и архив",
    "backup": "записать резервную копию",
    "restore": "восстановить резервную копию",
    "manage": "выполнить команду Django",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # whatever the locale says
    parser = Parser(
        prog="orem",
        description="Реестр и расчёты оптового рынка электроэнергии и мощности.",
        epilog="команды:\n" + "\n".join(f"  {name:9}{text}" for name, text in COMMANDS.items()),
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", metavar="КОМАНДА", choices=COMMANDS, help="одна из команд ниже")
    command = parser.parse_args(arguments[:1] or ["--help"]).command
    try:
        status: int = import_module(f"orem.cli.{command}").main(arguments[1:])
    except Refusal as refusal:
        print(refusal.message, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status
