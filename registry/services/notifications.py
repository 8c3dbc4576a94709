from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from core.models import User
from registry.jobs import mail_notification
from registry.models import Notification


@transaction.atomic
def notify(
    *, users: Iterable[User], key: str, title: str, now: datetime, body: str = "", url: str = ""
) -> None:
    """Tells each user once for each `key`: in the portal, and by e-mail after the commit."""
    for user in users:
        notification, created = Notification.objects.get_or_create(
            user=user,
            key=key,
            defaults={"title": title, "body": body, "url": url, "created_at": now},
        )
        if created:
            mail_notification.enqueue(
                key=str(notification.pk), now=now, notification_id=notification.pk
            )


def mark_read(*, user: User, ids: Iterable[int], now: datetime) -> None:
    user.notifications.filter(pk__in=list(ids), read_at=None).update(read_at=now)
