"""Whose hourly data is whose: a day's data belongs to whoever held the ГТП on that day."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Self

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from core.models import User
from core.roles import StaffRole
from registry.access import membership_of
from registry.models import Gtp, Holding, Participant, Unit

STAFF_EDITORS = (StaffRole.ACCOUNTANT, StaffRole.REGISTRAR)


@dataclass(frozen=True)
class Scope:
    """One participant's ГТП, or, with no participant, everything, as staff see it."""

    participant: Participant | None
    _holdings: dict[int, list[tuple[date, int]]] = field(default_factory=dict, repr=False)

    @classmethod
    def for_editing(cls, user: User) -> Self:
        if user.is_staff:
            user.require_role(*STAFF_EDITORS)
            return cls(None)
        member = membership_of(user)
        if member is None:
            raise PermissionDenied("Это действие доступно только сотрудникам участников рынка.")
        member.require_editor()
        return cls(member.participant)

    def gtps(self) -> QuerySet[Gtp]:
        """Those held at any time."""
        if self.participant is None:
            return Gtp.objects.all()
        return Gtp.objects.filter(pk__in=self.participant.holdings.values("gtp"))

    def gtp_of(self, code: str) -> Gtp | None:
        """The ГТП with this code, or the one that has a ЕГО with it."""
        of_unit = Unit.objects.filter(code=code).values("version__gtp")
        return self.gtps().filter(Q(code=code) | Q(pk__in=of_unit)).first()

    def holds(self, gtp_id: int, day: date) -> bool:
        if gtp_id not in self._holdings:
            newest_first = Holding.objects.filter(gtp=gtp_id).values_list("valid_from", "holder")
            self._holdings[gtp_id] = list(newest_first)
        holder = next((pk for since, pk in self._holdings[gtp_id] if since <= day), None)
        return holder is not None and (self.participant is None or holder == self.participant.pk)

    def first_not_held(self, gtp_id: int, days: Iterable[date]) -> date | None:
        return next((day for day in days if not self.holds(gtp_id, day)), None)
