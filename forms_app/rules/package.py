"""An application package, read into exact values."""

import datetime
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from core.text import fold
from forms_app.rules.schema import Kind, Part, entry
from forms_app.rules.vocabulary import (
    RENEWABLE_TYPES,
    STATION_TYPES_OF_13ZH,
    AttachmentForm,
    Basis,
    BySelection,
    Fuel,
    ObjectType,
    Purpose,
    RenewableKind,
)
from registry.rules.vocabulary import (
    EquipmentKind,
    EquipmentType,
    Operation,
    PriceZone,
    StationType,
    Turbine,
)


@dataclass(frozen=True, kw_only=True)
class Group(Part):
    """One conditional ГТП: a row of form 3Б1."""

    name: str | None = entry(Kind.TEXT, required=True)
    capacity_mw: Decimal | BySelection | None = entry(Kind.CAPACITY_OR_SELECTION, required=True)
    operation: Operation | None = entry(Kind.CHOICE, options=Operation)
    equipment_type: EquipmentType | None = entry(Kind.CHOICE, options=EquipmentType, required=True)
    renewable_kind: RenewableKind | None = entry(Kind.CHOICE, options=RenewableKind)

    @property
    def is_renewable(self) -> bool:
        return self.equipment_type in RENEWABLE_TYPES


@dataclass(frozen=True, kw_only=True)
class Form3B1(Part):
    number: str | None = entry(Kind.TEXT)
    full_name: str | None = entry(Kind.TEXT, required=True)
    short_name: str | None = entry(Kind.TEXT, required=True)
    register_number: str | None = entry(Kind.TEXT, required=True)
    station_name: str | None = entry(Kind.TEXT, required=True)
    region: str | None = entry(Kind.REGION, required=True)
    necessary_generation_territory: str | None = entry(Kind.TEXT)
    price_zone: PriceZone | None = entry(Kind.CHOICE, options=PriceZone, required=True)
    groups: tuple[Group, ...] = entry(Kind.PARTS, part=Group, required=True)
    transfer_holder: str | None = entry(Kind.TEXT)
    transfer_gtp_code: str | None = entry(Kind.CODE)
    note: str | None = entry(Kind.TEXT)
    request_capacity_change: bool | None = entry(Kind.FLAG, when_blank=False)
    request_gem: bool | None = entry(Kind.FLAG, when_blank=False)
    signer_position: str | None = entry(Kind.TEXT, required=True)
    signer_name: str | None = entry(Kind.TEXT, required=True)

    def has(self, *types: EquipmentType) -> bool:
        return any(group.equipment_type in types for group in self.groups)

    def lacks(self, *types: EquipmentType) -> bool:
        """Surely has none: a group whose type is not known yet might be one."""
        known = bool(self.groups) and all(group.equipment_type for group in self.groups)
        return known and not self.has(*types)

    @property
    def is_all_renewable(self) -> bool:
        return bool(self.groups) and all(group.is_renewable for group in self.groups)


@dataclass(frozen=True, kw_only=True)
class Form5(Part):
    """One ГЕМ."""

    station_name: str | None = entry(Kind.TEXT, required=True)
    station_type: StationType | None = entry(Kind.CHOICE, options=StationType, required=True)
    station_type_other: str | None = entry(Kind.TEXT)
    units: tuple[str, ...] = entry(Kind.NAMES, required=True)
    equipment_kind: EquipmentKind | None = entry(Kind.CHOICE, options=EquipmentKind)
    region: str | None = entry(Kind.REGION, required=True)
    price_zone: PriceZone | None = entry(Kind.CHOICE, options=PriceZone, required=True)
    free_flow_zone: str | None = entry(Kind.TEXT)
    gtp_name: str | None = entry(Kind.TEXT, required=True)
    gtp_code: str | None = entry(Kind.CODE)
    basis: Basis | None = entry(Kind.CHOICE, options=Basis, required=True)
    basis_other: str | None = entry(Kind.TEXT)


@dataclass(frozen=True, kw_only=True)
class Unit(Part):
    """One ЕГО: a column of form 13Ж."""

    name: str | None = entry(Kind.TEXT, required=True)
    turbine: Turbine | None = entry(Kind.CHOICE, options=Turbine, required=True)
    capacity_mw: Decimal | None = entry(Kind.CAPACITY, required=True)
    linked_with: tuple[str, ...] = entry(Kind.LINKS)
    steam_cross_links: bool | None = entry(Kind.FLAG, when_blank=False)
    linked_total_mw: Decimal | None = entry(Kind.CAPACITY)


