"""The monthly capacity settlement: `snapshot -> settle -> Settlement`.

Each step has a module: participation, prices, delivery, amounts, allocation and advances.
`settlement` runs them in order, and `explanation` opens any figure that they gave.
"""

from core.calculation import Calculator
from core.jsonio import Json
from core.snapshot import Node
from settlements.calculators.capacity.reading import read_snapshot
from settlements.calculators.capacity.result import as_json, report
from settlements.calculators.capacity.settlement import Settlement, settle
from settlements.calculators.capacity.workings import Missing

__all__ = ["CALCULATOR", "Missing", "Settlement", "as_json", "read_snapshot", "settle"]


def calculate(snapshot: Node) -> Json:
    return as_json(settle(read_snapshot(snapshot)))


CALCULATOR = Calculator("capacity", "Расчёт за мощность за месяц", calculate, report)
