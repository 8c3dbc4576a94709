import re
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import jsonio
from core.errors import InputError
from settlements.calculators.subsidy import CALCULATOR, sample
from tests.settlements.calculators.subsidy.claims import february, march, problems, row, run


def test_all_that_is_missing_is_named_at_once():
    claim = sample.snapshot(date(2017, 2, 7), date(2017, 3, 31))
    del claim["months"][0]["usd_rate"], claim["months"][1]["so_tariff"]
    del row(claim, "days", "2017-02-09")["peak_hour"]
    del row(claim, "hours", "2017-02-03T05:00")["planned_kwh"]
    claim["days"].remove(row(claim, "days", "2017-03-15"))
    claim["objects"].remove(row(claim, "objects", "forced"))
    for hour in ("2017-03-01T23:00", "2017-03-02T00:00", "2017-03-02T01:00", "2017-03-31T23:00"):
        claim["hours"].remove(row(claim, "hours", hour))
    claim["months"][1]["kom_cost"] = "много"
    found = problems(claim)
    expected = [
        "months.1..kom_cost: «много» — не число",
        "objects: не указано: Мощность в вынужденном режиме .* за февраль 2017",
        "months.0..usd_rate: не указано: Официальный курс .*п. 11. за февраль 2017",
        "hours: .*planned_kwh.* за 03.02.2017 05:00$",
        "days: .*peak_hour.* за 09.02.2017$",
        "months.1..so_tariff: не указано",
        "days: .*flow_mw.* за 15.03.2017$",
        "hours: .*actual_kwh.* за 01.03.2017 23:00 — 02.03.2017 01:00; 31.03.2017 23:00$",
    ]
    assert len(found) == len(expected)
    for pattern, problem in zip(expected, found, strict=True):
        assert re.match(pattern, problem)


def test_no_parameter_of_a_month_is_quietly_zero():
    for claim in (february(), march()):
        (month,) = claim["months"]
        ends = {key: month.pop(key) for key in ("month", "first_day", "last_day") if key in month}
        found = problems(claim | {"months": [ends]})
        assert {problem.split(":")[0] for problem in found} == {f"months[0].{k}" for k in month}


def test_a_rate_is_needed_only_in_an_hour_with_a_deviation():
    claim = february()
    hour = next(each for each in claim["hours"] if "own_up_rate" in each)
    del hour["own_up_rate"]
    (problem,) = problems(claim)
    assert "own_up_rate" in problem


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("months", {"first_day": "2017-01-31"}, "first_day: дата 31.01.2017 не входит в февраль"),
        ("months", {"last_day": "2017-02-06"}, "последний день поставки раньше первого"),
        ("months", {"usd_rate": "0"}, "курс должен быть больше нуля"),
        ("months", {"kom_cost": "1.005"}, "слишком много знаков после запятой"),
        ("months", {"export_kwh": "-1"}, "не может быть отрицательным"),
        ("months", {"frist_day": "2017-02-07"}, "Возможно, нужен first_day"),
        ("months", {"own_up_kwh": "1012.79"}, "меньше суммы почасовых объёмов"),
        ("months", {"peak_hours": "8-25"}, "нужны номера часов от 1 до 24"),
        ("days", {"peak_hour": "0"}, "номер часа должен быть от 1"),
        ("days", {"peak_hour": "25"}, "номер часа должен быть от 1"),
        ("hours", {"hour": "2017-02-01T01:00"}, "hours[1]: запись «2017-02-01T01:00» уже есть"),
        ("hours", {"hour": "2017-02-01T00:30"}, "не начало часа"),
        ("objects", {"month": "2017-05"}, "май 2017 не указан среди месяцев поставки"),
        ("objects", {"object": "учебная  гэс"}, "уже есть выше"),
        ("objects", {"kind": "ком"}, "нет в списке"),
        ("initiatives", {"initiative": "ИС"}, "собственная инициатива указывается"),
        ("deviations", {"initiative": "ИВ0"}, "для «ИВ0» нет показателей стоимости"),
        ("allocations", {"thousand_rub": None}, "не указаны ассигнования за 2017 год"),
    ],
)
def test_bad_input_is_refused_with_its_cause(table, change, message):
    claim = february()
    claim[table][0] |= change
    assert message in problems(claim)[0]


@pytest.mark.parametrize("claim", [{}, [], None, 7, {"months": []}, {"months": "x"}])
def test_what_is_no_claim_is_refused(claim):
    assert len(problems(claim)) == 1


def test_a_month_with_no_working_day_is_refused():
    days_off = {f"2017-03-{day:02}": False for day in range(1, 32)}
    assert (
        "нет ни одного рабочего дня" in problems(march() | {"calendar": {"overrides": days_off}})[0]
    )


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("months", {"export_kwh": "63426.221"}, "Все объёмы указываются в кВт·ч"),
        ("months", {"day_ahead_preliminary": "97190.29"}, "больше, чем за весь месяц"),
        ("deviations", {"rate": "1314.36"}, "стоимость отклонений вверх"),
        ("deviations", {"kwh": "0"}, "не равен сумме плана и отклонений за 10.02.2017 18:00"),
    ],
)
def test_data_that_contradicts_itself_gets_a_warning(table, change, message):
    claim = february()
    assert run(claim)["warnings"] == []
    claim[table][0] |= change
    (warning,) = run(claim)["warnings"]
    assert message in warning


def test_values_read_as_people_type_them():
    claim = february()
    expected = run(claim)["total"]
    claim["months"][0] |= {
        "month": "Февраль 2017",
        "first_day": "7 февраля 2017 г.",
        "kom_cost": "14\u00a0321\u00a0987,65 руб.",
        "own_down_kwh": claim["months"][0]["own_down_kwh"].lstrip("-"),
    }
    claim["objects"][2] |= {"kind": "дпм", "object": "{ТЭС} =1"}
    assert run(claim)["total"] == expected


SHORT_CLAIM = jsonio.dumps(sample.snapshot(date(2017, 2, 10), date(2017, 2, 10)))
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.decimals()
    | st.text(max_size=8)
    | st.sampled_from(["0", "-1", "24", "9" * 15, "1e-30", "2017-02", "2100-12-31", "1990-01-01"]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=3,
)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_any_damage_gives_a_result_or_a_clear_error(data):
    claim = jsonio.loads(SHORT_CLAIM) | {"calendar": {"overrides": {}, "confirmed_until": 2027}}
    claim["hours"].sort(key=len, reverse=True)
    claim["months"][0]["peak_hours"] = None
    for _ in range(data.draw(st.integers(1, 3))):
        parent, key = claim, data.draw(st.sampled_from(sorted(claim)))
        while (
            isinstance(parent[key], dict | list)
            and parent[key]
            and data.draw(st.integers(0, 9)) < 9
        ):
            parent = parent[key]
            keys = sorted(parent) if isinstance(parent, dict) else range(min(len(parent), 24))
            key = data.draw(st.sampled_from(keys))
        parent[key] = data.draw(VALUES)
    try:
        result = run(claim)
    except InputError as error:
        unclear = [p for p in error.problems if not (p.place and re.search("[а-я]{3}", p.cause))]
    else:
        assert result["total"] >= 0
        assert next(iter(CALCULATOR.report(result))).startswith("Размер субсидии")
        return
    assert unclear == []
