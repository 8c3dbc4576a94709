import pytest

from tests.installations import Installation
from tests.servers import PostgreSQL, Redis


@pytest.fixture
def site(tmp_path):
    with Installation(tmp_path / "site") as installation:
        yield installation


@pytest.fixture(scope="module")
def postgresql():
    with PostgreSQL() as server:
        yield server


@pytest.fixture
def redis():
    with Redis() as server:
        yield server
