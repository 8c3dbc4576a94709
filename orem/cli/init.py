"""`orem init --email ADDRESS --name NAME`, and `orem init --accept-secrets`"""

import sys
from datetime import UTC, datetime
from getpass import getpass

from core.errors import Refusal
from orem.cli.installation import configured, opened, starting
from orem.cli.parser import Parser


def main(arguments: list[str]) -> int:
    parser = Parser(
        prog="orem init",
        description="Готовит базу данных, создаёт первого администратора и ключ подписи.",
        epilog="Пароль спрашивается в терминале или читается из первой строки стандартного ввода.",
    )
    parser.add_argument("--email", metavar="АДРЕС", help="электронная почта администратора")
    parser.add_argument("--name", metavar="ФИО", help="его фамилия, имя и отчество")
    parser.add_argument(
        "--accept-secrets", action="store_true", help="вместо этого принять заменённые секреты"
    )
    given = parser.parse_args(arguments)
    if given.accept_secrets:
        return _accept_secrets()
    if not (given.email and given.name):
        parser.error("укажите --email и --name")
    with configured():
        from orem.operations.founding import found
    password = _password()
    with starting():
        user = found(
            email=given.email, full_name=given.name, password=password, now=datetime.now(UTC)
        )
    print(
        f"Созданы администратор {user.email} и ключ подписи оператора.\n"
        "При первом входе понадобится приложение для одноразовых кодов."
    )
    return 0


def _password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.buffer.readline().decode(errors="replace").rstrip("\r\n")
    password = getpass("Пароль администратора: ")
    if password != getpass("Ещё раз: "):
        raise Refusal("Пароли не совпали.")
    return password


def _accept_secrets() -> int:
    with opened():
        from orem.operations import identity

        changed = identity.accept_secrets(now=datetime.now(UTC))
    print(f"Заменены секреты: {', '.join(changed)}." if changed else "Секреты прежние.")
    if "OREM_KEY_SECRET" in changed:
        print("Прежние ключи подписи больше не читаются. Выпустите новый в «Ключах оператора».")
    return 0
