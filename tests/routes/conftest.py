import pytest

from tests.routes.world import World, undone, without_slow_work


@pytest.fixture(scope="module")
def world(django_db_setup, django_db_blocker):
    """Built once for a module, inside a transaction that is rolled back after it."""
    with django_db_blocker.unblock(), without_slow_work(), undone():
        yield World()
