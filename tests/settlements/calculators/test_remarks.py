"""People annotate their snapshots. A remark changes no figure, and no input passes for one."""

import pytest

from core import jsonio
from core.errors import InputError
from settlements.calculators import catalogue
from tests.support import EXAMPLES, assert_matches

REMARKS = {"comment": "по письму № 14", "participant_name": "ПАО «Удача»", "_row": 7, "spare": None}
NAMES = [
    "payment-dates", "trading-right", "quarter", "restriction", "outage-loss", "delay-loss",
    "capacity-october", "demand", "refusal", "minimum", "non-price-advances",
]  # fmt: skip


def load(name):
    return jsonio.loads((EXAMPLES / f"{name}.json").read_bytes())


@pytest.mark.parametrize("name", NAMES)
def test_remarks_on_a_file_and_its_rows_change_nothing(name):
    snapshot = load(name)
    rows = [row for value in snapshot.values() if isinstance(value, list) for row in value]
    for record in (snapshot, snapshot.get("parameters"), *rows):
        if isinstance(record, dict):
            record.update(REMARKS)
    result = catalogue.calculator(name.removesuffix("-october")).run(snapshot)
    assert_matches(jsonio.plain(result), load(f"{name}.expected"))


@pytest.mark.parametrize(
    ("rows", "key", "value"),
    [
        ("generators", "own_use", "6"),
        ("generators", "generation_ability", "4"),
        ("generators", "regulated", 0),
        ("consumers", "contract", "unregulated"),
    ],
)
def test_a_misspelt_or_misplaced_input_is_refused(rows, key, value):
    snapshot = load("capacity-by-hand")
    snapshot[rows][0][key] = value
    with pytest.raises(InputError, match=f"неизвестный ключ «{key}»"):
        catalogue.calculator("capacity").run(snapshot)
