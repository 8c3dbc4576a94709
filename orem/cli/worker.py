"""`orem worker [--processes N]`"""

from functools import partial

from documents.pdf import load_weasyprint
from orem.cli.installation import configured, starting
from orem.cli.parser import Parser


def main(arguments: list[str]) -> int:
    parser = Parser(prog="orem worker", description="Выполняет фоновые задания из очереди Redis.")
    parser.add_argument(
        "--processes", metavar="N", type=int, default=1, help="заданий сразу, по умолчанию 1"
    )
    processes = parser.parse_args(arguments).processes
    if processes < 1:
        parser.error("--processes: нужно число от 1")
    with configured():
        from orem import worker

        worker.require_broker()
    with starting():
        load_weasyprint()
    announce = partial(print, "Исполнитель заданий работает.", flush=True)
    return worker.work(processes=processes, when_ready=announce)
