"""The rules that need the register. They look at it as of today, whatever the package's date."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from core.dates import format_date
from core.numbers import mw
from core.text import fold, quoted
from forms_app.equipment import (
    existing_station,
    new_sngo_forms,
    registered_units,
    sngo_units,
    station_stem,
)
from forms_app.models import Claim
from forms_app.rules import Context, Finding, Package, Severity, edition_on
from forms_app.rules.findings import REGULATION
from forms_app.rules.package import Group
from forms_app.rules.vocabulary import Purpose
from registry.models import Gtp, GtpVersion, Participant
from registry.rules.vocabulary import EquipmentType, GtpKind
from registry.selectors import held_by

_CLAUSE = f"{REGULATION}, п. 2.5.3"
_TRANSFER_CLAUSE = "Форма 3Б1, примечание 8"
_SNGO_CLAUSE = "Форма 13Ж, примечание 1"


@dataclass(frozen=True)
class Case:
    """A package, who files it, and on what day."""

    package: Package
    applicant: Participant
    today: date
    context: Context
    application_id: int | None = None

    @cached_property
    def held(self) -> list[GtpVersion]:
        return list(held_by(self.applicant, self.today).filter(gtp__kind=GtpKind.GENERATION))

    @cached_property
    def transferred(self) -> Gtp | None:
        code = self.package.form_3b1.transfer_gtp_code or ""
        return Gtp.objects.filter(code=code, kind=GtpKind.GENERATION).first()

    @cached_property
    def named_holder(self) -> Participant | None:
        """Who has the transferred ГТП or is already due to get it, if the package names them."""
        if self.transferred is None:
            return None
        holder = self.transferred.holdings.all()[0].holder
        names = map(_bare, (holder.short_name, holder.full_name, holder.code))
        return holder if _bare(self.package.form_3b1.transfer_holder or "") in names else None

    def codes_of(self, group: Group) -> set[str]:
        return {form.gtp_code for form in self.package.forms_5_of(group) if form.gtp_code}

    def namesakes(self, group: Group) -> list[GtpVersion]:
        return [each for each in self.held if fold(each.name) == fold(group.name or "")]

    def amended(self, group: Group) -> GtpVersion | None:
        """The applicant's ГТП that the group's forms 5 name by code, or else the group by name."""
        codes = self.codes_of(group)
        found = [v for v in self.held if {v.gtp.code} == codes] if codes else self.namesakes(group)
        return found[0] if len(found) == 1 else None


def check_against_register(case: Case) -> Iterator[Finding]:
    yield from _applicant_is_the_participant(case)
    yield from _date_has_come(case)
    match case.package.purpose:
        case Purpose.NEW:
            yield from _groups_are_new(case)
            yield from _sngo_equipment_is_free(case)
        case Purpose.AMENDMENT:
            yield from _amended_groups_are_the_applicants(case)
        case Purpose.TRANSFER:
            yield from _transferred_gtp_is_the_named_holders(case)


def _error(code: str, path: str, message: str, clause: str = _CLAUSE) -> Finding:
    return Finding(code=code, path=path, message=message, clause=clause)


def _warning(code: str, path: str, message: str, clause: str = _CLAUSE) -> Finding:
    return Finding(code=code, severity=Severity.WARNING, path=path, message=message, clause=clause)


def _applicant_is_the_participant(case: Case) -> Iterator[Finding]:
    form = case.package.form_3b1
    for key in ("full_name", "short_name", "register_number"):
        typed, registered = getattr(form, key), getattr(case.applicant, key)
        if typed and _bare(typed) != _bare(registered):
            message = (
                f"Заявление подаётся от имени {case.applicant}. "
                f"Укажите, как в Реестре субъектов: {registered}."
            )
            yield _error("applicant", form.at(key), message, "Форма 3Б1")


def _bare(name: str) -> str:
    return fold(name).replace('"', "")


def _date_has_come(case: Case) -> Iterator[Finding]:
    dated = case.package.date
    if dated and dated > case.today:
        message = f"Эта дата ещё не наступила. Укажите не позднее {format_date(case.today)}."
        yield _error("future_date", "date", message, "Форма 3Б1")
    elif dated and edition_on(dated, case.context) is not edition_on(case.today, case.context):
        message = (
            f"С {format_date(case.context.amended_on)} действует новая редакция форм, а заявление "
            "датировано раньше и будет напечатано в прежней. Проверьте дату."
        )
        yield _warning("former_edition", "date", message, "Форма 3Б1")


def _groups_are_new(case: Case) -> Iterator[Finding]:
    for group in case.package.named_groups.values():
        for version in case.namesakes(group)[:1]:
            message = (
                f"За заявителем уже закреплена ГТП {version.gtp} с таким наименованием. "
                "Чтобы изменить её, подайте заявление об изменении."
            )
            yield _warning("gtp_exists", group.at("name"), message)
    for form in case.package.forms_13zh:
        if not (form.existing_station_code and form.existing_station_name):
            continue
        station, path = existing_station(form), form.at("existing_station_code")
        if station is None:
            message = "Электростанции с таким кодом нет в реестре. Проверьте код."
            yield _warning("unknown_station", path, message, "Форма 13Ж")
        elif station_stem(station.name) != station_stem(form.existing_station_name):
            message = "В реестре под этим кодом другая электростанция. Проверьте код и название."
            yield _warning("unknown_station", path, message, "Форма 13Ж")


def _sngo_equipment_is_free(case: Case) -> Iterator[Finding]:
    # Claims are read first: an approval in between moves its units from there to the register.
    wanted = sngo_units(case.package)
    # What an application has claimed stays its own, whoever files after it.
    own = Claim.objects.filter(application=case.application_id, is_sngo=True).values("key")
    rivals = Claim.objects.filter(key__in=wanted).exclude(key__in=own)
    rivals = rivals.exclude(application=case.application_id).select_related("application")
    for claim in rivals.defer("application__draft"):
        unit, rival = wanted[claim.key], claim.application
        is_own = rival.participant_id == case.applicant.pk
        where = f"заявлении № {rival.number}" if is_own else "заявлении другого участника"
        message = (
            f"ЕГО {quoted(unit.name)} этой электростанции уже указана в {where}, которое "
            "ещё рассматривается. Уберите её или дождитесь решения."
        )
        yield _error("sngo_pending", unit.at("name"), message, _SNGO_CLAUSE)
    for form in new_sngo_forms(case.package):
        registered = registered_units(form, case.today)
        for unit in form.units:
            if fold(unit.name or "") in registered:
                message = (
                    f"ЕГО {quoted(unit.name)} этой электростанции уже входит в зарегистрированную "
                    "ГТП. В форме 13Ж указывают только оборудование, по которому ГТП ещё нет."
                )
                yield _error("sngo_registered", unit.at("name"), message, _SNGO_CLAUSE)


def _amended_groups_are_the_applicants(case: Case) -> Iterator[Finding]:
    seen = set()
    for group in case.package.named_groups.values():
        version = case.amended(group)
        if version is None:
            yield _not_the_applicants(case, group)
        elif version.pk in seen:
            message = f"ГТП {version.gtp} уже указана в этом заявлении. Оставьте одну строку."
            yield _error("amended_gtp", group.at("name"), message)
        else:
            seen.add(version.pk)
            yield from _amendment_keeps_what_is_fixed(case, group, version)


def _not_the_applicants(case: Case, group: Group) -> Finding:
    advice = "Изменить можно только свою ГТП: укажите её так, как она записана в реестре."
    codes = case.codes_of(group)
    if not codes:
        message = f"Среди ГТП заявителя не удалось найти {quoted(group.name)}. {advice}"
        return _error("amended_gtp", group.at("name"), message)
    form = [form for form in case.package.forms_5_of(group) if form.gtp_code][-1]
    message = f"ГТП {form.gtp_code} не закреплена за заявителем. {advice}"
    if len(codes) > 1:
        message = f"В формах 5 одной ГТП указаны разные коды: {', '.join(sorted(codes))}."
    return _error("amended_gtp", form.at("gtp_code"), message)


def _amendment_keeps_what_is_fixed(
    case: Case, group: Group, version: GtpVersion
) -> Iterator[Finding]:
    form = case.package.form_3b1
    if version.equipment_type and group.equipment_type not in (None, version.equipment_type):
        message = (
            f"ГТП {version.gtp} зарегистрирована с типом «{version.get_equipment_type_display()}», "
            "и заявление об изменении его не меняет. Укажите этот тип."
        )
        yield _error("amended_type", group.at("equipment_type"), message)
    zones = {form.price_zone, *(gem.price_zone for gem in case.package.forms_5_of(group))}
    if form.price_zone and version.zone not in zones:
        message = f"В реестре у ГТП {version.gtp} останется «{version.get_zone_display()}»."
        yield _warning("amended_zone", form.at("price_zone"), message)
    is_resized = (
        isinstance(group.capacity_mw, Decimal) and group.capacity_mw != version.installed_mw
    )
    is_kommod = group.equipment_type is EquipmentType.KOMMOD
    if is_kommod and is_resized and version.installed_mw and not form.request_capacity_change:
        message = (
            f"В реестре мощность ГТП {version.gtp} — {mw(version.installed_mw)}. Чтобы изменить "
            "её, отметьте просьбу об изменении установленной мощности."
        )
        yield _error("request", group.at("capacity_mw"), message, "Форма 3Б1, примечание 10")


def _transferred_gtp_is_the_named_holders(case: Case) -> Iterator[Finding]:
    form, gtp = case.package.form_3b1, case.transferred
    for group in form.groups[1:2]:
        message = "По одному заявлению переходит одна ГТП. Для остальных подайте отдельные."
        yield _error("transfer", group.path, message, _TRANSFER_CLAUSE)
    if not form.transfer_gtp_code:
        return
    code_path = form.at("transfer_gtp_code")
    if gtp is None:
        message = f"ГТП генерации с кодом {form.transfer_gtp_code} нет в реестре. Проверьте код."
        yield _error("transfer_gtp", code_path, message, _TRANSFER_CLAUSE)
        return
    if gtp.holdings.all()[0].holder == case.applicant:
        message = f"ГТП {gtp} уже закреплена за заявителем. Проверьте код."
        yield _error("transfer_gtp", code_path, message, _TRANSFER_CLAUSE)
    elif form.transfer_holder and not case.named_holder:
        message = (
            f"ГТП {gtp} не закреплена за участником {quoted(form.transfer_holder)} или уже "
            "переходит к другому. Проверьте код и наименование участника."
        )
        yield _error("transfer_holder", form.at("transfer_holder"), message, _TRANSFER_CLAUSE)
    elif form.transfer_holder and form.groups:
        yield from _transfer_describes_the_gtp(form.groups[0], gtp.versions.all()[0])


def _transfer_describes_the_gtp(group: Group, version: GtpVersion) -> Iterator[Finding]:
    registered = {"capacity_mw": version.installed_mw, "equipment_type": version.equipment_type}
    for key, value in registered.items():
        if value and getattr(group, key) not in (None, value):
            message = "В реестре у этой ГТП другое значение. При переходе оно не изменится."
            yield _warning("transfer_details", group.at(key), message, _TRANSFER_CLAUSE)
