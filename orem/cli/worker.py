"""`orem worker [--processes N]`"""

import os

from orem.cli.parser import Parser


def main(arguments: list[str]) -> int:
    parser = Parser(prog="orem worker", description="Выполняет фоновые задания из очереди Redis.")
    parser.add_argument("--processes", type=int, default=1, metavar="N")
    options = parser.parse_args(arguments)
    from orem.cli.serve import _set_up

    _set_up()
    from celery.signals import worker_ready

    from orem.celery import app

    worker_ready.connect(lambda **_: print("Исполнитель заданий работает.", flush=True), weak=False)
    worker = app.Worker(
        hostname=f"orem-{os.getpid()}",
        concurrency=options.processes,
        quiet=True,
        redirect_stdouts=False,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    worker.start()
    return int(worker.exitcode or 0)
