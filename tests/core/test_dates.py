from datetime import UTC, date, datetime

import pytest

from core.dates import Month, format_moment, moscow_date, parse_date
from core.errors import InputError


@pytest.mark.parametrize(
    "written",
    [
        "30.06.2025", "30.06.25", "30.6.2025 г.", "2025-06-30", "2025-06-30T00:00:00",
        "30 июня 2025 г.", "«30» ИЮНЯ 2025 года", "30-июн-25", " 30.06.2025 0:00 ", "30/06/2025",
        "30-06-2025", "30 июня 2025г", date(2025, 6, 30), datetime.fromisoformat("2025-06-30"),
        "30 Jun 2025", datetime(2025, 6, 29, 21, 30, tzinfo=UTC),
    ],
)  # fmt: skip
def test_dates_as_people_write_them(written):
    assert parse_date(written) == date(2025, 6, 30)


def test_a_month_name_may_hold_latin_twins():
    assert parse_date("1 мaя 2025") == date(2025, 5, 1)


@pytest.mark.parametrize(
    "written", ["01/02/2024", "31.06.2025", "30.06.0025", "30 чего 2025", "30.06", "", None, 5]
)
def test_what_is_not_one_date_is_refused(written):
    with pytest.raises(InputError):
        parse_date(written)


@pytest.mark.parametrize("written", ["2025-06", "06.2025", "Июнь 2025", "июн.25", "01.06.2025"])
def test_months_as_people_write_them(written):
    assert Month.parse(written) == Month(2025, 6)


def test_months_cross_years():
    assert Month(2025, 12) + 1 == Month(2026, 1)
    assert (Month(2024, 3) - 1).last_day == date(2024, 2, 29)


def test_half_past_midnight_in_moscow_is_the_next_day():
    moment = datetime(2025, 6, 20, 21, 30, tzinfo=UTC)
    assert moscow_date(moment) == date(2025, 6, 21)
    assert format_moment(moment) == "21.06.2025 00:30 МСК"
