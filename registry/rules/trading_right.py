"""When the right to trade starts: Регламент допуска к торговой системе, clause 3.15."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from core.calculation import Calculator
from core.choices import Choice
from core.dates import Month, format_date
from core.errors import InputError
from core.explain import Mark
from core.jsonio import Json
from core.snapshot import Node
from registry.rules.vocabulary import EquipmentType

CLAUSE = "п. 3.15 Регламента допуска к торговой системе оптового рынка"
CUT_OFF_DAY = 20
BY_ACT = (EquipmentType.SNGO, EquipmentType.KOMMOD)


class Reason(Choice):
    ACT_NOT_IN_FORCE = "act_not_in_force", "у акта Правительства нет даты вступления в силу"
    NO_BOARD_DECISION = "no_board_decision", "нет решения Правления"
    NOT_LISTED = "not_listed", "объекта нет в перечне, утверждённом Правительством"
    REGISTERED_TOO_LATE = "registered_too_late", "ГТП зарегистрирована слишком поздно"


@dataclass(frozen=True)
class Case:
    equipment_type: EquipmentType
    registered_on: date | None = None
    listed: bool = False
    board_decision_on: date | None = None
    act_approved_on: date | None = None
    act_in_force_on: date | None = None
    selection_on: date | None = None


@dataclass(frozen=True)
class Verdict:
    starts_on: date | None
    explanation: str
    reasons: tuple[Reason, ...] = ()
    proposed: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def granted(self) -> bool:
        return self.starts_on is not None


def start_after(day: date) -> date:
    """On or before the 20th gives the 1st of next month; later, of the month after that."""
    return (Month.of(day) + (1 if day.day <= CUT_OFF_DAY else 2)).first_day


def decide(case: Case) -> Verdict:
    by_act = case.equipment_type in BY_ACT
    obstacles = dict(_act_obstacles(case)) if by_act else {}
    if case.board_decision_on is None:
        obstacles[Reason.NO_BOARD_DECISION] = Reason.NO_BOARD_DECISION.label
    event = case.act_in_force_on if by_act else case.board_decision_on
    if obstacles or event is None or case.board_decision_on is None:
        reasons = tuple(sorted(obstacles))
        causes = "; ".join(obstacles[reason] for reason in reasons)
        return Verdict(None, f"Право не возникает: {causes}.", reasons, proposed=not by_act)

    starts_on = start_after(event)
    side = "не позднее" if event.day <= CUT_OFF_DAY else "после"
    timing = f"{format_date(event)}, то есть {side} {CUT_OFF_DAY}-го числа"
    if not by_act:
        return Verdict(
            starts_on,
            f"Предлагаемая дата — {format_date(starts_on)}, так как Правление приняло решение "
            f"{timing}; это только предложение: дату и её основание определяет оператор.",
            proposed=True,
        )
    return Verdict(
        starts_on,
        f"Право возникает с {format_date(starts_on)}, так как акт Правительства "
        f"вступил в силу {timing}.",
        warnings=tuple(late_decision_warnings(case.board_decision_on, starts_on)),
    )


def late_decision_warnings(decided_on: date, starts_on: date) -> Iterator[str]:
    if decided_on > starts_on:
        yield (
            f"Решение Правления от {format_date(decided_on)} позже даты начала права. Дата "
            "от этого не сдвигается (правило восстановлено по смыслу), а опубликованные расчёты "
            "будут помечены для корректировки."
        )


def _act_obstacles(case: Case) -> Iterator[tuple[Reason, str]]:
    if case.act_in_force_on is None:
        yield Reason.ACT_NOT_IN_FORCE, Reason.ACT_NOT_IN_FORCE.label
    if not case.listed:
        yield Reason.NOT_LISTED, Reason.NOT_LISTED.label
    key, deadline, event = (
        ("act_approved_on", case.act_approved_on, "утверждения перечня")
        if case.equipment_type is EquipmentType.SNGO
        else ("selection_on", case.selection_on, "отбора проектов модернизации")
    )
    if deadline is None and case.act_in_force_on is not None:
        raise InputError(f"не указана дата {event}", key)
    day = case.registered_on
    if deadline is not None and (day is None or day >= deadline):
        registered = f"зарегистрирована {format_date(day)}" if day else "не зарегистрирована"
        yield (
            Reason.REGISTERED_TOO_LATE,
            f"ГТП {registered}, а нужно было раньше дня {event} ({format_date(deadline)})",
        )


def _calculate(snapshot: Node) -> Json:
    keys = (
        "registered_on",
        "board_decision_on",
        "act_approved_on",
        "act_in_force_on",
        "selection_on",
    )
    snapshot.only("equipment_type", "listed", *keys)
    kind = snapshot["equipment_type"].choice(EquipmentType)
    dates = {key: snapshot[key].date() for key in keys if snapshot[key]}
    verdict = decide(Case(kind, listed=kind in BY_ACT and snapshot["listed"].flag(), **dates))
    return {
        "granted": verdict.granted,
        "starts_on": verdict.starts_on,
        "reasons": list(verdict.reasons),
        "proposed": verdict.proposed,
        "explanation": verdict.explanation,
        "warnings": list(verdict.warnings),
        "clause": CLAUSE,
        "mark": Mark.RECONSTRUCTED if verdict.proposed else Mark.STATED,
    }


def _report(result: Json) -> Iterator[str]:
    yield result["explanation"]
    if not result["proposed"]:
        yield f"Основание: {CLAUSE}."
    yield from (f"Внимание: {warning}" for warning in result["warnings"])


CALCULATOR = Calculator(
    "trading-right", "Дата начала права участия в торговле", _calculate, _report
)
