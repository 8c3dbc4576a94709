"""What the register and the hourly store know of a case, within a participant's scope."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Exists, OuterRef, QuerySet

from core.dates import Month, format_date
from core.errors import InputError
from core.imports.models import Batch
from core.models.calendar import working_calendar
from core.text import quoted
from registry import selectors as register
from registry.models import Gtp, GtpVersion, Participant
from registry.rules.vocabulary import EquipmentKind, GtpKind, PriceZone, StationType
from settlements.calculators.flow import Case, Flow, Unit
from settlements.calculators.hours import Hour, Period, Quantity
from settlements.hourly.flows import all_flows
from settlements.hourly.models import Calculation, MeasuringPoint, Restriction
from settlements.hourly.scope import Scope
from settlements.hourly.series import readings

MAX_DAYS = 3 * 366
PRICE_ZONES = (PriceZone.FIRST, PriceZone.SECOND)
UPLOAD_KIND = "hourly"
BULKY = ("snapshot_json", "result_json", "inputs_json")


def calculations_of(participant: Participant) -> QuerySet[Calculation]:
    return Calculation.objects.filter(participant=participant).select_related("gtp").defer(*BULKY)


def awaiting_registration(among: QuerySet[Calculation]) -> QuerySet[Calculation]:
    """For each ГТП and month, the newest result, unless staff have registered something since."""
    slugs = [slug for slug, flow in all_flows().items() if flow.registers]
    newer = Calculation.objects.filter(
        slug__in=slugs, gtp=OuterRef("gtp"), first_day=OuterRef("first_day"), pk__gt=OuterRef("pk")
    )
    since = Restriction.objects.filter(
        gtp=OuterRef("gtp"), month=OuterRef("first_day"), registered_at__gte=OuterRef("created_at")
    )
    return among.filter(~Exists(newer), ~Exists(since), slug__in=slugs)


def uploads_of(participant: Participant) -> QuerySet[Batch]:
    return Batch.objects.filter(kind=UPLOAD_KIND, parameters__participant=participant.code)


def restriction_of(gtp: Gtp, month: Month) -> Restriction | None:
    return Restriction.objects.filter(gtp=gtp, month=month).first()


def restrictions_of(scope: Scope, gtp: Gtp) -> list[Restriction]:
    """The entry that holds for each month. A new holder needs the earlier ones as its base."""
    latest: dict[Month, Restriction] = {}
    for entry in Restriction.objects.filter(gtp=gtp):
        if any(scope.holds(gtp.pk, month.first_day) for month in (entry.month, entry.month + 12)):
            latest.setdefault(entry.month, entry)
    return list(latest.values())


def points_of(scope: Scope, gtp: Gtp, month: Month) -> list[MeasuringPoint]:
    """The metering scheme, for those who held the ГТП when a point counted towards it."""
    return [
        point
        for point in MeasuringPoint.objects.filter(gtp=gtp)
        if scope.holds(gtp.pk, point.first_day)
        or any(point.counts_on(d) and scope.holds(gtp.pk, d) for d in Period.of_months(month).days)
    ]


def version_near(scope: Scope, gtp: Gtp, day: date) -> GtpVersion | None:
    """The ГТП on that day or, where the scope did not hold it then, on the nearest day it did."""
    changes = gtp.holdings.values_list("valid_from", flat=True)
    edges = [day, *changes, *(change - timedelta(days=1) for change in changes)]
    held = [edge for edge in edges if scope.holds(gtp.pk, edge)]
    return register.version_on(gtp, min(held, key=lambda edge: abs(edge - day))) if held else None


def versions_near(scope: Scope, day: date) -> list[GtpVersion]:
    """Every ГТП that a participant has ever held."""
    return [version for gtp in scope.gtps() if (version := version_near(scope, gtp, day))]


def suits(flow: Flow, version: GtpVersion) -> bool:
    station_type = version.station.type if version.station else None
    return version.gtp.kind == flow.gtp_kind and flow.station_type in (None, station_type)


def case_for(
    *, participant: Participant, flow: Flow, code: str, period: Period, today: date
) -> Case:
    """`code` is the ГТП's, or the ЕГО's where the flow asks for one."""
    if not 0 < len(period) <= MAX_DAYS * 24:
        raise InputError(
            "период должен начинаться не позже, чем кончается, и длиться не больше трёх лет"
        )
    scope = Scope(participant)
    gtp = scope.gtp_of(code)
    if gtp is None or (gtp.code == code) == flow.asks_for_unit:
        raise InputError(f"код {quoted(code)} не подходит для этого расчёта или не принадлежит вам")
    version = register.version_on(gtp, period.first.day)
    if (day := scope.first_not_held(gtp.pk, period.days)) or version is None:
        raise InputError(
            f"на {format_date(day or period.first.day)} ГТП {gtp} не была закреплена "
            "за вашей организацией"
        )
    if not suits(flow, version):
        raise InputError(f"к ГТП {gtp} этот расчёт не применяется")

    def series(source: str, quantity: Quantity, within: Period) -> dict[Hour, Decimal]:
        owner = scope.gtp_of(source)
        if owner is None and source not in PRICE_ZONES:
            return {}
        found = readings(scope, owner, source, quantity, within)
        return {hour: reading.value for hour, reading in found.items() if reading.commercial}

    base = restriction_of(gtp, period.first.month - 12)
    case = Case(
        gtp=gtp.code,
        period=period,
        today=today,
        participant=participant.short_name,
        base_mw=base.value_mw if base else None,
        calendar=working_calendar(),
        series=series,
    )
    case = _with_equipment(case, version, participant)
    unit = next((unit for unit in case.units if unit.code == code), None)
    if flow.asks_for_unit and unit is None:
        raise InputError(f"на {format_date(period.first.day)} ЕГО {code} не входила в ГТП {gtp}")
    return replace(case, unit=unit)


def case_of(calculation: Calculation, today: date) -> Case:
    return case_for(
        participant=calculation.participant,
        flow=calculation.flow,
        code=calculation.unit_code or calculation.gtp.code,
        period=calculation.period,
        today=today,
    )


def _with_equipment(case: Case, version: GtpVersion, participant: Participant) -> Case:
    station = version.station
    siblings = register.held_by(participant, case.period.first.day).filter(
        station=station, station__isnull=False, gtp__kind=GtpKind.GENERATION
    )
    return replace(
        case,
        zone=version.zone,
        station_type=StationType(station.type) if station and station.type else None,
        installed_mw=version.installed_mw,
        units=tuple(
            Unit(
                unit.code,
                unit.name,
                unit.capacity_mw,
                block=unit.gem is not None and unit.gem.equipment_kind == EquipmentKind.BLOCK,
            )
            for unit in version.units.select_related("gem")
        ),
        siblings=tuple(siblings.exclude(gtp=version.gtp).values_list("gtp__code", flat=True)),
    )
