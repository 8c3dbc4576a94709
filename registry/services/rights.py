"""Granting and ending trading rights."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db import transaction
from django.dispatch import Signal
from django.urls import reverse

from core.dates import format_date, moscow_date
from core.errors import Refusal
from core.models import User
from core.numbers import mw
from core.roles import StaffRole
from registry import selectors
from registry.models import (
    BoardDecision,
    GovernmentAct,
    Gtp,
    GtpVersion,
    ListedObject,
    RegisterChange,
    TradingRight,
)
from registry.rules.trading_right import BY_ACT, CLAUSE, Case, decide
from registry.services.gtp import lock, log_change
from registry.services.notifications import notify

# Sent with `right` and `now`, inside the transaction. The notice is made in a package above this.
right_granted = Signal()


@dataclass(frozen=True)
class Outcome:
    """What the board's decision would mean for one object."""

    name: str
    version: GtpVersion | None
    explanation: str
    starts_on: date | None = None
    warnings: tuple[str, ...] = ()
    right: TradingRight | None = None


def preview(act: GovernmentAct, *, decided_on: date, today: date) -> list[Outcome]:
    """The act's objects, and then the ГТП of its kind that wait for a right but are not listed."""
    listed = list(act.objects_listed.all())
    listed_ids = {item.gtp_id for item in listed if item.gtp_id}
    register = selectors.register_on(today)
    versions = {version.gtp_id: version for version in register.filter(gtp__in=listed_ids)}
    unlisted = register.filter(equipment_type=act.kind, gtp__rights=None).exclude(
        gtp__in=listed_ids
    )
    return [
        *(_listed(act, item, versions.get(item.gtp_id or 0), decided_on) for item in listed),
        *(
            Outcome(
                version.name, version, decide(_case(act, version, False, decided_on)).explanation
            )
            for version in unlisted
        ),
    ]


def why_none(version: GtpVersion, *, today: date) -> str:
    """One sentence for a ГТП that has never had a right."""
    if version.equipment_type not in BY_ACT:
        return "Права пока нет: его предоставляет Правление оператора."
    act = GovernmentAct.objects.filter(
        kind=version.equipment_type, objects_listed__gtp=version.gtp
    ).first()
    if act is None:
        return "Права пока нет: объект не включён в перечень, утверждённый Правительством."
    verdict = decide(_case(act, version, True, today))
    if verdict.starts_on is None:
        return verdict.explanation
    return (
        f"Объект включён в перечень, и после решения Правления право возникнет "
        f"с {format_date(verdict.starts_on)}."
    )


def _case(act: GovernmentAct, version: GtpVersion, listed: bool, decided_on: date) -> Case:
    return Case(
        equipment_type=next(kind for kind in BY_ACT if kind == act.kind),
        registered_on=version.gtp.registered_on,
        listed=listed,
        board_decision_on=decided_on,
        act_approved_on=act.approved_on,
        act_in_force_on=act.in_force_on,
        selection_on=act.selection_on,
    )


def _listed(
    act: GovernmentAct, item: ListedObject, version: GtpVersion | None, decided_on: date
) -> Outcome:
    if version is None:
        return Outcome(item.name, None, "Право не возникает: объекту не сопоставлена ГТП.")
    if version.equipment_type != act.kind:
        cause = f"тип оборудования ГТП — не {act.get_kind_display()}"
        return Outcome(item.name, version, f"Право не возникает: {cause}.")
    verdict = decide(_case(act, version, True, decided_on))
    rights = version.gtp.rights.not_ended_by(verdict.starts_on or decided_on)
    if existing := rights.first():
        granted = f"Право уже предоставлено с {format_date(existing.starts_on)}."
        return Outcome(item.name, version, granted, right=existing)
    warnings = verdict.warnings
    if decided_on < act.approved_on:
        # Clause 3.15 does not forbid it, but it is more often a slip in one of the dates.
        warnings += (f"Решение датировано раньше самого акта ({format_date(act.approved_on)}).",)
    if item.capacity_mw and version.installed_mw and item.capacity_mw != version.installed_mw:
        warnings += (f"В перечне {mw(item.capacity_mw)}, а в реестре {mw(version.installed_mw)}.",)
    return Outcome(item.name, version, verdict.explanation, verdict.starts_on, warnings)


@transaction.atomic
def confirm_decision(
    *,
    act: GovernmentAct,
    number: str,
    decided_on: date,
    actor: User,
    now: datetime,
    only: Collection[tuple[str, date]] | None = None,
) -> list[TradingRight]:
    """Grants the rights that `preview` shows.

    `only` holds the codes and start dates that the user saw and chose. If the act has changed
    since, nothing is granted.
    """
    actor.require_role(StaffRole.REGISTRAR)
    act = GovernmentAct.objects.select_for_update().get(pk=act.pk)
    for gtp in Gtp.objects.filter(listings__act=act).order_by("pk"):
        lock(gtp)
    due = {
        (outcome.version.gtp.code, outcome.starts_on): (outcome.version.gtp, outcome.explanation)
        for outcome in preview(act, decided_on=decided_on, today=moscow_date(now))
        if outcome.version and outcome.starts_on
    }
    if only is not None and not due.keys() >= set(only):
        raise Refusal("Пока страница была открыта, акт или реестр изменился. Проверьте даты снова.")
    chosen = {key: value for key, value in due.items() if only is None or key in only}
    if not chosen:
        raise Refusal("Нет ни одной ГТП, которой это решение предоставило бы право.")
    decision = _decision(number, decided_on, now)
    return [
        _grant(
            TradingRight(
                gtp=gtp,
                starts_on=starts_on,
                explanation=explanation,
                basis=CLAUSE,
                act=act,
                decision=decision,
            ),
            actor,
            now,
        )
        for (_, starts_on), (gtp, explanation) in chosen.items()
    ]


