"""Reading the register as of any day."""

from datetime import date

from django.db.models import Exists, OuterRef, QuerySet, Subquery, Value

from core.models import User
from registry.access import membership_of
from registry.models import (
    Gtp,
    GtpVersion,
    Holding,
    ListedObject,
    Membership,
    Notification,
    Participant,
    Region,
    TradingRight,
)
from registry.rules.vocabulary import PriceZone


def versions_on(day: date) -> QuerySet[GtpVersion]:
    in_force = GtpVersion.objects.filter(gtp=OuterRef("gtp"), valid_from__lte=day)
    return GtpVersion.objects.filter(pk=Subquery(in_force.values("pk")[:1]))


def register_on(day: date) -> QuerySet[GtpVersion]:
    """Every ГТП as it stood that day, with its holder and whether its right covered the day."""
    holding = Holding.objects.filter(gtp=OuterRef("gtp"), valid_from__lte=day)
    return (
        versions_on(day)
        .alias(holder_search=Subquery(holding.values("holder__search")[:1]))
        .annotate(  # type: ignore[no-redef]  # the model declares them for its readers
            day=Value(day),
            holder_id=Subquery(holding.values("holder_id")[:1]),
            holder_code=Subquery(holding.values("holder__code")[:1]),
            holder_name=Subquery(holding.values("holder__short_name")[:1]),
            has_right=Exists(TradingRight.objects.filter(gtp=OuterRef("gtp")).covering(day)),
        )
        .select_related("gtp", "station")
        .order_by("gtp__code")
    )


def held_by(participant: Participant, day: date) -> QuerySet[GtpVersion]:
    """The part of the register that a participant may see."""
    ever_held = Holding.objects.filter(holder=participant).values("gtp")
    return register_on(day).filter(gtp__in=ever_held, holder_id=participant.pk)


def version_on(gtp: Gtp, day: date) -> GtpVersion | None:
    return register_on(day).filter(gtp=gtp).first()


def holder_on(gtp: Gtp, day: date) -> Participant | None:
    holding = gtp.holdings.filter(valid_from__lte=day).select_related("holder").first()
    return holding.holder if holding else None


def region_zones() -> dict[str, PriceZone | None]:
    return {
        name: PriceZone(zone) if zone else None
        for name, zone in Region.objects.values_list("name", "zone")
    }


def listed_without_right() -> QuerySet[ListedObject]:
    """Objects on the Government's lists that have not been given a right under their act."""
    granted = TradingRight.objects.filter(gtp=OuterRef("gtp"), act=OuterRef("act"))
    return ListedObject.objects.filter(~Exists(granted)).select_related("act", "gtp")


def members_of(participant: Participant) -> QuerySet[Membership]:
    return participant.memberships.filter(removed_at=None).select_related("user")


def users_of(participant: Participant) -> QuerySet[User]:
    return User.objects.filter(is_active=True, pk__in=members_of(participant).values("user"))


def notifications_for(user: User) -> QuerySet[Notification]:
    """What a person was told while with a former employer is not theirs to read any more."""
    if user.is_staff:
        return user.notifications.all()
    member = membership_of(user)
    told = user.notifications
    return told.filter(created_at__gte=member.joined_at) if member else told.none()
