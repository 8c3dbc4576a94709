from datetime import date, datetime

import pytest

from core.dates import Month
from core.errors import InputError
from settlements.calculators.hours import Hour, Period, name_hours

LATE = Hour(date(2024, 1, 31), 22)


@pytest.mark.parametrize(
    "written",
    [
        "2024-01-31T22:00",
        "2024-01-31 22:00:00",
        "2024-01-31T22:00:00+03:00",
        " 31.01.2024  22:00 ",
        "31.01.24, 22.00",
        "31 января 2024 г. 22:00",
        datetime.fromisoformat("2024-01-31T21:59:59.995"),
    ],
)
def test_an_hour_is_read_however_it_is_written(written):
    assert Hour.parse(written) == LATE


@pytest.mark.parametrize(
    "written", ["2024-01-31", "2024-01-31T22:30", "2024-01-31T24:00", "2024-01-31T22:00+07:00", 22]
)
def test_anything_but_the_start_of_a_moscow_hour_is_refused(written):
    with pytest.raises(InputError, match="не начало часа"):
        Hour.parse(written)


def test_a_period_crosses_the_end_of_a_month():
    period = Period(LATE, LATE + 3)
    assert [str(hour) for hour in period.hours[1:3]] == ["2024-01-31T23:00", "2024-02-01T00:00"]
    assert period.months == [Month(2024, 1), Month(2024, 2)]
    assert len(Period.of_months(Month(2024, 2))) == 696


def test_runs_of_hours_are_named_by_their_ends():
    hours = [LATE, LATE + 1, LATE + 2, LATE + 5, LATE + 7, LATE + 8]
    assert name_hours(hours, limit=2) == (
        "31.01.2024 22:00 — 01.02.2024 00:00; 01.02.2024 03:00 и ещё 2 ч"
    )
