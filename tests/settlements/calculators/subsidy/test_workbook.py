from datetime import date
from decimal import Decimal

import pytest

from core import jsonio
from core.errors import InputError
from core.files import Upload
from core.workdays import Calendar
from settlements.calculators.flow import Case, Table
from settlements.calculators.flow.blank import write_book
from settlements.calculators.flow.filled import calculate
from settlements.calculators.hours import Hour, Period, Quantity
from settlements.calculators.subsidy import FLOWS, sample
from tests.settlements.calculators.subsidy.claims import february, problems, run
from tests.support import assert_matches

(FLOW,) = FLOWS
FEBRUARY = date(2017, 2, 7), date(2017, 2, 28)
PERIODS = {
    "part": FEBRUARY,
    "whole": (date(2017, 3, 1), date(2017, 3, 31)),
    "part, whole, part": (date(2017, 2, 27), date(2017, 4, 2)),
}


def case_for(first, last, **known):
    return Case(gtp="PEXPORT1", period=Period.of_days(first, last), today=last, **known)


def uploaded(case, book):
    return calculate(FLOW, case, Upload("субсидия.xlsx", write_book(FLOW, case, book)))


def refusals(case, book):
    with pytest.raises(InputError) as caught:
        uploaded(case, book)
    return caught.value.problems


@pytest.mark.parametrize("period", PERIODS.values(), ids=PERIODS)
def test_a_claim_survives_its_workbook(period):
    claim, case = sample.snapshot(*period), case_for(*period)
    outcome = uploaded(case, FLOW.to_book(claim, case))
    assert_matches(outcome.result, jsonio.plain(run(claim)))
    assert outcome.remarks == []
    assert run(outcome.snapshot)["total"] == run(claim)["total"]


def test_an_unfilled_workbook_names_every_sheet_that_needs_data():
    case = case_for(*FEBRUARY)
    places = {problem.place.split(",")[0] for problem in refusals(case, FLOW.prefill(case))}
    optional = {"Внешние инициативы", "Внешние отклонения", "Ассигнования", "Сроки и документы"}
    assert places == {f"лист «{s.title}»" for s in FLOW.sheets(case) if s.title not in optional}


@pytest.mark.parametrize("period", PERIODS.values(), ids=PERIODS)
def test_the_sheets_require_exactly_what_the_formulas_need(period):
    case = case_for(*period)
    book = FLOW.to_book(sample.snapshot(*period), case)
    for sheet in FLOW.sheets(case):
        if isinstance(sheet, Table) and sheet.over:
            assert len(book[sheet.key]) == len(sheet.over)
            required = {field.key for field in sheet.fields if field.required}
            assert all(required <= each.keys() for each in book[sheet.key])
            for key in required:
                del book[sheet.key][0][key]
    emptied = sum(
        field.required
        for sheet in FLOW.sheets(case)
        if isinstance(sheet, Table) and sheet.over
        for field in sheet.fields
    )
    assert len(problems(FLOW.to_snapshot(book, case))) == emptied


def test_the_book_is_prefilled_in_kwh_and_with_the_decrees_allocation():
    def series(code, quantity, period):
        mwh = Decimal("120.5" if quantity is Quantity.METERED else "119.001")
        return {Hour(date(2017, 2, day), 0): mwh for day in (6, 7)}

    book = FLOW.prefill(case_for(*FEBRUARY, series=series))
    assert book["hours"] == [{"hour": "2017-02-07T00:00", "actual_kwh": "120500"}]
    assert [each["planned_kwh"] for each in book["hours_planned"]] == ["119001", "119001"]
    assert book["allocations"] == [{"year": "2017", "thousand_rub": "522279.9"}]
    assert len(book["objects"]) == 8
    assert not any("amount" in each for each in book["objects"])


def test_the_operators_calendar_goes_into_the_snapshot():
    case = case_for(*FEBRUARY, calendar=Calendar({date(2017, 2, 24): True}))
    snapshot = FLOW.to_snapshot(FLOW.to_book(february(), case), case)
    assert all("24.02.2017" in problem for problem in problems(snapshot))


def test_places_are_named_as_the_workbook_shows_them():
    claim = february()
    claim["objects"].append(claim["objects"][0])
    claim["months"][0]["usd_rate"] = "0"
    claim["days"][0]["peak_hour"] = "0"
    claim["dates"]["payment"] = "2017-01-01"
    case = case_for(*FEBRUARY)
    assert [problem.place for problem in refusals(case, FLOW.to_book(claim, case))] == [
        "данные за февраль 2017",
        "лист «Мощность и штрафы», строка 15",
        "данные за 07.02.2017",
        "лист «Сроки и документы», «Субсидия перечислена»",
    ]


def test_the_report_shows_every_parameter_and_says_that_the_sample_is_invented():
    result = jsonio.plain(run(february()))
    report = FLOW.present(result)
    *_, parameters, hours = report.tables
    assert report.figures[0].value == Decimal(result["total"])
    assert "вымышлены" in report.conclusion
    assert len(parameters.rows) == len(result["parameters"])
    assert len(hours.rows) == 28 * 24
    assert all(len(row) == len(table.columns) for table in report.tables for row in table.rows)
