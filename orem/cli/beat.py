"""`orem beat`"""

from orem.cli.parser import Parser


def main(arguments: list[str]) -> int:
    Parser(prog="orem beat", description="Ставит задания по расписанию.").parse_args(arguments)
    from orem.cli.serve import _set_up

    _set_up()
    from orem.worker import _beat

    print("Планировщик работает.", flush=True)
    _beat()
    return 0
