"""`orem calc KIND FILE...`"""

from orem.cli.batch import add_file_arguments, answer_each
from orem.cli.parser import Parser
from settlements.calculators import catalogue


def main(arguments: list[str]) -> int:
    # Only the kind tells which options there are, so it is read first.
    words = [word for word in arguments if word != "--json"]
    chooser = Parser(prog="orem calc", usage="orem calc ВИД ФАЙЛ... [--json]")
    chooser.add_argument(
        "kind", metavar="ВИД", choices=catalogue.MODULES, help=", ".join(catalogue.MODULES)
    )
    calculator = catalogue.calculator(chooser.parse_args(words[:1]).kind)

    parser = Parser(prog=f"orem calc {calculator.kind}", description=calculator.title)
    add_file_arguments(parser)
    for option in calculator.options:
        parser.add_argument(
            f"--{option.name}", dest=option.name, required=option.required, help=option.help
        )
    rest = list(arguments)
    rest.remove(calculator.kind)
    given = vars(parser.parse_intermixed_args(rest))
    options = {o.name: given[o.name] for o in calculator.options if given[o.name] is not None}
    return answer_each(
        given["files"],
        answer=lambda upload: calculator.run(calculator.read(upload, options)),
        report=calculator.report,
        as_json=given["json"],
    )
