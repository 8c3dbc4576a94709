from datetime import date
from decimal import Decimal

import pytest

from settlements.calculators.subsidy import sample
from settlements.calculators.subsidy.inputs import Supply
from tests.settlements.calculators.subsidy.claims import february, march, problems, run


def keyed(rows):
    return {each["key"]: each for each in rows}


def deadlines(**dates):
    result = run(march() | {"dates": dates})
    return keyed(result["deadlines"]), result["warnings"]


@pytest.mark.parametrize(("short_by", "within"), [("0", True), ("0.01", False)])
def test_the_allocation_is_in_thousands_and_holds_to_the_kopeck(short_by, within):
    claim = march()
    total = run(claim)["total"]
    claim["allocations"] = [{"year": 2017, "thousand_rub": (total - Decimal(short_by)) / 1000}]
    result = run(claim)
    (check,) = result["allocations"]
    assert (check["within"], check["excess"], check["remaining"]) == (within, Decimal(short_by), 0)
    assert result["total"] == total
    assert any("превышает ассигнования" in warning for warning in result["warnings"]) != within


def test_each_year_is_checked_against_its_own_allocation():
    claim = sample.claim(
        Supply.between(date(2016, 2, 1), date(2016, 3, 31))
        + Supply.between(date(2017, 3, 1), date(2017, 3, 31))
    )
    claim["allocations"] = [{"year": 2016, "thousand_rub": "1"}]
    result = run(claim)
    first, second = result["allocations"]
    assert first["claimed"] == sum(month["subsidy"] for month in result["months"][:2])
    assert (first["within"], second["within"]) == (False, None)
    assert "Ассигнования за 2017 год не указаны, сверка с ними не выполнена." in result["warnings"]


def test_deadlines_count_working_days_over_the_holidays():
    found, warnings = deadlines(
        agreement="2017-12-25",
        certificates_requested="2017-12-26",
        application_sent="2018-01-16",
        application_received="2018-01-17",
        decision="2018-02-14",
        refund_demanded="2018-04-20",
    )
    assert {key: each["due"] for key, each in found.items()} == {
        "certificates_issued": date(2018, 1, 10),
        "extract_issued": date(2017, 12, 11),
        "application_sent": date(2018, 1, 16),
        "decision": date(2018, 1, 31),
        "payment": date(2018, 3, 1),
        "refund": date(2018, 5, 23),  # Saturday 28 April worked; 30 April, 1, 2 and 9 May did not
    }
    assert [found[key]["met"] for key in ("application_sent", "decision", "payment")] == [
        True,
        False,
        None,
    ]
    assert len(warnings) == 1
    assert "31.01.2018" in warnings[0]


@pytest.mark.parametrize(("issued", "met"), [("2017-12-11", True), ("2017-12-08", False)])
def test_the_extract_may_be_twenty_working_days_old(issued, met):
    found, _ = deadlines(extract_issued=issued, application_sent="2018-01-16")
    assert found["extract_issued"]["met"] is met


def test_a_deadline_in_an_unconfirmed_year_is_provisional():
    found, warnings = deadlines(agreement="2090-03-01")
    assert found["application_sent"]["provisional"]
    assert found["decision"]["due"] is None
    assert "срок предварительный" in warnings[0]


def test_events_out_of_order_are_refused():
    (problem,) = problems(march() | {"dates": {"agreement": "2018-01-10", "payment": "2018-01-09"}})
    assert problem.startswith("dates.payment: «Субсидия перечислена» (09.01.2018) не может быть")


def test_the_checklist_follows_the_claim():
    course = {"dates": {"agreement": "2018-01-10"}, "documents": {"powers": "да", "costs": False}}
    whole, part = (keyed(run(claim | course)["documents"]) for claim in (march(), february()))
    assert [key for key, each in whole.items() if each["provided"]] == ["powers"]
    assert [key for key, each in whole.items() if not each["required"]] == ["extract"]
    assert {each["clause"][3:4] for each in whole.values()} == {"", *"абвгдеж"}
    assert "01.12.2017" in whole["standing"]["note"]
    assert "13, 26, 38, 41" in part["fsk"]["note"]
    assert "13" not in whole["fsk"]["note"]
