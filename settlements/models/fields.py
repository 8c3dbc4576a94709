"""Fields and checks that the parameters, the inputs and the runs share."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from core.choices import Choice
from core.dates import FIRST_YEAR, LAST_YEAR
from settlements.calculators.capacity.vocabulary import PRICE_ZONES

NOT_NEGATIVE = [MinValueValidator(0, "Число не может быть отрицательным.")]
A_YEAR = [MinValueValidator(FIRST_YEAR), MaxValueValidator(LAST_YEAR)]


def above_zero(value: Decimal) -> None:
    if value <= 0:
        raise ValidationError("Число должно быть больше нуля.")


def one_of(title: str, options: Iterable[Choice], **more: Any) -> "models.CharField[str, str]":
    choices = [(option.value, option.label) for option in options]
    return models.CharField(title, max_length=30, choices=choices, **more)


def zone_field() -> "models.CharField[str, str]":
    return one_of("ценовая зона", PRICE_ZONES)
