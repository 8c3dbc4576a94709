"""Model fields that keep exact values on every database.

SQLite stores a DecimalField as a float, so amounts are whole kopecks in the database and Decimal
in Python. `Sum("amount")` gives roubles; arithmetic on F() needs `output_field=MoneyField()`.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar

from django.db import models

from core import forms
from core.dates import Month
from core.numbers import from_units, parse_decimal, to_units
from core.text import fold

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    D = TypeVar("D", bound=Decimal | None, default=Decimal)
    M = TypeVar("M", bound=Month | None, default=Month)
else:
    from typing import TypeVar

    D, M = TypeVar("D"), TypeVar("M")


class ExactField(models.Field[Any, D]):
    """A price or a coefficient of any length, stored as text. SQL cannot sum or order it.

    Annotate a nullable one, of this and of the fields below, as `ExactField[Decimal | None]`.
    """

    places: ClassVar[int | None] = None
    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def to_python(self, value: Any) -> Decimal | None:
        if value is None or isinstance(value, Decimal):
            return value
        if isinstance(value, float):
            raise TypeError(f"{self.name} takes no float: {value!r}")
        return parse_decimal(value)

    def from_db_value(self, value: Any, *_: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> Any:
        return None if value is None else f"{self.to_python(value):f}"

    def formfield(self, *args: Any, **options: Any) -> Any:
        options.setdefault("form_class", forms.NumberField)
        return super().formfield(places=self.places, **options)


class _ScaledField(ExactField[D]):
    places: ClassVar[int]

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: Any, *_: Any) -> Decimal | None:
        return None if value is None else from_units(int(value), self.places)

    def get_prep_value(self, value: Any) -> int | None:
        number = self.to_python(value)
        return None if number is None else to_units(number, self.places)


class MoneyField(_ScaledField[D]):
    """Roubles, stored as kopecks."""

    places = 2


class CapacityField(_ScaledField[D]):
    """MW, stored as kW."""

    places = 3


class MonthField(models.Field[Any, M]):
    """A `Month`, stored as its first day."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "DateField"

    def to_python(self, value: Any) -> Month | None:
        return value if value is None or isinstance(value, Month) else Month.parse(value)

    def from_db_value(self, value: date | None, *_: Any) -> Month | None:
        return None if value is None else Month.of(value)

    def get_prep_value(self, value: Any) -> date | None:
        month = self.to_python(value)
        return None if month is None else month.first_day

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        return connection.ops.adapt_datefield_value(
            value if prepared else self.get_prep_value(value)
        )

    def formfield(self, *args: Any, **options: Any) -> Any:
        options.setdefault("form_class", forms.MonthField)
        return super().formfield(**options)


class SearchField(models.TextField[str, str]):
    """A folded copy of other attributes, because SQLite's LIKE knows no Cyrillic case."""

    def __init__(self, *, of: Sequence[str], **options: Any) -> None:
        self.sources = tuple(of)
        super().__init__(editable=False, default="", **options)

    def deconstruct(self) -> Any:
        name, path, args, _ = super().deconstruct()
        return name, path, args, {"of": self.sources}

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        values = (getattr(model_instance, source) for source in self.sources)
        folded = " ".join(fold(str(value)) for value in values if value)
        setattr(model_instance, self.attname, folded)
        return folded


def matching(query: str, *columns: str) -> models.Q:
    """Rows where each word of the query stands in one of these search columns."""
    condition = models.Q()
    for word in filter(None, map(fold, query.replace("\x00", "").split())):
        lookups = ((f"{column}__contains", word) for column in columns)
        condition &= models.Q(*lookups, _connector=models.Q.OR)
    return condition
