import pytest

from tests.settlements.hourly import plants


@pytest.fixture
def plant(db):
    """300 MW in two blocks, with 35 MW registered for July 2024."""
    made = plants.plant()
    made.set_base()
    return made
