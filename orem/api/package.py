"""The JSON Schema of an application package, drawn from the forms' own fields."""

from drf_spectacular.utils import extend_schema_field

from core.jsonio import Json
from forms_app.rules import Package
from forms_app.rules.labels import short_label
from forms_app.rules.schema import LIST_KINDS, Field, Kind, Part, fields_of
from orem.api.wire import Object

_CAPACITY = {"oneOf": [{"type": "string", "format": "decimal"}, {"type": "number"}]}
_SCALARS: dict[Kind, Json] = {
    Kind.DATE: {"type": "string", "format": "date"},
    Kind.FLAG: {"type": "boolean"},
    Kind.CAPACITY: _CAPACITY,
    Kind.CAPACITY_OR_SELECTION: _CAPACITY,
}


def _part(part: type[Part], path: str) -> Json:
    """Nothing is required, since a draft may be incomplete."""
    properties = {
        name: _field(field, f"{path}.{name}".lstrip(".")) for name, field in fields_of(part).items()
    }
    return {"type": "object", "properties": properties}


def _field(field: Field, path: str) -> Json:
    is_list = field.kind in LIST_KINDS
    if field.part:
        one = _part(field.part, f"{path}[0]" if is_list else path)
    elif field.options:
        one = {"type": "string", "enum": [option.value for option in field.options]}
    else:
        one = _SCALARS.get(field.kind, {"type": "string"})
    return ({"type": "array", "items": one} if is_list else one) | {
        "description": short_label(path)
    }


SCHEMA = _part(Package, "") | {"title": "Package"}


@extend_schema_field(SCHEMA)
class PackageField(Object):
    pass
