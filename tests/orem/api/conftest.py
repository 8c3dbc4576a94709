import pytest

from tests import factories
from tests.orem.api.programs import Program
from tests.settlements.portal.conftest import corrected, market, settled  # noqa: F401


@pytest.fixture
def member(db):
    return factories.member(factories.udacha())


@pytest.fixture
def api(member):
    return Program(member)
