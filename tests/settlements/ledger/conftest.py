import pytest

from tests.settlements.ledger.books import Books


@pytest.fixture
def books(db, settings):
    settings.MARKET_COUNCIL_EMAIL = "council@example.org"
    return Books()
