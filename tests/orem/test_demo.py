import pytest
from django.utils import timezone

from core import audit
from core.models import Job
from orem.demo import loading
from registry.models import TradingRight
from settlements.models import GeneratorResult
from tests.factories import at

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    "now", [at(2027, 1, 1, 0, 30), at(2028, 2, 29)], ids=["new year's night", "past the calendar"]
)
def test_the_demo_loads_on_awkward_days_and_pays_its_new_right(settings, monkeypatch, now):
    settings.DEMO, settings.MARKET_COUNCIL_EMAIL = True, "council@demo.example"
    monkeypatch.setattr(timezone, "now", lambda: now)
    loading.load(now)

    right = TradingRight.objects.exclude(act=None).get()
    paid = GeneratorResult.objects.filter(gtp=right.gtp, amount__gt=0).order_by("run__month")
    assert paid[0].run.month.first_day == right.starts_on
    assert not Job.objects.stuck(now).exists()
    assert list(audit.faults()) == []
