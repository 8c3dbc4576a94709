from datetime import timedelta

import pytest

from documents.services import keys
from tests.factories import at


@pytest.fixture
def operator_key(db):
    """Valid on any date. Without it the first document makes a key that starts at its `now`."""
    return keys.generate_key(actor=None, now=at(2000, 1, 1), life=timedelta(days=100 * 365))