@transaction.atomic
def grant_right(
    *,
    gtp: Gtp,
    starts_on: date,
    basis: str,
    number: str,
    decided_on: date,
    actor: User,
    now: datetime,
) -> TradingRight:
    """For the types whose start the operator sets, since clause 3.15 does not."""
    actor.require_role(StaffRole.REGISTRAR)
    lock(gtp)
    version = gtp.versions.all()[0]
    if version.equipment_type in BY_ACT:
        raise Refusal(
            f"Для ГТП типа {version.get_equipment_type_display()} дата зависит от акта "
            "Правительства. Внесите акт и подтвердите решение Правления на его странице."
        )
    _check_start(gtp, starts_on)
    if not basis.strip():
        raise Refusal("Укажите правовое основание даты.")
    right = TradingRight(
        gtp=gtp,
        starts_on=starts_on,
        explanation=f"Право возникает с {format_date(starts_on)}: эту дату оператор установил "
        f"по решению Правления от {format_date(decided_on)}.",
        basis=basis,
        decision=_decision(number, decided_on, now),
    )
    return _grant(right, actor, now)


@transaction.atomic
def record_existing_right(
    *, gtp: Gtp, starts_on: date, basis: str, actor: User | None, now: datetime
) -> TradingRight:
    """A right that is older than this register. It sends no notice."""
    lock(gtp)
    _check_start(gtp, starts_on)
    explanation = f"Право действует с {format_date(starts_on)} и перенесено из прежнего реестра."
    right = TradingRight(gtp=gtp, starts_on=starts_on, explanation=explanation, basis=basis)
    return _save(right, actor, now)


@transaction.atomic
def end_right(
    *, right: TradingRight, ends_on: date, reason: str, actor: User, now: datetime
) -> TradingRight:
    """`ends_on` is the last day covered. The day before the start annuls the right."""
    actor.require_role(StaffRole.REGISTRAR)
    lock(right.gtp)
    right.refresh_from_db()
    eve = right.starts_on - timedelta(days=1)
    if right.ends_on is not None:
        raise Refusal(f"Право уже прекращено: последний день — {format_date(right.ends_on)}.")
    if ends_on < eve:
        raise Refusal(f"Чтобы отменить право с самого начала, укажите {format_date(eve)}.")
    if not reason.strip():
        raise Refusal("Укажите причину прекращения.")
    right.ends_on, right.end_reason = ends_on, reason
    right.save(update_fields=["ends_on", "end_reason"])
    lapses_on = ends_on + timedelta(days=1)
    title = f"Право по ГТП {right.gtp} прекращается с {format_date(lapses_on)}"
    _tell_holder(right, "ended", title, reason, now)
    summary = f"{title}: {reason}"
    log_change(right.gtp, RegisterChange.Kind.RIGHT, "right.end", lapses_on, summary, actor, now)
    return right


def _check_start(gtp: Gtp, starts_on: date) -> None:
    if starts_on.day != 1:
        raise Refusal("Право возникает с 1-го числа месяца.")
    if starts_on < gtp.registered_on:
        raise Refusal(
            f"ГТП {gtp} зарегистрирована {format_date(gtp.registered_on)}, "
            "и право не может возникнуть раньше."
        )
    if existing := gtp.rights.not_ended_by(starts_on).first():
        raise Refusal(f"У ГТП {gtp} уже есть право с {format_date(existing.starts_on)}.")


def _decision(number: str, decided_on: date, now: datetime) -> BoardDecision:
    if decided_on > moscow_date(now):
        raise Refusal("Дата решения Правления ещё не наступила.")
    return BoardDecision.objects.get_or_create(number=number, decided_on=decided_on)[0]


def _save(right: TradingRight, actor: User | None, now: datetime) -> TradingRight:
    right.granted_at = now
    right.save()
    summary = f"Предоставлено право по ГТП {right.gtp} с {format_date(right.starts_on)}"
    log_change(
        right.gtp, RegisterChange.Kind.RIGHT, "right.grant", right.starts_on, summary, actor, now
    )
    return right


def _grant(right: TradingRight, actor: User, now: datetime) -> TradingRight:
    _save(right, actor, now)
    title = f"Предоставлено право участия в торговле по ГТП {right.gtp}"
    _tell_holder(right, "granted", title, right.explanation, now)
    right_granted.send(TradingRight, right=right, now=now)
    return right


def _tell_holder(right: TradingRight, event: str, title: str, body: str, now: datetime) -> None:
    if holder := selectors.holder_on(right.gtp, moscow_date(now)):
        notify(
            users=selectors.users_of(holder),
            key=f"right:{right.pk}:{event}",
            title=title,
            body=body,
            url=reverse("registry:gtp", args=[right.gtp.code]),
            now=now,
        )
