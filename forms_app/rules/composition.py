"""Rules on which forms a package holds, in the order in which they run."""

from collections.abc import Iterator

from core.text import fold, quoted
from forms_app.rules.engine import Problem, rule, warning
from forms_app.rules.findings import REGULATION, Severity
from forms_app.rules.form_3b1 import is_yakutia
from forms_app.rules.package import Attachment, Form5, Form13Zh, Group, Package
from forms_app.rules.values import listed
from forms_app.rules.vocabulary import RENEWABLE_TYPES, AttachmentForm, Purpose
from registry.rules.vocabulary import EquipmentType, PriceZone

_CLAUSE = f"{REGULATION}, п. 2.5.3"
_ZONE = "form_3b1.price_zone"

# The amendment quotes clause 2.5.3 without the items on these types, so nothing is demanded.
FORM_5_UNSETTLED = RENEWABLE_TYPES | {EquipmentType.KOMMOD, EquipmentType.MODB_NCZ}
PASSPORT_UNSETTLED = FORM_5_UNSETTLED | {EquipmentType.KOM_NGO}


def may_be_yakutian_kom_ngo(group: Group | None, *regions: str | None) -> bool:
    """Form 5's note 6 sets the zone of such a ГЕМ, whatever form 3Б1 says."""
    may_be_kom_ngo = group is None or group.equipment_type in (None, EquipmentType.KOM_NGO)
    return may_be_kom_ngo and (any(map(is_yakutia, regions)) or not any(regions))


def needs_form_5(package: Package) -> bool:
    in_price_zone = package.form_3b1.price_zone in (PriceZone.FIRST, PriceZone.SECOND)
    return package.purpose is Purpose.NEW and in_price_zone


def allows_form_5(package: Package, group: Group | None, region: str | None = None) -> bool:
    form = package.form_3b1
    is_exempt = may_be_yakutian_kom_ngo(group, form.region, region)
    return form.price_zone is not PriceZone.NON_PRICE or is_exempt


def gtp_names(package: Package, key: str) -> list[str]:
    """The paths that must be sound before one can say that a ГТП lacks a form of this list."""
    forms = getattr(package, key)
    return [key, *(path for form in forms for path in (form.path, form.at("gtp_name")))]


def _strays(package: Package, key: str) -> Iterator[Problem]:
    groups = package.form_3b1.groups
    if not groups or len(package.named_groups) < len(groups):
        return  # a group without a name of its own may be the one that is meant
    names = listed(group.name for group in groups)
    for form in getattr(package, key):
        if form.gtp_name and fold(form.gtp_name) not in package.named_groups:
            yield Problem(
                form.at("gtp_name"),
                f"ГТП {quoted(form.gtp_name)} нет в форме 3Б1. Укажите заявленную: {names}.",
            )


@rule("unknown_gtp", clause="Форма 3Б1, примечание 3")
def forms_name_declared_groups(package: Package) -> Iterator[Problem]:
    yield from _strays(package, "forms_5")
    yield from _strays(package, "forms_13zh")


@warning("attachment_gtp", clause=_CLAUSE)
def attachments_name_declared_groups(package: Package) -> Iterator[Problem]:
    yield from _strays(package, "attachments")


@rule("form_5_unexpected", clause="Форма 5, примечание 1")
def non_price_zone_has_no_form_5(form: Form5, package: Package) -> Iterator[Problem]:
    if not allows_form_5(package, package.group_of(form), form.region):
        yield Problem(
            form.path,
            "Для ГТП в неценовой зоне форма 5 не подаётся. Удалите её или исправьте зону в 3Б1.",
            given=[_ZONE, form.path],
        )


@rule("form_13zh_unexpected", clause="Форма 13Ж, примечание 2")
def only_sngo_has_a_form_13zh(form: Form13Zh, package: Package) -> Iterator[Problem]:
    group = package.group_of(form)
    if group is None or group.equipment_type is None:
        return
    if group.equipment_type is not EquipmentType.SNGO:
        yield Problem(
            form.path,
            f"Форма 13Ж подаётся только для СНГО, а у ГТП {quoted(group.name)} тип "
            f"«{group.equipment_type.label}». Удалите форму или исправьте тип в 3Б1.",
        )
    elif package.form_13zh_of(group) is not form:
        yield Problem(
            form.path,
            f"Для ГТП {quoted(group.name)} уже есть форма 13Ж. Оставьте одну, со всеми ЕГО.",
        )


@rule("form_13zh_missing", clause=_CLAUSE)
def sngo_has_a_form_13zh(package: Package) -> Iterator[Problem]:
    given = gtp_names(package, "forms_13zh")
    for group in package.named_groups.values():
        if group.equipment_type is EquipmentType.SNGO and not package.form_13zh_of(group):
            message = f"Для объекта СНГО {quoted(group.name)} нужна форма 13Ж. Добавьте её."
            yield Problem(group.path, message, given)


@rule("form_5_missing", clause=_CLAUSE)
def new_group_has_a_form_5(package: Package) -> Iterator[Problem]:
    given = gtp_names(package, "forms_5")
    for group in package.named_groups.values() if needs_form_5(package) else ():
        if group.equipment_type is None or package.forms_5_of(group):
            continue
        lacking = f"Для ГТП {quoted(group.name)} нет формы 5."
        if group.equipment_type in FORM_5_UNSETTLED:
            advice = "Добавьте её, если для этого объекта регистрируется ГЕМ."
            yield Problem(group.path, f"{lacking} {advice}", given, Severity.WARNING)
        else:
            yield Problem(group.path, f"{lacking} Добавьте по одной на каждую ГЕМ.", given)


def _is_passport(attachment: Attachment, group: Group) -> bool:
    if group.equipment_type in PASSPORT_UNSETTLED:
        return attachment.form not in (None, AttachmentForm.OTHER)
    return attachment.form in (AttachmentForm.FORM_12, AttachmentForm.FORM_13)


@rule("passport_missing", clause=_CLAUSE)
def new_group_has_a_passport(package: Package) -> Iterator[Problem]:
    unread = ["attachments", *(each.path for each in package.attachments)]
    unread += [each.at(name) for each in package.attachments for name in ("form", "gtp_name")]
    for group in package.named_groups.values() if package.purpose is Purpose.NEW else ():
        has_one = any(_is_passport(each, group) for each in package.attachments_of(group))
        if has_one or group.equipment_type in (None, EquipmentType.SNGO):
            continue
        lacking = f"Для ГТП {quoted(group.name)} не приложены паспортные характеристики."
        if group.equipment_type in PASSPORT_UNSETTLED:
            advice = "Если они требуются, приложите форму 12, 13, 13Б, 13В, 13Г, 13Д или 13Е."
            yield Problem(group.path, f"{lacking} {advice}", unread, Severity.WARNING)
        else:
            advice = "Приложите форму 13 для планируемого оборудования или форму 12 для введённого."
            yield Problem(group.path, f"{lacking} {advice}", unread)
