"""`orem verify FILE [SIGNATURE] [--trust PEM] [--oid OID] [--json]`"""

import re
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from core import jsonio
from core.errors import InputError, Refusal
from core.files import Upload
from core.jsonio import Json
from core.text import printable, quoted
from documents.signatures import bundle
from documents.signatures.cms import Demands
from documents.signatures.report import Status
from documents.signatures.trust import Trust
from documents.signatures.verify import verify
from orem.cli.parser import Parser

EXIT_STATUS = {Status.VALID: 0, Status.INVALID: 1, Status.UNCHECKED: 2}


def main(arguments: list[str]) -> int:
    parser = Parser(
        prog="orem verify",
        description="Проверяет PDF, архив выгрузки или файл с его подписью.",
        epilog="Код выхода: 0 — подпись верна, 1 — неверна, 2 — проверить не удалось.",
    )
    parser.add_argument("file", metavar="ФАЙЛ", type=Path, help="подписанный файл")
    parser.add_argument("signature", metavar="ПОДПИСЬ", type=Path, nargs="?", help="файл подписи")
    parser.add_argument(
        "--trust",
        metavar="PEM",
        type=Path,
        action="append",
        help="корневые сертификаты и списки отзыва; без него берутся из базы этой установки",
    )
    parser.add_argument("--oid", default="", help="полномочие, которое должно быть у подписанта")
    parser.add_argument("--json", action="store_true", help="ответ одной строкой JSON")
    given = parser.parse_intermixed_args(arguments)
    try:
        file, signature = read_file(given.file), given.signature and read_file(given.signature)
        demands = Demands(_trust(given.trust), datetime.now(UTC), _oid(given.oid))
        report = verify(file, signature, demands)
    except (InputError, Refusal) as error:
        return refuse(error, given.json)
    result = report.as_json()
    print(jsonio.dumps(result) if given.json else printable("\n".join(_lines(file.name, result))))
    return EXIT_STATUS[report.status]


def refuse(error: Exception, as_json: bool) -> int:
    message = printable(str(error))
    if as_json:
        print(jsonio.dumps({"error": message}))
    else:
        print(message, file=sys.stderr)
    return EXIT_STATUS[Status.UNCHECKED]


def read_file(path: Path) -> Upload:
    try:
        return Upload.from_path(path, bundle.MAX_BYTES)
    except InputError as error:
        raise error.at(str(path)) from None


def _oid(text: str) -> str:
    if text and not re.fullmatch(r"[0-2](\.[0-9]+)+", text.strip()):
        raise InputError(f"{quoted(text)} — не OID. Пример: 1.3.6.1.4.1.18545.1.2.1.1", "--oid")
    return text.strip()


def _trust(paths: list[Path] | None) -> Trust:
    if not paths:
        return _installation_trust()
    pem = b""
    for path in paths:
        content = read_file(path).content
        try:
            pem += Trust.read(content).pem
        except InputError as error:
            raise error.at(str(path)) from None
    return Trust.read(pem)


def _installation_trust() -> Trust:
    from orem.cli.installation import opened

    try:
        with opened():
            from documents.selectors import installation_trust

            return installation_trust()
    except Refusal as refusal:
        raise Refusal(f"{refusal.message} Или укажите корневые сертификаты в --trust.") from None


def _lines(name: str, result: Json) -> Iterator[str]:
    yield f"{name}: {result['verdict'].lower()}"
    if result["intact"]:
        yield "  Содержимое не менялось после подписания: подпись математически верна."
    for finding in (*result["problems"], *result["notes"]):
        yield f"  {finding['message']}"
    for signer in result["signers"]:
        inn = f", ИНН {signer['inn']}" if signer["inn"] else ""
        yield f"  Подписант: {signer['owner']}{inn}{' (оператор)' if signer['operator'] else ''}"
        yield f"    Сертификат {signer['serial']}, {signer['algorithm']}, {signer['validity']}"
        yield f"    Выдан: {signer['issuer']}"
        if signer["signed_at"]:
            yield f"    Время, указанное в подписи: {signer['signed_at_text']}"
    for part in result["parts"]:
        owners = "; ".join(signer["owner"] for signer in part["signers"])
        yield f"  {part['name']}: {part['verdict'].lower()}{owners and f' ({owners})'}"
