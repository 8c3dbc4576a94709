from registry.models.gtp import Gem, Gtp, GtpVersion, Holding, Region, Station, Unit
from registry.models.people import Membership, Notification, Participant
from registry.models.rights import (
    BoardDecision,
    GovernmentAct,
    ListedObject,
    RegisterChange,
    TradingRight,
)

__all__ = [
    "BoardDecision",
    "Gem",
    "GovernmentAct",
    "Gtp",
    "GtpVersion",
    "Holding",
    "ListedObject",
    "Membership",
    "Notification",
    "Participant",
    "Region",
    "RegisterChange",
    "Station",
    "TradingRight",
    "Unit",
]
