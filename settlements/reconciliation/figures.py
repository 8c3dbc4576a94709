"""What can be reconciled: a run's lines and its generators, each as keys with their figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from core.choices import Choice
from core.tables import Column
from registry.models import Participant
from registry.rules.vocabulary import PriceZone
from settlements.calculators.capacity.explanation import generator_key, line_key
from settlements.calculators.capacity.vocabulary import Contract
from settlements.models import Run
from settlements.selectors import generators_of, lines_of

Key = tuple[str, ...]
Values = Sequence[Decimal | None]


@dataclass(frozen=True)
class Figure:
    """`column.key` is the stored field, and `step` the name of the step that explains it."""

    column: Column
    step: str
    places: int = 2


def _money(field: str, title: str, step: str, *, signed: bool = False, **more: Any) -> Figure:
    return Figure(Column.money(field, f"{title}, ₽", signed=signed, required=False, **more), step)


def _capacity(field: str, title: str, step: str) -> Figure:
    return Figure(Column.decimal(field, f"{title}, МВт", places=3, required=False), step, 3)


AMOUNT = _money("amount", "Стоимость", "amount", hint="Без НДС, как и все суммы")
FIRST_ADVANCE = _money("first_advance", "Первый аванс", "advance-1", aliases=["Аванс"])
SECOND_ADVANCE = _money("second_advance", "Второй аванс", "advance-2")
FINAL = _money("final", "Итоговый платёж", "final", signed=True, hint="Возврат — со знаком минус")
DELIVERED = _capacity("delivered_mw", "Поставлено", "delivered")
SOLD = _capacity("sold_mw", "Продано", "sold")
PRICE = Figure(
    Column.decimal(
        "price",
        "Цена, ₽/МВт",
        required=False,
        hint="Сравнивается с точностью до указанного числа знаков, но не грубее копейки",
    ),
    "price",
)
PURCHASE = _money("purchase_cost", "Стоимость покупки", "purchase")
CLAIM = _money("advance", "Авансовое требование", "advance")
FIGURES = {
    figure.column.key: figure
    for figure in (
        AMOUNT,
        FIRST_ADVANCE,
        SECOND_ADVANCE,
        FINAL,
        DELIVERED,
        SOLD,
        PRICE,
        PURCHASE,
        CLAIM,
    )
}


class Subject(Choice):
    LINES = "lines", "Строки: поставщик и покупатель"
    GENERATORS = "generators", "ГТП генерации"

    @property
    def key_columns(self) -> list[Column]:
        if self is Subject.GENERATORS:
            return [Column.code("gtp", "Код ГТП", aliases=["ГТП"])]
        return [
            Column.choice("zone", "Ценовая зона", PriceZone, aliases=["Зона"]),
            Column.choice("contract", "Договор", Contract, aliases=["Вид договора"]),
            Column.code("supplier", "Код поставщика", aliases=["Поставщик", "Продавец"]),
            Column.code("buyer", "Код покупателя", aliases=["Покупатель"]),
        ]

    def figures(self, run: Run) -> list[Figure]:
        if self is Subject.GENERATORS:
            return [DELIVERED, SOLD, PRICE, AMOUNT, PURCHASE] if run.is_final else [CLAIM]
        advances = [FIRST_ADVANCE, SECOND_ADVANCE] if run.second_advance_on else [FIRST_ADVANCE]
        return [AMOUNT, *advances, FINAL] if run.is_final else advances

    def stored(
        self, run: Run, participant: Participant | None, figures: Sequence[Figure]
    ) -> Iterator[tuple[Key, Values]]:
        rows: Any
        if self is Subject.GENERATORS:
            rows = generators_of(run, participant).filter(exclusion="")
        else:
            rows = lines_of(run, participant)
        keys = [column.key for column in self.key_columns]
        fields = [figure.column.key for figure in figures]
        for row in rows.order_by().values_list(*keys, *fields).iterator(20_000):
            yield row[: len(keys)], row[len(keys) :]

    def cells(self, key: Key) -> list[Any]:
        """The key as a spreadsheet shows it."""
        if self is Subject.GENERATORS:
            return list(key)
        return [PriceZone(key[0]), Contract(key[1]), *key[2:]]

    def describe(self, key: Key) -> tuple[str, str]:
        """The key as a page shows it: a name, and a note under it."""
        if self is Subject.GENERATORS:
            return f"ГТП {key[0]}", ""
        zone, contract, supplier, buyer = key
        return f"{buyer} платит {supplier}", f"{Contract(contract).label}, зона {zone}"

    def step_key(self, key: Key, figure: Figure) -> str:
        if self is Subject.GENERATORS:
            return generator_key(key[0], figure.step)
        zone, contract, supplier, buyer = key
        return line_key(zone, contract, supplier, buyer, figure.step)
