from datetime import date
from decimal import Decimal

import pytest

from core import jsonio
from core.errors import InputError
from core.files import Upload
from orem.cli import main
from settlements.calculators.debt import CALCULATOR, latest_reporting_date
from tests.support import EXAMPLES, assert_matches, example, run_json

HEADER = "Участник;Договор;Вид договора;Кредитор;Операция;Дата;Сумма"


def debts(*lines, on="30.06.2025"):
    upload = Upload("debt.csv", "\n".join((HEADER, *lines)).encode())
    result = CALCULATOR.run(CALCULATOR.read(upload, {"on": on}))
    return {each["code"]: each["total"] for each in result["participants"]}


def test_example(capsys):
    status, [result] = run_json(capsys, "calc", "debt", EXAMPLES / "debt.csv", "--on", "2025-06-30")
    assert status == 0
    assert_matches(result, example("debt.expected"))


def test_report_names_an_overpayment(capsys):
    main(["calc", "debt", str(EXAMPLES / "debt.csv"), "--on", "30.06.2025"])
    assert "Д-01/25: переплата 1\xa0925\xa0436\xa0492,42\xa0₽" in capsys.readouterr().out


def test_each_operation_has_its_sign_and_a_reversal_undoes_it():
    amounts = [
        ("обязательство", 10000), ("требование", 1000), ("оплата", 100), ("прекращение", 10),
        ("поступление", 1), ("оплата", 5000), ("оплата", -5000),
    ]  # fmt: skip
    lines = [f"BUY00001;1;РД;Ген;{operation};01.06.2025;{amount}" for operation, amount in amounts]
    assert debts(*lines) == {"BUY00001": (10000 - 1000) - (100 + 10 - 1)}


def test_an_overpaid_contract_offsets_nothing():
    assert debts(
        "BUY00001;1;РД;Ген;обязательство;01.06.2025;100",
        "BUY00001;2;РД;Ген;оплата;01.06.2025;70",
    ) == {"BUY00001": 100}


def test_the_reporting_date_counts_and_the_next_day_does_not():
    assert debts(
        "BUY00001;1;РСВ;Ген;обязательство;30.06.2025;100",
        "BUY00001;1;РСВ;Ген;оплата;30.06.2025;30",
        "BUY00001;1;РСВ;Ген;оплата;01.07.2025;70",
    ) == {"BUY00001": 70}


@pytest.mark.parametrize("kind", ["компенсация потерь", "свободный договор", "услуги"])
def test_a_kind_that_is_left_out_still_lists_its_participant(kind):
    assert debts(f"BUY00001;1;{kind};Ген;обязательство;01.06.2025;100") == {"BUY00001": 0}


def test_a_code_and_a_number_typed_otherwise_are_the_same():
    assert debts(
        "BUY00001;КОМ-1;KOM;Ген;обязательство;01.06.2025;100",
        "Вuy00001;kom – 1;ком;ЦФР;оплата;01.06.2025;40",
    ) == {"BUY00001": 60}


def test_an_unknown_kind_is_named_with_its_place():
    with pytest.raises(InputError, match="строка 2, столбец C «Вид договора»: значения «аренда»"):
        debts("BUY00001;1;аренда;Ген;оплата;01.06.2025;1")


def test_a_contract_cannot_both_count_and_be_left_out():
    with pytest.raises(InputError, match=r"строка 3.*другой вид: «РД»"):
        debts("BUY00001;1;РД;Ген;оплата;01.06.2025;1", "BUY00001;1;услуги;Ген;оплата;01.06.2025;1")


def test_a_bad_reporting_date_is_named():
    with pytest.raises(InputError, match="отчётная дата"):
        debts(on="31.06.2025")


def test_rows_may_come_as_json():
    row = {"participant": "BUY00001", "contract": "1", "kind": "kom", "date": "2025-06-01"}
    rows = [row | {"operation": "obligation", "amount": "999999999999999.99"}] * 2
    upload = Upload("debt.json", jsonio.dumps({"rows": rows}).encode())
    result = CALCULATOR.run(CALCULATOR.read(upload, {"on": "2025-06-30"}))
    assert result["participants"][0]["total"] == Decimal("1999999999999999.98")


def test_a_month_end_becomes_the_reporting_date_once_it_is_over():
    assert latest_reporting_date(date(2024, 2, 29)) == date(2024, 1, 31)
    assert latest_reporting_date(date(2024, 3, 1)) == date(2024, 2, 29)
