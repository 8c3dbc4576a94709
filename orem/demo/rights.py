"""One right that is granted and paid, and one that waits for a visitor to confirm it."""

from datetime import date, timedelta

from core.dates import Month
from core.roles import StaffRole
from orem.demo.world import World
from registry.models import GovernmentAct, Gtp
from registry.services import rights


def load(world: World) -> None:
    month = max(world.month - 11, Month.of(world.gtps["udacha"].registered_on) + 1)
    act = _act("0001-р", world.gtps["udacha"], month.day(9), month.day(17))
    rights.confirm_decision(
        act=act,
        number="1",
        decided_on=month.day(24),
        actor=world.staff[StaffRole.REGISTRAR],
        now=world.at(month.day(24)),
    )
    in_force_on = world.today - timedelta(days=2)
    _act("0002-р", world.gtps["waiting"], in_force_on - timedelta(days=8), in_force_on)


def _act(number: str, gtp: Gtp, approved_on: date, in_force_on: date) -> GovernmentAct:
    act = GovernmentAct.objects.create(
        number=number,
        title="О перечне генерирующих объектов, подлежащих строительству (вымышленный акт)",
        approved_on=approved_on,
        in_force_on=in_force_on,
    )
    version = gtp.versions.all()[0]
    act.objects_listed.create(name=version.name, capacity_mw=version.installed_mw, gtp=gtp)
    return act
