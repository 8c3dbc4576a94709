"""The metering scheme: which measuring points make up a ГТП or a ЕГО."""

from datetime import date, datetime

from django.db import transaction

from core import audit
from core.dates import format_date, moscow_date
from core.errors import Refusal
from core.models import User
from core.text import normalise_code
from registry.models import Gtp
from registry.services.gtp import lock
from settlements.hourly.models import MeasuringPoint
from settlements.hourly.scope import Scope


@transaction.atomic
def add_point(
    *,
    gtp: Gtp,
    target: str,
    code: str,
    channel: str,
    sign: int,
    first_day: date,
    actor: User,
    now: datetime,
    name: str = "",
) -> MeasuringPoint:
    scope, code = _authorise(gtp, first_day, actor, now), normalise_code(code)
    if scope.gtp_of(target) != gtp:
        raise Refusal(f"В ГТП {gtp} нет ЕГО с кодом {target}.")
    if scope.gtp_of(code) == gtp:
        raise Refusal("Это код самой ГТП или её ЕГО: такие данные загружаются без привязки.")
    same = MeasuringPoint.objects.filter(gtp=gtp, target=target, code=code, channel=channel)
    if same.exclude(last_day__lt=first_day).exists():
        raise Refusal(
            "Эта точка с этим каналом уже учитывается. Сначала закройте прежнюю привязку."
        )
    point = MeasuringPoint.objects.create(
        gtp=gtp,
        target=target,
        code=code,
        channel=channel,
        sign=sign,
        first_day=first_day,
        name=name,
    )
    _log(point, "add", f"учитывается с {format_date(first_day)}", actor, now)
    return point


@transaction.atomic
def close_point(*, point: MeasuringPoint, last_day: date, actor: User, now: datetime) -> None:
    _authorise(point.gtp, last_day, actor, now)
    if last_day < point.first_day:
        raise Refusal(f"Точка учитывается только с {format_date(point.first_day)}.")
    if not MeasuringPoint.objects.filter(pk=point.pk, last_day=None).update(last_day=last_day):
        raise Refusal("Привязка уже закрыта.")
    _log(point, "close", f"учитывается по {format_date(last_day)}", actor, now)


@transaction.atomic
def remove_point(*, point: MeasuringPoint, actor: User, now: datetime) -> None:
    """For a mapping made in error. The point's hours stay, and count again if it is added anew."""
    _authorise(point.gtp, point.first_day, actor, now)
    _log(point, "remove", "удалена", actor, now)
    point.delete()


def _authorise(gtp: Gtp, day: date, actor: User, now: datetime) -> Scope:
    """A holder may not rewrite the days of an earlier holder, nor of a later one."""
    scope = Scope.for_editing(actor)
    lock(gtp)
    if alien := scope.first_not_held(gtp.pk, (day, moscow_date(now))):
        whose = "за вашей организацией" if scope.participant else "ни за кем"
        raise Refusal(f"На {format_date(alien)} ГТП {gtp} не закреплена {whose}.")
    return scope


def _log(point: MeasuringPoint, action: str, outcome: str, actor: User, now: datetime) -> None:
    summary = f"Точка измерения {point} ({point.get_sign_display()}) в {point.target}: {outcome}"
    audit.record(actor=actor, action=f"point.{action}", subject=point.gtp, summary=summary, now=now)
