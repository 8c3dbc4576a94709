"""`orem beat`"""

from orem.cli.installation import configured, starting, stop_request
from orem.cli.parser import Parser


def main(arguments: list[str]) -> int:
    description = "Ставит задания по расписанию и заново отправляет потерянные."
    Parser(prog="orem beat", description=description).parse_args(arguments)
    with configured():
        from orem import worker

        worker.require_broker()
    with starting():
        stopping = stop_request()
    print("Планировщик работает.", flush=True)
    worker.beat(stopping)
    return 0
