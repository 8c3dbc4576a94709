from dataclasses import dataclass, field
from datetime import date, datetime, time

from core.dates import MOSCOW, Month, moscow_date
from core.models import User
from core.roles import StaffRole
from registry.models import Gtp, Membership, Participant


@dataclass
class World:
    """What the demo's steps hand to one another. Its history is laid out back from `now`."""

    now: datetime
    staff: dict[StaffRole, User] = field(default_factory=dict)
    participants: dict[str, Participant] = field(default_factory=dict)  # by code
    signatories: dict[str, Membership] = field(default_factory=dict)  # by participant's code
    gtps: dict[str, Gtp] = field(default_factory=dict)  # by code; the applications add "udacha"

    @property
    def today(self) -> date:
        return moscow_date(self.now)

    @property
    def month(self) -> Month:
        return Month.of(self.today)

    def at(self, day: date, hour: int = 11) -> datetime:
        """A moment on that day, and never in the future."""
        return min(datetime.combine(day, time(hour), MOSCOW), self.now)
