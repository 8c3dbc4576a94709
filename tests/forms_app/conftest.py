import pytest

from core.roles import StaffRole
from tests import factories


@pytest.fixture
def member(db):
    return factories.member(factories.udacha())


@pytest.fixture
def stranger(db):
    return factories.member()


@pytest.fixture
def reviewer(db):
    return factories.staff(StaffRole.REVIEWER)


@pytest.fixture
def approver(db):
    return factories.staff(StaffRole.APPROVER)
