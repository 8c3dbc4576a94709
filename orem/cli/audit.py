"""`orem audit [--heads ZIP] [--export ZIP] [--json]`"""

from argparse import Namespace
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from core import jsonio
from core.errors import InputError, Refusal
from core.jsonio import Json
from core.text import printable
from orem.cli.batch import HAS_ERRORS, OK
from orem.cli.installation import opened
from orem.cli.parser import Parser
from orem.cli.verify import read_file, refuse

MOST_FAULTS = 50


def main(arguments: list[str]) -> int:
    parser = Parser(
        prog="orem audit",
        description="Проверяет журнал действий, закреплённые в нём записи и каждый файл архива.",
        epilog="Код выхода: 0 — всё цело, 1 — найдены изменения, 2 — проверить не удалось.",
    )
    parser.add_argument(
        "--heads", metavar="ZIP", type=Path, help="сверить журнал с прежней выгрузкой отметок"
    )
    parser.add_argument(
        "--export", metavar="ZIP", type=Path, help="если всё цело, подписать и выгрузить отметки"
    )
    parser.add_argument("--json", action="store_true", help="ответ одной строкой JSON")
    given = parser.parse_args(arguments)
    try:
        with opened():
            result = _audit(given, datetime.now(UTC))
    except (InputError, Refusal, OSError) as error:
        return refuse(error, given.json)
    print(jsonio.dumps(result) if given.json else printable(_text(result)))
    return OK if result["valid"] else HAS_ERRORS


def _audit(given: Namespace, now: datetime) -> Json:
    from core.models import AuditEntry
    from documents import integrity, selectors
    from documents.models import Document, StoredFile
    from documents.services import heads

    kept = []
    if given.heads:
        kept = integrity.read_kept_heads(
            read_file(given.heads), selectors.installation_trust(), now
        )
    faults = list(islice(integrity.faults(now, kept), MOST_FAULTS))
    result = {
        "valid": not faults,
        "faults": faults,
        "entries": AuditEntry.objects.count(),
        "seals": AuditEntry.objects.exclude(seal="").count(),
        "heads": Document.objects.filter(code=heads.AUDIT_HEAD.code).count(),
        "files": StoredFile.objects.count(),
    }
    if given.export and not faults:
        given.export.write_bytes(heads.export_heads(actor=None, now=now))
    return result


def _text(result: Json) -> str:
    if result["valid"]:
        return (
            "Журнал и архив целы. Проверено: записей журнала — {entries}, закреплённых "
            "объектов — {seals}, подписанных отметок — {heads}, файлов — {files}.".format(**result)
        )
    first, *others = result["faults"]
    lines = [f"Целостность нарушена. {first}", *(f"  {fault}" for fault in others)]
    if len(result["faults"]) == MOST_FAULTS:
        lines.append(f"  Показаны первые {MOST_FAULTS}.")
    return "\n".join(lines)