@dataclass(frozen=True, kw_only=True)
class Form13Zh(Part):
    gtp_name: str | None = entry(Kind.TEXT, required=True)
    station_name: str | None = entry(Kind.TEXT, required=True)
    station_type: StationType | None = entry(
        Kind.CHOICE, options=STATION_TYPES_OF_13ZH, required=True
    )
    station_type_other: str | None = entry(Kind.TEXT)
    region: str | None = entry(Kind.REGION, required=True)
    existing_station_code: str | None = entry(Kind.TEXT)
    existing_station_name: str | None = entry(Kind.TEXT)
    object_types: tuple[ObjectType, ...] = entry(Kind.CHOICES, options=ObjectType, required=True)
    total_mw: Decimal | None = entry(Kind.CAPACITY, required=True)
    main_fuels: tuple[Fuel, ...] = entry(Kind.CHOICES, options=Fuel)
    main_fuel_other: str | None = entry(Kind.TEXT)
    reserve_fuels: tuple[Fuel, ...] = entry(Kind.CHOICES, options=Fuel)
    reserve_fuel_other: str | None = entry(Kind.TEXT)
    units: tuple[Unit, ...] = entry(Kind.PARTS, part=Unit, required=True)

    def column_of(self, link: str) -> int | None:
        """The index of the unit that a link names: by name, or else by column number from 1."""
        return self._columns.get(fold(link))

    @cached_property
    def _columns(self) -> Mapping[str, int]:
        numbers = {str(index + 1): index for index in range(len(self.units))}
        return numbers | {fold(u.name): index for index, u in enumerate(self.units) if u.name}

    def linked_columns(self, index: int) -> frozenset[int]:
        """The group that this unit says it is in, itself included. Empty for an unlinked unit."""
        named = map(self.column_of, self.units[index].linked_with)
        columns = frozenset({index, *(column for column in named if column is not None)})
        return columns if len(columns) > 1 else frozenset()

    def capacity_of(self, columns: Iterable[int]) -> Decimal | None:
        """Their total capacity, if there are any and each one's is known."""
        capacities = [self.units[index].capacity_mw for index in columns]
        if not capacities or None in capacities:
            return None
        return sum(filter(None, capacities), Decimal(0))

    @property
    def sum_of_units(self) -> Decimal | None:
        return self.capacity_of(range(len(self.units)))

    @property
    def burns_gas(self) -> bool:
        return self.station_type is StationType.THERMAL and Fuel.GAS in self.main_fuels


@dataclass(frozen=True, kw_only=True)
class Attachment(Part):
    form: AttachmentForm | None = entry(
        Kind.CHOICE, options=AttachmentForm, when_unlisted=AttachmentForm.OTHER
    )
    gtp_name: str | None = entry(Kind.TEXT)


OfGroup = TypeVar("OfGroup", Form5, Form13Zh, Attachment)


@dataclass(frozen=True, kw_only=True)
class Package(Part):
    date: datetime.date | None = entry(Kind.DATE, required=True)
    purpose: Purpose | None = entry(Kind.CHOICE, options=Purpose, when_blank=Purpose.NEW)
    form_3b1: Form3B1 = entry(Kind.PART, part=Form3B1, required=True)
    forms_5: tuple[Form5, ...] = entry(Kind.PARTS, part=Form5)
    forms_13zh: tuple[Form13Zh, ...] = entry(Kind.PARTS, part=Form13Zh)
    attachments: tuple[Attachment, ...] = entry(Kind.PARTS, part=Attachment)

    @cached_property
    def named_groups(self) -> Mapping[str, Group]:
        """The groups that a name picks out beyond doubt, by folded name."""
        named = [(fold(group.name), group) for group in self.form_3b1.groups if group.name]
        uses = Counter(key for key, _ in named)
        return {key: group for key, group in named if uses[key] == 1}

    @property
    def forms_and_attachments(self) -> tuple[Form5 | Form13Zh | Attachment, ...]:
        """All that names a ГТП of form 3Б1."""
        return (*self.forms_5, *self.forms_13zh, *self.attachments)

    def group_of(self, form: Form5 | Form13Zh | Attachment) -> Group | None:
        return self.named_groups.get(fold(form.gtp_name or ""))

    def forms_5_of(self, group: Group) -> tuple[Form5, ...]:
        return self._of(group, "forms_5", self.forms_5)

    def form_13zh_of(self, group: Group) -> Form13Zh | None:
        return next(iter(self._of(group, "forms_13zh", self.forms_13zh)), None)

    def attachments_of(self, group: Group) -> tuple[Attachment, ...]:
        return self._of(group, "attachments", self.attachments)

    def _of(self, group: Group, key: str, forms: tuple[OfGroup, ...]) -> tuple[OfGroup, ...]:
        return tuple(forms[index] for index in self._positions.get((group.path, key), ()))

    @cached_property
    def _positions(self) -> Mapping[tuple[str, str], list[int]]:
        positions: dict[tuple[str, str], list[int]] = {}
        for key in ("forms_5", "forms_13zh", "attachments"):
            for index, form in enumerate(getattr(self, key)):
                if group := self.group_of(form):
                    positions.setdefault((group.path, key), []).append(index)
        return positions
