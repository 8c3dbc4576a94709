"""Charts laid out on the server as SVG, so they need no script and print as they show."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor
from typing import Any, Literal

from core.numbers import format_number

WIDTH, HEIGHT = 760, 250
LEFT, RIGHT, TOP, BOTTOM = 64, 744, 26, 222
COLOURS = ("#1b5e8a", "#c27a1a", "#2f7d57")
MAX_LABELS = 12
_SCALES = ((10**9, "млрд "), (10**6, "млн "), (10**4, "тыс. "))


@dataclass(frozen=True)
class Series:
    name: str
    values: Sequence[Decimal | None]  # None is a gap, not a zero


@dataclass(frozen=True)
class Chart:
    """Drawn by `{% include "ui/chart.html" with chart=chart %}`."""

    title: str
    labels: Sequence[str]
    series: Sequence[Series]
    unit: str
    kind: Literal["bars", "line"] = "bars"
    threshold: Decimal | None = None
    threshold_name: str = ""
    highlighted: Collection[int] = ()
    highlighted_name: str = ""

    def rows(self) -> list[tuple[str, list[Decimal | None]]]:
        return [(label, [s.values[i] for s in self.series]) for i, label in enumerate(self.labels)]

    def drawing(self) -> dict[str, Any]:
        known = [v for s in self.series for v in s.values if v is not None]
        ticks = _ticks([Decimal(0), self.threshold or Decimal(0), *known])
        slot = (RIGHT - LEFT) / max(len(self.labels), 1)

        def y(value: Decimal) -> int:
            return round(BOTTOM - (value - ticks[0]) / (ticks[-1] - ticks[0]) * (BOTTOM - TOP))

        def path(index: int, series: Series) -> str:
            parts, joined = [], False
            for at, value in enumerate(series.values):
                if value is not None and self.kind == "bars":
                    width = min(slot * 0.7 / len(self.series), 36)
                    x = LEFT + slot * (at + 0.5) + width * (index - len(self.series) / 2)
                    parts.append(
                        f"M{x:.1f} {y(Decimal(0))}V{y(value)}h{width:.1f}V{y(Decimal(0))}Z"
                    )
                elif value is not None:
                    parts.append(
                        f"{'L' if joined else 'M'}{LEFT + slot * (at + 0.5):.1f} {y(value)}h0"
                    )
                joined = value is not None
            return "".join(parts)

        divisor, prefix = _scale(max(map(abs, ticks)))
        every = ceil(len(self.labels) / MAX_LABELS) or 1
        return {
            "box": f"0 0 {WIDTH} {HEIGHT}",
            "left": LEFT,
            "right": RIGHT,
            "unit": prefix + self.unit,
            "ticks": [(y(tick), format_number(tick / divisor)) for tick in ticks],
            "labels": [
                (round(LEFT + slot * (at + 0.5)), self.labels[at])
                for at in range(0, len(self.labels), every)
            ],
            "series": [
                (series.name, COLOURS[index % len(COLOURS)], path(index, series))
                for index, series in enumerate(self.series)
            ],
            "threshold": None if self.threshold is None else y(self.threshold),
            "bands": "".join(
                f"M{LEFT + slot * at:.1f} {TOP}V{BOTTOM}H{LEFT + slot * (at + 1):.1f}V{TOP}Z"
                for at in sorted(self.highlighted)
            ),
        }


def _ticks(values: list[Decimal]) -> list[Decimal]:
    """About five round values that enclose the data."""
    low, high = min(values), max(values)
    rough = (high - low) / 5 or Decimal(1)
    power = Decimal(1).scaleb(rough.adjusted())
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = floor(low / step)
    return [step * n for n in range(first, max(ceil(high / step), first + 1) + 1)]


def _scale(largest: Decimal) -> tuple[int, str]:
    for start, prefix in _SCALES:
        if largest >= start:
            return (1000 if start == 10**4 else start), prefix
    return 1, ""
