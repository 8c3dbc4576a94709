import shutil

import pytest

from tests.installations import Installation
from tests.servers import PostgreSQL, Redis

ADMINISTRATOR, PASSWORD = "admin@example.org", "долгий пароль 17"
INIT = ("init", "--email", ADMINISTRATOR, "--name", "Тихонов Сергей Романович")


@pytest.fixture
def site(tmp_path):
    """Nothing has been run in it yet."""
    with Installation(tmp_path / "site") as installation:
        yield installation


@pytest.fixture(scope="session")
def _founded_once(tmp_path_factory):
    first = Installation(tmp_path_factory.mktemp("founded"))
    first.succeed(*INIT, stdin=f"{PASSWORD}\r\n")
    return first.data


@pytest.fixture
def founded(site, _founded_once):
    """After `orem init`, on SQLite."""
    shutil.copytree(_founded_once, site.data)
    return site


@pytest.fixture(scope="module")
def postgresql():
    with PostgreSQL() as server:
        yield server


@pytest.fixture(scope="module")
def redis():
    with Redis() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def site_on_either(request, site):
    if request.param == "postgresql":
        site.variables["OREM_DATABASE_URL"] = request.getfixturevalue("postgresql").new_database()
    return site
