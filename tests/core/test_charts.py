from decimal import Decimal

import pytest
from django.template.loader import render_to_string

from core.charts import Chart, Series


def chart(*values, **options):
    series = Series("<b>Долг</b>", [None if v is None else Decimal(v) for v in values])
    return Chart("График", [str(n) for n in range(len(values))], [series], "₽", **options)


@pytest.mark.parametrize(
    ("values", "unit", "ticks"),
    [
        (("930000000", "12"), "млрд ₽", ["0", "0,2", "0,4", "0,6", "0,8", "1"]),
        (("-15", "32"), "₽", ["−20", "−10", "0", "10", "20", "30", "40"]),
        (("0",), "₽", ["0", "1"]),
        ((), "₽", ["0", "1"]),
    ],
)
def test_the_axis_has_round_values_that_enclose_the_data(values, unit, ticks):
    drawing = chart(*values).drawing()
    assert (drawing["unit"], [text for _, text in drawing["ticks"]]) == (unit, ticks)


def test_a_missing_value_breaks_the_line_rather_than_dropping_to_zero():
    [(_, _, path)] = chart("1", "2", None, "3", kind="line").drawing()["series"]
    assert (path.count("M"), path.count("L")) == (2, 1)


def test_a_name_stays_text():
    assert "<b>" not in render_to_string("ui/chart.html", {"chart": chart("1")})
