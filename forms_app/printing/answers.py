"""What stands in each cell of a filled form, on paper and in the spreadsheet alike."""

from collections.abc import Mapping

from core import jsonio
from core.text import printable
from forms_app.rules import parse_package
from forms_app.rules.completion import well_shaped
from forms_app.rules.package import Form3B1, Form5, Form13Zh
from forms_app.rules.paths import value_at
from forms_app.rules.schema import Part, fields_of
from forms_app.rules.values import is_empty, shown
from forms_app.rules.vocabulary import Basis, Fuel
from registry.rules.vocabulary import StationType


class Answers:
    """A draft's unreadable value is printed as it was typed. An empty one is ""."""

    def __init__(self, data: object) -> None:
        self.data = well_shaped(data)
        self.package = parse_package(self.data)

    def of(self, part: Part) -> dict[str, str]:
        return {
            key: shown(getattr(part, key)) or as_typed(value_at(self.data, part.at(key)))
            for key, field in fields_of(type(part)).items()
            if not field.part
        }

    def form_3b1(self, form: Form3B1) -> dict[str, str]:
        cells = self.of(form)
        if territory := cells["necessary_generation_territory"]:
            cells["region"] += f"\nТерритория технологически необходимой генерации: {territory}"
        return cells

    def form_5(self, form: Form5) -> dict[str, str]:
        cells = self._with_station_type(form)
        cells["region"] = "\n".join(filter(None, (cells["region"], cells["price_zone"])))
        cells["units"] = "; ".join(form.units) or cells["units"]
        if form.basis is Basis.OTHER:
            cells["basis"] = _spelled_out(cells["basis"], cells["basis_other"])
        return cells

    def form_13zh(self, form: Form13Zh) -> dict[str, str]:
        cells = self._with_station_type(form)
        if name := cells["existing_station_name"]:
            cells["region"] += f"; действующая электростанция: {name}"
        if code := cells["existing_station_code"]:
            cells["region"] += f", код {code}"
        for key, other in (
            ("main_fuels", "main_fuel_other"),
            ("reserve_fuels", "reserve_fuel_other"),
        ):
            fuels = [
                _spelled_out(fuel.label, cells[other]) if fuel is Fuel.OTHER else fuel.label
                for fuel in getattr(form, key)
            ]
            cells[key] = ", ".join(fuels) or cells[key]
        return cells

    def units(self, form: Form13Zh) -> list[Mapping[str, str]]:
        return [
            self.of(unit) | {"linked_with": _links(form, index)}
            for index, unit in enumerate(form.units)
        ]

    def _with_station_type(self, form: Form5 | Form13Zh) -> dict[str, str]:
        cells = self.of(form)
        if form.station_type is StationType.OTHER:
            cells["station_type"] = _spelled_out(cells["station_type"], cells["station_type_other"])
        return cells


def as_typed(value: object) -> str:
    if is_empty(value):
        return ""
    if isinstance(value, list):
        return ", ".join(map(as_typed, value))
    return printable(jsonio.dumps(value) if isinstance(value, dict) else str(value))


def _spelled_out(label: str, text: str) -> str:
    return f"{label} ({text})" if text else label


def _links(form: Form13Zh, index: int) -> str:
    """The form asks for all the units of the group, so the unit itself is among them."""
    links = form.units[index].linked_with
    known = [form.units[each].name or str(each + 1) for each in sorted(form.linked_columns(index))]
    unknown = [link for link in links if form.column_of(link) is None]
    return ", ".join(("да", *known, *unknown)) if known or unknown else "нет"
