from datetime import datetime
from decimal import Decimal

from django.db import transaction

from core import audit
from core.dates import Month, moscow_date
from core.errors import Refusal
from core.models import User
from core.numbers import mw
from registry import selectors as register
from registry.models import Gtp
from registry.rules.vocabulary import GtpKind
from registry.services.gtp import lock
from registry.services.notifications import notify
from settlements.hourly import selectors
from settlements.hourly.models import Calculation, Restriction
from settlements.hourly.scope import STAFF_EDITORS


@transaction.atomic
def register_result(
    *, calculation: Calculation, reason: str, actor: User, now: datetime
) -> Restriction:
    """Enters a calculation's result in the register. Replacing an entry needs a reason."""
    actor.require_role(*STAFF_EDITORS)
    flow, gtp, month = calculation.flow, calculation.gtp, calculation.period.first.month
    if not flow.registers:
        raise Refusal("Результат этого расчёта в реестр не вносится.")
    lock(gtp)
    if Restriction.objects.filter(calculation=calculation).exists():
        raise Refusal("Результат этого расчёта уже зарегистрирован.")
    if (earlier := selectors.restriction_of(gtp, month)) and not reason.strip():
        raise Refusal(
            f"За {month.label} уже зарегистрировано {mw(earlier.value_mw)}. "
            "Чтобы заменить это значение, укажите причину."
        )
    _require_current(calculation, now)
    value = Decimal(calculation.result[flow.registers])
    basis = ". ".join(filter(None, (str(calculation), reason.strip())))
    restriction = _enter(gtp, month, value, basis, calculation, actor, now)
    notify(
        users=register.users_of(calculation.participant),
        key=f"restriction:{restriction.pk}",
        title=f"Зарегистрировано ограничение мощности: {restriction}",
        body=f"Оно станет базой для расчёта за {(month + 12).label}.",
        url=calculation.get_absolute_url(),
        now=now,
    )
    return restriction


@transaction.atomic
def enter_restriction(
    *, gtp: Gtp, month: Month, value_mw: Decimal, basis: str, actor: User | None, now: datetime
) -> Restriction:
    """For a value that the system operator registered without a calculation here."""
    if actor:
        actor.require_role(*STAFF_EDITORS)
    lock(gtp)
    if objection := objection_to(gtp, month, value_mw):
        raise Refusal(objection)
    return _enter(gtp, month, value_mw, basis, None, actor, now)


def objection_to(gtp: Gtp, month: Month, value_mw: Decimal) -> str:
    if gtp.kind != GtpKind.GENERATION:
        return f"Ограничение мощности бывает только у ГТП генерации, а {gtp} к ним не относится."
    # A base may be older than the ГТП's first entry in this register.
    version = register.version_on(gtp, month.first_day) or gtp.versions.last()
    if version and version.installed_mw is not None and abs(value_mw) > version.installed_mw:
        return f"Ограничение больше установленной мощности ГТП {gtp}: {mw(version.installed_mw)}."
    return ""


def _require_current(calculation: Calculation, now: datetime) -> None:
    """The register's own values in the snapshot must still be the register's."""
    flow, case = calculation.flow, selectors.case_of(calculation, moscow_date(now))
    used, current = flow.to_book(calculation.snapshot, case), flow.prefill(case)
    for sheet in flow.sheets(case):
        for field in sheet.fields:
            if field.fixed and Decimal(used[field.key]) != current[field.key]:
                raise Refusal(
                    f"После расчёта в реестре изменилось значение «{field.label}». "
                    "Участнику нужно повторить расчёт."
                )


def _enter(
    gtp: Gtp,
    month: Month,
    value_mw: Decimal,
    basis: str,
    calculation: Calculation | None,
    actor: User | None,
    now: datetime,
) -> Restriction:
    restriction = Restriction.objects.create(
        gtp=gtp,
        month=month,
        value_mw=value_mw,
        calculation=calculation,
        basis=basis,
        registered_by=actor,
        registered_at=now,
    )
    audit.record(
        actor=actor,
        action="restriction.register",
        subject=restriction,
        summary=f"Зарегистрировано ограничение мощности: {restriction}. {basis}",
        now=now,
        seal=True,
    )
    return restriction
