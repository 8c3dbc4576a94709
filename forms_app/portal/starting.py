"""What a new draft starts with: all that the register already knows."""

from datetime import date

from core import jsonio
from core.jsonio import Json
from forms_app.rules import complete
from forms_app.rules.package import Form13Zh
from forms_app.rules.schema import fields_of
from forms_app.rules.vocabulary import (
    BY_SELECTION,
    RENEWABLE_TYPES,
    Basis,
    Purpose,
)
from registry.models import GtpVersion, Participant
from registry.rules.vocabulary import EquipmentType, PriceZone
from registry.services.gtp import GtpDetails, details_of


def blank_draft(participant: Participant, purpose: Purpose, today: date) -> Json:
    applicant = {
        "full_name": participant.full_name,
        "short_name": participant.short_name,
        "register_number": participant.register_number,
    }
    main: Json = applicant | {"groups": [{}]}
    return complete({"date": today.isoformat(), "purpose": purpose.value, "form_3b1": main})


def amendment_of(version: GtpVersion, participant: Participant, today: date) -> Json:
    """The registered ГТП written back into the forms, so that only the change is typed."""
    gtp, draft = details_of(version), blank_draft(participant, Purpose.AMENDMENT, today)
    if_left_open = BY_SELECTION if gtp.equipment_type in RENEWABLE_TYPES else None
    group = {
        "name": gtp.name,
        "capacity_mw": gtp.installed_mw or if_left_open,
        "operation": gtp.operation,
        "equipment_type": gtp.equipment_type,
        "renewable_kind": gtp.passport.get("renewable_kind"),
    }
    draft["form_3b1"] |= {
        "station_name": gtp.station.name if gtp.station else None,
        "region": gtp.region or if_left_open,
        "necessary_generation_territory": gtp.passport.get("necessary_generation_territory"),
        "price_zone": gtp.zone,
        "groups": [group],
    }
    if gtp.zone != PriceZone.NON_PRICE:
        draft["forms_5"] = _forms_5(gtp, version.gtp.code)
    if gtp.equipment_type == EquipmentType.SNGO:
        draft["forms_13zh"] = [_form_13zh(gtp)]
    return complete(jsonio.plain(draft))


def _station_type(gtp: GtpDetails) -> Json:
    return {
        "station_type": gtp.station.type if gtp.station else None,
        "station_type_other": gtp.passport.get("station_type_other"),
    }


def _forms_5(gtp: GtpDetails, code: str) -> list[Json]:
    return [
        _station_type(gtp)
        | {
            "gtp_name": gtp.name,
            "gtp_code": code,
            "basis": Basis.GEM_CHANGE.value,
            "units": list(gem.unit_names),
            "equipment_kind": gem.equipment_kind,
            "free_flow_zone": gtp.free_flow_zone,
        }
        for gem in gtp.gems
    ]


def _form_13zh(gtp: GtpDetails) -> Json:
    """The passport as it was filed. A ГТП from an earlier register has only its units."""
    units = [
        {"name": unit.name, "turbine": unit.turbine, "capacity_mw": unit.capacity_mw}
        for unit in gtp.units
    ]
    kept = fields_of(Form13Zh).keys() - {"gtp_name", "station_name", "region", "total_mw"}
    filed = {key: value for key, value in gtp.passport.items() if key in kept}
    return _station_type(gtp) | {"gtp_name": gtp.name, "units": units or [{}]} | filed
