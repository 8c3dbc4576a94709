from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from core.dates import Month
from core.errors import InputError
from core.files import Upload
from registry.rules.vocabulary import StationType
from settlements.calculators import delay_loss, minimum, outage_loss, restriction
from settlements.calculators.flow import Case, Unit
from settlements.calculators.flow.blank import write_book
from settlements.calculators.flow.filled import calculate
from settlements.calculators.hours import Hour, Period, Quantity
from tests.settlements.calculators.workbooks import beside, edited, under
from tests.support import assert_matches, example

START = Hour(date(2024, 1, 31), 22)
PLANT = Case(
    gtp="GNUCLEA1",
    period=Period(START, START + 3),
    today=date(2026, 1, 1),
    station_type=StationType.NUCLEAR,
    installed_mw=Decimal(1000),
)
BLOCKS = tuple(Unit(code, code, Decimal(150), block=True) for code in ("BLOCK1", "BLOCK2"))
JULY = replace(
    PLANT,
    period=Period.of_months(Month(2025, 7)),
    station_type=StationType.THERMAL,
    installed_mw=Decimal(300),
    base_mw=Decimal(35),
    units=BLOCKS,
)
OUTAGE, RESTRICTION = outage_loss.FLOWS[0], restriction.FLOWS[0]
DECLARED = example("restriction") | {"group_restriction": False}


def run(flow, case, snapshot, change=lambda book: None, uploaded_for=None):
    content = write_book(flow, case, flow.to_book(snapshot, case))
    return calculate(flow, uploaded_for or case, edited(content, change))


def problems(*arguments, **options):
    with pytest.raises(InputError) as caught:
        run(*arguments, **options)
    return [str(problem) for problem in caught.value.problems]


def knowing(case, stored):
    def series(code, quantity, period):
        return {h: Decimal(v) for h, v in stored.get((code, quantity), {}).items() if h in period}

    return replace(case, series=series)


@pytest.mark.parametrize(
    ("flow", "case", "snapshot", "expected"),
    [
        (OUTAGE, PLANT, example("outage-loss"), example("outage-loss.expected")),
        (RESTRICTION, JULY, DECLARED, example("restriction.expected")),
        (
            restriction.FLOWS[1],
            replace(JULY, unit=BLOCKS[0]),
            DECLARED | {"block": {"declared_mw": "5", "hourly_mw": [None] * 100 + ["146"] * 12}},
            {"method": "block", "registered_mw": "20", "actual_mw": "4"},
        ),
        (
            delay_loss.FLOWS[0],
            replace(PLANT, period=Period.of_months(Month(2025, 1), Month(2025, 3))),
            example("delay-loss"),
            example("delay-loss.expected"),
        ),
        (
            delay_loss.FLOWS[1],
            PLANT,
            {"penalty": "0.81", "outage": example("outage-loss")},
            {"total": "23095445"},
        ),
        (
            minimum.FLOWS[0],
            replace(JULY, period=Period(JULY.period.first, JULY.period.first + 3)),
            example("minimum"),
            example("minimum.expected"),
        ),
    ],
    ids=lambda value: getattr(value, "slug", ""),
)
def test_an_example_survives_its_workbook(flow, case, snapshot, expected):
    outcome = run(flow, case, snapshot)
    assert_matches(outcome.result, expected)
    assert outcome.remarks == []


def test_everything_wrong_or_missing_is_told_at_once():
    def spoil(book):
        beside(book["Общие данные"], "Регулируемый тариф на электроэнергию").value = "много"
        beside(book["По месяцам"], "Цена мощности").value = None
        actual = under(book["По часам"], "Фактическое производство")
        actual[1].value = actual[2].value = None
        under(book["По часам"], "Поставка по РД")[3].value = "=1+1"

    found = problems(OUTAGE, PLANT, example("outage-loss"), spoil)
    assert len(found) == 4
    assert "«много» — не число" in found[0]
    assert found[1] == "лист «По месяцам», «Цена мощности»: не заполнено: январь 2024"
    assert "формула без вычисленного значения" in found[2]
    assert found[3].endswith("не заполнено: 31.01.2024 23:00 — 01.02.2024 00:00")


def test_the_calculators_complaint_points_at_the_cell():
    def overload(book):
        under(book["По часам"], "Предполагаемое")[2].value = 1001

    [problem] = problems(OUTAGE, PLANT, example("outage-loss"), overload)
    assert problem.startswith("лист «По часам», строка 7, столбец B «Предполагаемое")


def test_the_register_outranks_the_upload():
    outcome = run(RESTRICTION, JULY, DECLARED | {"installed_mw": "250", "base_mw": "1"})
    assert_matches(outcome.snapshot, {"installed_mw": "300", "base_mw": "35"})
    assert len(outcome.remarks) == 2


def test_an_empty_cell_takes_the_stored_value_and_a_different_one_is_remarked_on():
    snapshot = example("outage-loss")
    stored = {START: snapshot["hours"][0].pop("actual_mwh"), START + 1: "1"}
    outcome = run(OUTAGE, knowing(PLANT, {("GNUCLEA1", Quantity.METERED): stored}), snapshot)
    assert_matches(outcome.result, example("outage-loss.expected"))
    assert "(значений: 1). В расчёт взяты данные книги" in outcome.remarks[0]


def test_the_fallback_prices_are_prefilled():
    stored = {
        ("GNUCLEA1", Quantity.METERED): {START + -48: "900", START + -24: "0"},
        ("GNUCLEA1", Quantity.PRICE): {START + -48: "11", START + -24: "12"},
        ("GNUCLEA2", Quantity.PRICE): {START: "13"},
    }
    book = OUTAGE.prefill(knowing(replace(PLANT, siblings=("GNUCLEA2",)), stored))
    assert book["last_supply"] == [{"hour": "2024-01-29T22:00", "price": 11}]
    assert book["hours"] == [{"hour": "2024-01-31T22:00", "other_gtp_price": 13}]


def test_another_cases_workbook_is_refused():
    other = replace(PLANT, gtp="GNUCLEA2")
    [problem] = problems(OUTAGE, PLANT, example("outage-loss"), uploaded_for=other)
    assert "в ней указано «GNUCLEA1», а выбрано «GNUCLEA2»" in problem


@pytest.mark.parametrize(
    ("hour", "message"),
    [("31.01.2024 22:00", "повтор строки 5"), ("05.03.2024 1:00", "вне периода")],
)
def test_a_repeated_or_alien_hour_is_refused(hour, message):
    found = problems(OUTAGE, PLANT, example("outage-loss"), lambda b: b["По часам"].append([hour]))
    assert message in found[0]


def test_a_lost_sheet_and_a_foreign_file_are_named():
    found = problems(OUTAGE, PLANT, example("outage-loss"), lambda b: b.remove(b["По часам"]))
    assert found == ["в книге нет листа «По часам»"]
    with pytest.raises(InputError, match="это не книга расчёта"):
        calculate(OUTAGE, PLANT, Upload("a.csv", b"a;b\n1;2"))


@pytest.mark.parametrize(
    ("flow", "case", "message"),
    [
        (RESTRICTION, replace(JULY, base_mw=None), "за июль 2024"),
        (RESTRICTION, replace(JULY, units=(replace(BLOCKS[0], block=False),)), "неблочное"),
    ],
)
def test_a_calculation_that_does_not_apply_says_why(flow, case, message):
    with pytest.raises(InputError, match=message):
        flow.sheets(case)
