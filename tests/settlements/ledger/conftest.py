import pytest

from tests.settlements.ledger.books import Books


@pytest.fixture
def books(db):
    return Books()
