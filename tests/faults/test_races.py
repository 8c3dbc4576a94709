"""Races beyond those of the forms and of publication, on real threads, each with its control."""

from datetime import date
from functools import partial

import pytest

from core.dates import Month
from core.roles import StaffRole
from settlements.calculators.capacity.vocabulary import Stage
from settlements.services import runs
from tests import factories
from tests.forms_app.services.test_races import race
from tests.settlements import months
from tests.settlements.ledger.books import NOW, Books

pytestmark = pytest.mark.django_db(transaction=True)


def two_cessions_of_one_debt():
    books = Books()
    contract = books.owe("100")
    return [partial(books.cede, contract, "100", name, key=name) for name in ("АО «А»", "АО «Б»")]


def two_starts_of_one_month():
    month = Month(2025, 6)
    months.prepare(month, [factories.gtp(right_from=date(2020, 1, 1))])
    months.calculate(month, Stage.ADVANCE)
    start = partial(runs.start_run, month=month, stage=Stage.FINAL, now=NOW)
    return [partial(start, author=factories.staff(StaffRole.ACCOUNTANT)) for _ in range(2)]


@pytest.mark.parametrize("scenario", [two_cessions_of_one_debt, two_starts_of_one_month])
class TestRace:
    @pytest.fixture(autouse=True)
    def _jobs_wait(self, monkeypatch):
        monkeypatch.setattr("core.jobs._nudge", lambda job_id: None)

    def test_one_wins_and_the_other_is_told_why(self, scenario):
        assert race(scenario(), locks=True) == ["done", "refused"]

    def test_without_the_lock_both_pass_the_check(self, scenario):
        assert "refused" not in race(scenario(), locks=False)
