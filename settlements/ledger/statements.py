"""Debt by counterparty and contract: one structure for the pages and for appendix 6.1."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from registry.models import Participant
from settlements.calculators.debt import total_debt
from settlements.ledger import selectors
from settlements.ledger.models import Contract
from settlements.ledger.rules import ZERO
from settlements.ledger.selectors import Balance


@dataclass(frozen=True)
class Line:
    contract: Contract
    debts: list[Decimal]


@dataclass(frozen=True)
class Group:
    name: str
    lines: list[Line]
    totals: list[Decimal]


@dataclass(frozen=True)
class Statement:
    """Each list of amounts follows `dates`. `others` are the contracts that add to no total."""

    dates: Sequence[date]
    groups: list[Group]
    totals: list[Decimal]
    others: list[Balance]


def debts_of(participant: Participant, dates: Sequence[date]) -> Statement:
    """What it owes, by creditor."""
    balances = selectors.balances(selectors.payable_by(participant), dates)
    creditors = selectors.creditors()
    lines: dict[tuple[str, int], list[Line]] = defaultdict(list)
    for balance in balances:
        if balance.contract.counts:
            for pk in set().union(*balance.debts):
                lines[str(creditors[pk]), pk].append(_line(balance, pk))
    return _statement(dates, lines, balances)


def debts_to(participant: Participant, dates: Sequence[date]) -> Statement:
    """What is owed to it, by debtor. Of a debt that was ceded to it, it sees its own part."""
    own = selectors.creditor_id_of(participant)
    balances = selectors.balances(selectors.payable_to(participant), dates)
    debtors = Participant.objects.in_bulk({each.contract.participant_id for each in balances})
    lines: dict[tuple[str, int], list[Line]] = defaultdict(list)
    for balance in balances:
        debtor = debtors[balance.contract.participant_id]
        if own is not None and balance.contract.counts and own in set().union(*balance.debts):
            lines[str(debtor), debtor.pk].append(_line(balance, own))
    return _statement(dates, lines, (each for each in balances if each.contract.creditor_id == own))


def _line(balance: Balance, creditor_id: int) -> Line:
    return Line(balance.contract, [debts.get(creditor_id, ZERO) for debts in balance.debts])


def _statement(
    dates: Sequence[date], lines: dict[tuple[str, int], list[Line]], balances: Iterable[Balance]
) -> Statement:
    def totals(some: list[Line]) -> list[Decimal]:
        return [total_debt(line.debts[index] for line in some) for index in range(len(dates))]

    groups = [Group(key[0], lines[key], totals(lines[key])) for key in sorted(lines)]
    shown = [line for group in groups for line in group.lines]
    owing = {line.contract.pk for line in shown}
    others = [each for each in balances if each.contract.pk not in owing]
    return Statement(dates, groups, totals(shown), sorted(others, key=lambda b: not b.balances[-1]))
