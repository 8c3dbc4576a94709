"""Registering, amending and transferring a ГТП. The caller has checked the actor's authority."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from django.db import models, transaction

from core import audit
from core.dates import format_date
from core.errors import Refusal
from core.jsonio import Json
from core.models import User, next_number
from core.text import fold
from registry.models import (
    Gem,
    Gtp,
    GtpVersion,
    Holding,
    Participant,
    RegisterChange,
    Station,
    Unit,
)
from registry.rules.vocabulary import GtpKind


@dataclass(frozen=True)
class UnitDetails:
    name: str
    turbine: str = ""
    capacity_mw: Decimal | None = None


@dataclass(frozen=True)
class GemDetails:
    unit_names: tuple[str, ...]
    equipment_kind: str = ""


@dataclass(frozen=True)
class GtpDetails:
    """All that one version says. To amend, `dataclasses.replace` what `details_of` returns."""

    name: str
    zone: str
    region: str = ""
    free_flow_zone: str = ""
    station: Station | None = None
    equipment_type: str = ""
    operation: str = ""
    installed_mw: Decimal | None = None
    passport: Json = field(default_factory=dict)
    units: tuple[UnitDetails, ...] = ()
    gems: tuple[GemDetails, ...] = ()


@dataclass(frozen=True)
class Basis:
    """Why the register changed, such as «Заявление № 2026-0007»."""

    text: str
    application_id: int | None = None


_COLUMNS = (
    "name", "zone", "region", "free_flow_zone", "station",
    "equipment_type", "operation", "installed_mw", "passport",
)  # fmt: skip


def details_of(version: GtpVersion) -> GtpDetails:
    units = list(version.units.all())
    return GtpDetails(
        **{column: getattr(version, column) for column in _COLUMNS},
        units=tuple(UnitDetails(unit.name, unit.turbine, unit.capacity_mw) for unit in units),
        gems=tuple(
            GemDetails(tuple(u.name for u in units if u.gem_id == gem.pk), gem.equipment_kind)
            for gem in version.gems.all()
        ),
    )


def lock(gtp: Gtp) -> None:
    """Serialises changes to one ГТП until the transaction ends."""
    audit.lock()
    Gtp.objects.select_for_update(no_key=True).get(pk=gtp.pk)


@transaction.atomic
def register_station(
    *, name: str, type: str, region: str, actor: User | None, now: datetime, code: str = ""
) -> Station:
    station = Station.objects.create(
        code=code or _new_code(Station, "S"), name=name, type=type, region=region
    )
    summary = f"Зарегистрирована электростанция {name} ({station.code})"
    audit.record(actor=actor, action="station.register", subject=station, summary=summary, now=now)
    return station


@transaction.atomic
def register_gtp(
    *,
    kind: GtpKind,
    holder: Participant,
    details: GtpDetails,
    registered_on: date,
    basis: Basis,
    actor: User | None,
    now: datetime,
    code: str = "",
) -> Gtp:
    """Writes the ГТП with its ЕГО and ГЕМ. `code` is for one that exists on the market already."""
    if code and Gtp.objects.filter(code=code).exists():
        raise Refusal(f"ГТП с кодом {code} уже есть в реестре.")
    code = code or _new_code(Gtp, "G" if kind is GtpKind.GENERATION else "P")
    gtp = Gtp.objects.create(code=code, kind=kind, registered_on=registered_on)
    Holding.objects.create(gtp=gtp, holder=holder, **_dated(registered_on, basis, now))
    _write_version(gtp, details, None, _dated(registered_on, basis, now))
    summary = f"Зарегистрирована ГТП {code} ({details.name}) участника {holder}. {basis.text}"
    log_change(gtp, RegisterChange.Kind.DETAILS, "gtp.register", registered_on, summary, actor, now)
    return gtp


@transaction.atomic
def amend_gtp(
    *,
    gtp: Gtp,
    details: GtpDetails,
    effective_on: date,
    basis: Basis,
    actor: User | None,
    now: datetime,
) -> GtpVersion:
    lock(gtp)
    latest = gtp.versions.all()[0]
    if effective_on < latest.valid_from:
        raise Refusal(
            f"Сведения о ГТП {gtp} уже изменены с {format_date(latest.valid_from)}. "
            "Новое изменение не может вступить в силу раньше."
        )
    version = _write_version(gtp, details, latest, _dated(effective_on, basis, now))
    summary = f"Изменены сведения о ГТП {gtp} с {format_date(effective_on)}. {basis.text}"
    log_change(gtp, RegisterChange.Kind.DETAILS, "gtp.amend", effective_on, summary, actor, now)
    return version


@transaction.atomic
def transfer_gtp(
    *,
    gtp: Gtp,
    from_holder: Participant,
    to_holder: Participant,
    effective_on: date,
    basis: Basis,
    actor: User | None,
    now: datetime,
) -> Holding:
    lock(gtp)
    latest = gtp.holdings.all()[0]
    if latest.holder_id != from_holder.pk:
        raise Refusal(
            f"ГТП {gtp} с {format_date(latest.valid_from)} закреплена не за {from_holder}, "
            "а за другим участником."
        )
    if to_holder == from_holder:
        raise Refusal(f"ГТП {gtp} уже закреплена за {to_holder}.")
    if effective_on.day != 1:
        raise Refusal("ГТП переходит к другому участнику с 1-го числа месяца.")
    if effective_on < latest.valid_from:
        raise Refusal(
            f"ГТП {gtp} закреплена за {from_holder} с {format_date(latest.valid_from)} "
            "и не может перейти раньше."
        )
    holding = Holding.objects.create(gtp=gtp, holder=to_holder, **_dated(effective_on, basis, now))
    summary = (
        f"ГТП {gtp} с {format_date(effective_on)} переходит от {from_holder} к {to_holder}. "
        f"{basis.text}"
    )
    log_change(gtp, RegisterChange.Kind.HOLDER, "gtp.transfer", effective_on, summary, actor, now)
    return holding


def log_change(
    gtp: Gtp,
    kind: RegisterChange.Kind,
    action: str,
    effective_on: date,
    summary: str,
    actor: User | None,
    now: datetime,
) -> None:
    RegisterChange.objects.create(
        gtp=gtp, kind=kind, effective_on=effective_on, summary=summary, recorded_at=now
    )
    audit.record(actor=actor, action=action, subject=gtp, summary=summary, now=now)


def _dated(day: date, basis: Basis, now: datetime) -> Json:
    return {
        "valid_from": day,
        "basis": basis.text,
        "application_id": basis.application_id,
        "recorded_at": now,
    }


def _write_version(
    gtp: Gtp, details: GtpDetails, previous: GtpVersion | None, dated: Json
) -> GtpVersion:
    """An ЕГО keeps its code while it keeps its name, and a ГЕМ while it keeps its ЕГО."""
    columns = {column: getattr(details, column) for column in _COLUMNS}
    version = GtpVersion.objects.create(gtp=gtp, **columns, **dated)
    unit_codes, gem_codes = {}, {}
    if previous:
        unit_codes = {fold(unit.name): unit.code for unit in previous.units.all()}
        gem_codes = {
            frozenset(fold(unit.name) for unit in gem.units.all()): gem.code
            for gem in previous.gems.prefetch_related("units")
        }

    units = {fold(unit.name): unit for unit in details.units}
    gem_of: dict[str, Gem] = {}
    for gem in details.gems:
        names = {fold(name): name for name in gem.unit_names}
        code = gem_codes.get(frozenset(names)) or _new_code(Gem, "M")
        row = Gem.objects.create(version=version, code=code, equipment_kind=gem.equipment_kind)
        for key, name in names.items():
            units.setdefault(key, UnitDetails(name))
            gem_of[key] = row
    Unit.objects.bulk_create(
        Unit(
            version=version,
            gem=gem_of.get(key),
            code=unit_codes.get(key) or _new_code(Unit, "E"),
            name=unit.name,
            turbine=unit.turbine,
            capacity_mw=unit.capacity_mw,
        )
        for key, unit in units.items()
    )
    return version


def _new_code(model: type[models.Model], letter: str) -> str:
    audit.lock()
    while True:
        code = f"{letter}{next_number(f'code:{letter}'):07}"
        # Codes that came with the first load may lie in our range.
        if not model._default_manager.filter(code=code).exists():
            return code
