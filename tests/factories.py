"""People and register entries for tests, made through the real services where there are any."""

from datetime import date, datetime
from decimal import Decimal
from itertools import count

from django.utils import timezone

from core import jobs
from core.dates import MOSCOW
from core.models import Job, User
from registry.models import Membership
from registry.rules.identifiers import inn_check_digit
from registry.rules.vocabulary import GtpKind
from registry.services import gtp as gtp_services
from registry.services import people, rights

PASSWORD = "correct horse battery"
LONG_AGO = datetime(2020, 1, 1, 12, tzinfo=MOSCOW)
_serial = count(1)


def at(year, month, day, hour=12, minute=0):
    return datetime(year, month, day, hour, minute, tzinfo=MOSCOW)


def run_jobs(now=None):
    """Runs what is queued, as the worker would, and fails if any job did."""
    jobs.perform_due(now or timezone.now())
    assert list(Job.objects.exclude(error="").values_list("name", "error")) == []


def staff(*roles, **fields):
    n = next(_serial)
    fields = {"email": f"staff{n}@example.org", "full_name": f"Сотрудник {n}"} | fields
    return User.objects.create_user(password=PASSWORD, roles=roles, is_staff=True, **fields)


def participant(**fields):
    n = next(_serial)
    stem = f"77{n:07}"
    defaults = {
        "code": f"T{n:07}",
        "inn": stem + inn_check_digit(stem),
        "register_number": f"2.1.{n:04}",
        "short_name": f"АО «Компания {n}»",
        "full_name": f"Акционерное общество «Компания {n}»",
    }
    return people.register_participant(**defaults | fields, actor=None, now=LONG_AGO)


def udacha():
    """The applicant of the example packages."""
    return participant(
        code="UDACHAEN",
        register_number="1.1.0070",
        short_name="ПАО «Удача»",
        full_name="Публичное акционерное общество «Удача»",
    )


def member(of=None, role=Membership.Role.EDITOR, can_sign=True):
    n = next(_serial)
    user = User.objects.create_user(f"user{n}@example.org", PASSWORD, full_name=f"Пользователь {n}")
    return Membership.objects.create(
        user=user, participant=of or participant(), role=role, can_sign=can_sign, joined_at=LONG_AGO
    )


def gtp(
    holder=None,
    kind=GtpKind.GENERATION,
    registered_on=date(2020, 1, 1),
    right_from=None,
    code="",
    **details,
):
    """`details` are fields of `GtpDetails`."""
    defaults = {"name": f"ГТП {next(_serial)}", "zone": "1", "region": "Краснодарский край"}
    if kind is GtpKind.GENERATION:
        defaults |= {"equipment_type": "kom", "installed_mw": Decimal(100)}
    made = gtp_services.register_gtp(
        kind=kind,
        holder=holder or participant(),
        details=gtp_services.GtpDetails(**defaults | details),
        registered_on=registered_on,
        basis=gtp_services.Basis("Первоначальная загрузка"),
        actor=None,
        now=LONG_AGO,
        code=code,
    )
    if right_from:
        rights.record_existing_right(
            gtp=made, starts_on=right_from, basis="Прежний реестр", actor=None, now=LONG_AGO
        )
    return made
