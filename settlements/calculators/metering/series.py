"""One day of one hourly series, whatever file it came from."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from core.choices import Choice
from core.dates import format_date
from settlements.calculators.hours import HOURS_IN_DAY


class Channel(Choice):
    ACTIVE_IN = "01", "01, активная энергия, приём", "1"
    ACTIVE_OUT = "02", "02, активная энергия, отдача", "2"
    REACTIVE_IN = "03", "03, реактивная энергия, приём", "3"
    REACTIVE_OUT = "04", "04, реактивная энергия, отдача", "4"


class EnergyUnit(Choice):
    KWH = "kwh", "кВт·ч", "кВтч", "кВт*ч"
    MWH = "mwh", "МВт·ч", "МВтч", "МВт*ч"


@dataclass
class Series:
    """A missing hour is None. `unit` is None where a table does not name one."""

    code: str
    channel: Channel | None
    day: date
    place: str
    name: str = ""
    unit: EnergyUnit | None = None
    metered: bool = False  # it came in a макет, which holds nothing else
    values: list[Decimal | None] = field(default_factory=lambda: [None] * HOURS_IN_DAY)
    non_commercial: set[int] = field(default_factory=set)

    @property
    def key(self) -> tuple[str, Channel | None, date]:
        return self.code, self.channel, self.day

    @property
    def label(self) -> str:
        channel = f"канал {self.channel}" if self.channel else ""
        return ", ".join(filter(None, (self.code, channel, format_date(self.day))))
