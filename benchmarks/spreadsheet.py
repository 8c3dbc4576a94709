"""The settlement's allocation (steps 7 and 8) as a workbook of formulas, for LibreOffice.

It is given the participants' totals ready-made and does less than the product: it splits no
purchases and has no guard against a negative share. Like the product, it works out each line's
amount, advance, two instalments and final payment.
"""

import subprocess
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from openpyxl import Workbook
from openpyxl.utils import get_column_letter as letter

from core.numbers import from_units
from settlements.calculators.capacity import Settlement

Sums = Mapping[str, Decimal]
TOTAL_SHEET = "total"


def write_allocation(settlement: Settlement, buyer: str, path: Path) -> None:
    """The first sheet sums all final payments, so all must be calculated, and then one buyer's."""
    book = Workbook(write_only=True)
    summary = book.create_sheet(TOTAL_SHEET)
    finals, own_finals = [], []
    for pool in settlement.pools:
        if not pool.suppliers:
            continue
        name = f"z{pool.zone}_{pool.contract}"
        left = {code: from_units(kopecks, 2) for code, kopecks in pool.allocation.left.items()}
        _split(book, f"{name}_a", left, _on(pool.buyers, pool.allocation.volumes.sums))
        claims = _on(pool.suppliers, pool.advances.claims.sums)
        payers = _on(pool.buyers, pool.advances.payers.sums)
        transposed = pool.advances.splits_buyers
        _split(book, f"{name}_v", *((payers, claims) if transposed else (claims, payers)))

        first, second, final = (book.create_sheet(f"{name}_{part}") for part in "12f")
        for row in range(len(pool.suppliers)):
            cells = [
                (
                    f"{letter(column + 1)}{row + 1}",
                    f"{name}_a!{_cell(row, column)}",
                    f"{name}_v!{_cell(column, row) if transposed else _cell(row, column)}",
                )
                for column in range(len(pool.buyers))
            ]
            first.append(f"=ROUND({advance}/2,2)" for _, _, advance in cells)
            second.append(f"={advance}-{name}_1!{here}" for here, _, advance in cells)
            final.append(f"={amount}-{name}_1!{here}-{name}_2!{here}" for here, amount, _ in cells)
        finals.append(f"SUM({name}_f!A1:{letter(len(pool.buyers))}{len(pool.suppliers)})")
        if buyer in pool.buyers:
            own = letter(pool.buyers.index(buyer) + 1)
            own_finals.append(f"SUM({name}_f!{own}1:{own}{len(pool.suppliers)})")
    for sums in finals, own_finals:
        summary.append([f"=ROUND({'+'.join(sums)},0)"])
    book.save(path)


def recalculation(path: Path) -> list[str]:
    """The command that loads the workbook, calculates it and saves its first sheet as CSV."""
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    target = ["--convert-to", "csv", "--outdir", str(path.parent)]
    return ["soffice", profile, "--headless", *target, str(path)]


def warm_up(folder: Path) -> None:
    """LibreOffice makes its profile on first start, which is no part of a recalculation."""
    Workbook().save(folder / "empty.xlsx")
    subprocess.run(recalculation(folder / "empty.xlsx"), check=True, capture_output=True)


def _on(parties: list[str], sums: Sums) -> Sums:
    return {code: sums.get(code, Decimal(0)) for code in parties}


def _cell(row: int, column: int) -> str:
    return f"{letter(column + 2)}{row + 2}"


def _split(book: Workbook, name: str, amounts: Sums, weights: Sums) -> None:
    """Amounts run down and weights across. The largest weight takes what the others leave."""
    sheet = book.create_sheet(name)
    values = list(weights.values())
    largest, last = values.index(max(values)), len(values) - 1
    sheet.append([f"=SUM(B1:{letter(last + 2)}1)", *values])
    for row, amount in enumerate(amounts.values()):
        cells = [f"=ROUND($A{row + 2}*{letter(n + 2)}$1/$A$1,2)" for n in range(len(values))]
        others = [(0, largest - 1), (largest + 1, last)]
        sums = "".join(f"-SUM({_cell(row, a)}:{_cell(row, b)})" for a, b in others if a <= b)
        cells[largest] = f"=$A{row + 2}{sums}"
        sheet.append([amount, *cells])
