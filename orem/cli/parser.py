"""argparse that speaks Russian."""

import re
from argparse import ArgumentParser
from typing import Any, NoReturn

_PHRASES = {
    "^usage: ": "Запуск: ",
    "^positional arguments:": "аргументы:",
    "^options:": "параметры:",
    "the following arguments are required": "не указано обязательное",
    "unrecognized arguments": "неизвестные аргументы",
    "invalid choice": "неизвестное значение",
    "choose from": "допустимы",
    "expected one argument": "нужно указать значение",
    r"invalid \w+ value": "неверное значение",
    "^argument ": "",
}


def _russian(text: str) -> str:
    for phrase, translation in _PHRASES.items():
        text = re.sub(phrase, translation, text, flags=re.MULTILINE)
    return text


class Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(add_help=False, **options)
        self.add_argument("-h", "--help", action="help", help="показать эту справку")

    def format_help(self) -> str:
        return _russian(super().format_help())

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{_russian(self.format_usage())}Ошибка: {_russian(message)}\n")
