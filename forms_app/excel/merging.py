"""What a draft becomes when a file is loaded into it."""

import json

from core.errors import InputError
from core.jsonio import Json
from core.text import fold
from forms_app.excel.package_file import PackageFile
from forms_app.rules import Context, complete
from forms_app.rules.completion import typed_only, well_shaped
from forms_app.rules.values import is_empty
from registry.rules.vocabulary import EquipmentType, Operation


def merged(draft: Json, file: PackageFile, context: Context) -> Json:
    """A whole package replaces the forms. A lone 13Ж replaces that of its ГТП, or adds a ГТП."""
    try:
        incoming = well_shaped(json.loads(json.dumps(file.data, default=str)))
    except RecursionError:
        raise InputError("в пакете заявления слишком глубокая вложенность") from None
    if file.is_whole:
        attached = well_shaped(draft)["attachments"]
        return complete(incoming | {"attachments": _keep_files(incoming["attachments"], attached)})
    result = typed_only(draft)
    for form in incoming["forms_13zh"]:
        _add_passport(result, form, context)
    return complete(result)


def _keep_files(listed: list[Json], attached: list[Json]) -> list[Json]:
    """A workbook holds no files, so loading one detaches none."""
    spare = [entry for entry in attached if entry.get("sha256")]
    kept = []
    for entry in listed:
        same = [each for each in spare if each["sha256"] == entry.get("sha256")]
        alike = [each for each in spare if "sha256" not in entry and _role(each) == _role(entry)]
        for found in (same or alike)[:1]:
            spare.remove(found)
            entry = found | entry
        kept.append(entry)
    return kept + spare


def _role(entry: Json) -> tuple[str, str]:
    return _key(entry.get("form")), _key(entry.get("gtp_name"))


def _key(name: object) -> str:
    return "" if is_empty(name) else fold(str(name))


def _add_passport(draft: Json, form: Json, context: Context) -> None:
    main, name = draft["form_3b1"], _key(form.get("gtp_name"))
    forms = draft["forms_13zh"]
    same = (index for index, old in enumerate(forms) if _key(old.get("gtp_name")) == name)
    index = next(same, len(forms))
    forms[index : index + 1] = [form]
    if name and name not in (_key(group.get("name")) for group in main["groups"]):
        group = {
            "name": form["gtp_name"],
            "capacity_mw": form.get("total_mw"),
            "operation": Operation.PLANNED.value,
            "equipment_type": EquipmentType.SNGO.value,
        }
        main["groups"] = [*(each for each in main["groups"] if any(each.values())), group]
    zone = context.regions.get(context.official_region(str(form.get("region"))) or "")
    told = {key: form.get(key) for key in ("station_name", "region")}
    for key, value in (told | {"price_zone": zone and zone.value}).items():
        if value and is_empty(main.get(key)):
            main[key] = value
