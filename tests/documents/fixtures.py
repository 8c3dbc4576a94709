import shutil
from datetime import timedelta
from pathlib import Path

import pytest
from django.conf import settings

from documents.services import keys
from documents.services.heads import WITNESSES
from tests.factories import at


@pytest.fixture
def operator_key(db):
    """Valid on any date. Without it the first document makes a key that starts at its `now`."""
    return keys.generate_key(actor=None, now=at(2000, 1, 1), life=timedelta(days=100 * 365))


@pytest.fixture(autouse=True)
def _no_heads_of_another_tests_log():
    """The database is rolled back after each test, but the storage is not."""

    shutil.rmtree(Path(settings.MEDIA_ROOT, WITNESSES), ignore_errors=True)
