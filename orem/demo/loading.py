from collections.abc import Callable
from datetime import datetime

from django.db import transaction
from django.test import override_settings

from core.errors import Refusal
from core.models import Job, User
from orem.demo import applications, calculations, keys, ledger, market, rights, settlement
from orem.demo.world import World

STEPS: tuple[Callable[[World], None], ...] = (
    market.load,
    keys.load,
    applications.load,
    rights.load,
    calculations.load,  # before the settlements, whose many documents would hold up these few
    settlement.load,
    ledger.load,
)


def is_loaded() -> bool:
    return User.objects.filter(is_demo=True).exists()


@transaction.atomic
def load(now: datetime) -> None:
    """Whole or not at all, so that an interrupted first start is simply repeated."""
    if User.objects.exists():
        raise Refusal(
            "В этой папке данных уже есть настоящие пользователи. "
            "Для демонстрации укажите другую папку в OREM_DATA_DIR."
        )
    world = World(now)
    with override_settings(REQUIRE_CERTIFICATE=False):  # the history was filed without them
        for step in STEPS:
            step(world)
    # The history's documents are left to the worker. They are not late, and a visitor's go first.
    waiting = Job.objects.filter(state=Job.State.QUEUED)
    waiting.filter(run_after__lt=now).update(run_after=now)
    waiting.update(priority=Job.Priority.BACKLOG)
