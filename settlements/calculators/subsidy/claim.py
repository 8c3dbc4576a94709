"""Clause 9: the subsidy for a claim of one or more months."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from core.explain import Formula, Mark, Trace
from core.jsonio import Json
from core.numbers import round2
from core.snapshot import Node
from core.tables.problems import Problems
from settlements.calculators.payment_dates import read_calendar
from settlements.calculators.subsidy.expression import Expr, total
from settlements.calculators.subsidy.inputs import Claim
from settlements.calculators.subsidy.month import settle
from settlements.calculators.subsidy.parameters import RUB
from settlements.calculators.subsidy.procedure import Procedure, warnings
from settlements.calculators.subsidy.worksheet import Worksheet, cite


def calculate(root: Node) -> Json:
    root.only("note", "calendar", *Claim.TABLES, *Procedure.KEYS)
    note = root["note"].text() if root["note"] else ""
    calendar = read_calendar(root["calendar"])
    problems, trace = Problems(), Trace()
    claim = Claim(root, problems)
    procedure = Procedure(root, calendar, problems)

    sheets = [Worksheet(claim, supply, calendar, trace, problems) for supply in claim.supplies]
    months = []
    for sheet in sheets:
        with problems.collect():
            months.append(settle(sheet))
    problems.add(*(problem for sheet in sheets for problem in sheet.missing()))
    problems.raise_if_any()

    text, terms = total(
        Expr.named(f"C({each['month'].label})", each["subsidy"], f"{each['month']}.subsidy")
        for each in months
    ).template()
    formula = Formula("Размер субсидии, C", text, cite("9"), Mark.STATED, RUB)
    allocations = procedure.against_allocations(
        {year: _sum(group) for year, group in groupby(months, lambda each: each["month"].year)}
    )
    deadlines = procedure.deadlines()
    return {
        "note": note,
        "total": trace("total", formula, _sum(months), "", **terms),
        "months": months,
        "allocations": allocations,
        "warnings": [
            *(warning for sheet in sheets for warning in sheet.warnings),
            *warnings(allocations, deadlines),
        ],
        "deadlines": deadlines,
        "documents": procedure.checklist(has_part=any(sheet.is_part for sheet in sheets)),
        "parameters": [each for sheet in sheets for each in sheet.reported_parameters()],
        "series": [each for sheet in sheets for each in sheet.reported_series()],
        "steps": trace.as_json(),
    }


def _sum(months: Iterable[Json]) -> Decimal:
    return round2(sum(Fraction(each["subsidy"]) for each in months))
