import pytest

from core import audit
from forms_app.models import Application
from forms_app.rules import check_package
from forms_app.rules.editing import revise
from forms_app.selectors import rules_context
from forms_app.workflow import Status
from orem.demo import applications, market
from orem.demo.world import World
from tests import factories
from tests.factories import at
from tests.forms_app import applications as make


@pytest.mark.parametrize(
    "now", [at(2027, 1, 1, 0, 30), at(2028, 5, 31)], ids=["holiday", "workday"]
)
def test_the_demo_has_every_stage_and_leaves_the_example_to_the_visitor(
    client_of, monkeypatch, now
):
    monkeypatch.setattr("django.utils.timezone.now", lambda: now)
    world = World(now)
    market.load(world)

    applications.load(world)

    assert set(Application.objects.values_list("status", flat=True)) == set(Status)
    assert world.gtps["udacha"].registered_on < (world.month - 14).first_day
    assert make.submitted(world.signatories["UDACHAEN"], now=now).status == "submitted"
    assert list(audit.faults()) == []
    desk = client_of(factories.staff(is_superuser=True))
    for application in Application.objects.exclude(status="draft"):
        assert desk.get(application.desk_url).context["report"].valid
    draft = Application.objects.get(status="draft").draft
    finished = revise(draft, {"forms_13zh[0].units[1].capacity_mw": "110"})
    assert not check_package(draft, rules_context()).valid
    assert check_package(finished, rules_context()).valid
