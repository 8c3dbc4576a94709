import pytest
from django.core.cache import cache
from django.core.management.commands import flush
from django.db import connection
from django.test import Client
from hypothesis import settings as hypothesis_settings

from core import triggers

hypothesis_settings.register_profile("quick", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("quick")

pytest_plugins = [
    "tests.documents.fixtures",
    "tests.forms_app.printing.fixtures",
    "tests.browser.fixtures",
    "tests.installation_fixtures",
]


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_triggers():
    """Django empties the tables after a transactional test, and then the triggers come back."""
    handle = flush.Command.handle

    def unfreeze_and_flush(self, **options):
        triggers.remove(connection)
        handle(self, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", unfreeze_and_flush)
        yield


@pytest.fixture(autouse=True)
def _no_rate_limits_carried_over():
    cache.clear()


@pytest.fixture
def client_of(db):
    """`client_of(user)` or `client_of(membership)` is a signed-in test client."""

    def sign_in(who):
        client = Client()
        client.force_login(getattr(who, "user", who))
        return client

    return sign_in


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def _refuse_skip(config, report):
    if report.skipped and config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"skipped, which --no-skips forbids: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _refuse_skip(item.config, (yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip(collector.config, (yield))
