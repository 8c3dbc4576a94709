import json

import pytest

from tests import factories


class Tab:
    """A form's page left open in a browser without scripts."""

    def __init__(self, client, url):
        self.client, self.url = client, url
        self.response = client.get(url)
        self.base = self.response.context["base"]
        self.values = json.loads(self.base)

    def press(self, button="save", changes=None, **options):
        self.values |= changes or {}
        self.response = self.client.post(
            self.url, self.values | {"base": self.base, "do": button}, **options
        )
        return self.response


@pytest.fixture
def member(db):
    return factories.member(factories.udacha())


@pytest.fixture
def portal(client_of, member):
    return client_of(member)


@pytest.fixture
def tab_of(portal):
    def open_tab(application, page="3b1", client=portal):
        return Tab(client, f"{application.get_absolute_url()}{page}/")

    return open_tab
