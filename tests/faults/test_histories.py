"""Random histories, played on the real services and on a model that shares no code with them."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import transaction
from hypothesis import seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from core import audit
from core.errors import Refusal
from forms_app import services
from forms_app.models import Application
from forms_app.workflow import Action
from registry.models import Holding
from settlements.calculators.debt import Operation
from settlements.ledger import selectors
from settlements.ledger.models import Contract, Entry
from settlements.ledger.services import entries
from tests import factories
from tests.faults.budget import IS_LONG, SEED
from tests.faults.market import station
from tests.forms_app import applications as make
from tests.forms_app.packages import MAIN
from tests.settlements.ledger import books

pytestmark = pytest.mark.django_db
HISTORIES, STEPS = (40, 40) if IS_LONG else (10, 25)
picks = st.integers(0, 99)


def pick(items, number):
    return items[number % len(items)]


class History(RuleBasedStateMachine):
    """Each runs in a transaction that is rolled back. `seen` counts what was done and refused."""

    def __init__(self, seen):
        super().__init__()
        self.seen, self.block = seen, transaction.atomic()
        self.block.__enter__()

    def teardown(self):
        try:
            assert list(audit.faults()) == []
        finally:
            transaction.set_rollback(True)
            self.block.__exit__(None, None, None)

    def attempt(self, name, allowed, service, *arguments, **options):
        """The service must agree with the model, and a refusal must leave no trace in the log."""
        head = audit.head()
        try:
            service(*arguments, **options)
        except (Refusal, PermissionDenied):
            if allowed:
                raise
            assert audit.head() == head
        else:
            assert allowed, f"{name} was not refused"
        self.seen[name if allowed else "refused"] += 1
        return allowed


# From a status, each action's role and the status that follows.
STAFF_STEPS = {
    "submitted": {"take": ("reviewer", "in_review")},
    "in_review": {
        "recommend": ("reviewer", "recommended"),
        "return": ("reviewer", "returned"),
        "reject": ("reviewer", "rejected"),
    },
    "recommended": {
        "approve": ("approver", "approved"),
        "send_back": ("approver", "in_review"),
        "reject": ("approver", "rejected"),
    },
}
ACTIONS = ("take", "recommend", "return", "reject", "approve", "send_back")
ROLES = (("reviewer",), ("approver",), ("reviewer", "approver"), ("accountant",))


@dataclass
class Case:
    pk: int
    owner: int
    status: str = "draft"
    number: int = 0
    text: str = "14/207"
    filed: list = field(default_factory=list)
    reviewer: int | None = None
    worked_on_it: set = field(default_factory=set)

    @property
    def row(self):
        return Application.objects.get(pk=self.pk)


class Workflow(History):
    @initialize()
    def begin(self):
        self.members = [factories.member(), factories.member()]
        self.staff = [factories.staff(*roles) for roles in ROLES]
        self.cases = []
        self.draft(0)

    @precondition(lambda self: len(self.cases) < 4)
    @rule(owner=st.integers(0, 1))
    def draft(self, owner):
        self.cases.append(Case(make.draft(self.members[owner], station(len(self.cases))).pk, owner))

    @rule(which=picks, who=st.integers(0, 1), text=st.sampled_from("123"), stale=st.booleans())
    def edit(self, which, who, text, stale):
        case = pick(self.cases, which)
        row = case.row
        row.version -= stale
        allowed = who == case.owner and case.status in ("draft", "returned") and not stale
        changes = {f"{MAIN}.number": text}
        if self.attempt("edit", allowed, make.edit, row, self.members[who], changes):
            case.text = text

    @rule(which=picks, who=st.integers(0, 1))
    def submit(self, which, who):
        """Sent again while the operator has it, it succeeds and changes nothing."""
        case = pick(self.cases, which)
        is_new = case.status in ("draft", "returned")
        allowed = who == case.owner and (is_new or case.status in STAFF_STEPS)
        if self.attempt("submit", allowed, make.submit, case.row, self.members[who]) and is_new:
            case.status, case.filed = "submitted", [*case.filed, case.text]
            case.number = case.number or max(each.number for each in self.cases) + 1

    @rule(which=picks, who=st.integers(0, 1))
    def withdraw(self, which, who):
        case = pick(self.cases, which)
        allowed = who == case.owner and case.status in (*STAFF_STEPS, "returned")
        given = {"application": case.row, "member": self.members[who], "now": make.NOW}
        if self.attempt("withdraw", allowed, services.withdraw, **given):
            case.status = "withdrawn"

    @rule(which=picks, who=st.integers(0, 3), action=st.sampled_from(ACTIONS), why=st.booleans())
    def decide(self, which, who, action, why):
        case = pick(self.cases, which)
        role, target = STAFF_STEPS.get(case.status, {}).get(action, (None, None))
        allowed = (
            role in ROLES[who]
            and (why or action in ("take", "recommend", "approve"))
            and (role != "approver" or who not in case.worked_on_it)
            and (role != "reviewer" or action == "take" or who == case.reviewer)
        )
        given = case.row, Action(action), self.staff[who]
        if self.attempt(action, allowed, make.decide, *given, reason="Причина" * why):
            case.status = target
            if role == "reviewer":
                case.reviewer = who
                case.worked_on_it.add(who)

    @rule(which=picks, choices=st.lists(picks, min_size=2, max_size=6))
    def go_on(self, which, choices):
        """Steps that are likely to be allowed, without which few histories would get far."""
        case = pick(self.cases, which)
        for choice in choices:
            if steps := STAFF_STEPS.get(case.status):
                action = pick([*steps, next(iter(steps))], choice)
                people = {"submitted": (0, 2), "recommended": (1, 2)}.get(case.status)
                self.decide(which, pick(people or [case.reviewer], choice // 4), action, why=True)
            else:
                self.submit(which, case.owner)

    @invariant()
    def agrees(self):
        for case in self.cases:
            row = case.row
            assert (row.status, row.draft[MAIN]["number"]) == (case.status, case.text)
            assert (row.number or "2025-0000") == f"2025-{case.number:04}"
            revisions = row.revisions.order_by("number")
            assert [each.package[MAIN]["number"] for each in revisions] == case.filed
        assert sorted(Holding.objects.values_list("application_id", "holder_id")) == [
            (case.pk, self.members[case.owner].participant_id)
            for case in self.cases
            if case.status == "approved"
        ]


SIGNS = {"obligation": 1, "receipt": 1, "claim": -1, "payment": -1, "termination": -1}
NUMBERS = ("Д-1", "Д-2")
numbers, days, keys = st.sampled_from(NUMBERS), st.integers(1, 4), st.sampled_from("abcdefghijkl")
kopecks = st.integers(1, 500) | st.integers(1, 10**14)


class Ledger(History):
    """The model keeps what stands: a reversed entry or a corrected run is simply forgotten."""

    @initialize()
    def begin(self):
        self.books = books.Books()
        opening = {(number, 1): 100 for number in NUMBERS}
        self.books.run("opening", opening)
        self.runs, self.run_keys = {"advance": opening}, {"opening"}
        self.entered, self.keys, self.ceded = {}, set(), []
        self.by = {"user": self.books.accountant, "now": books.NOW}

    def balance(self, number, on):
        from_runs = (
            (*place, amount) for run in self.runs.values() for place, amount in run.items()
        )
        movements = (*from_runs, *self.entered.values())
        return sum(amount for own, day, amount in movements if own == number and day <= on)

    @rule(
        key=keys,
        stage=st.sampled_from(["advance", "final"]),
        payments=st.dictionaries(st.tuples(numbers, days), kopecks | st.integers(-500, -1)),
    )
    def publish(self, key, stage, payments):
        self.books.run(f"run:{key}", payments, stage)
        if key not in self.run_keys:
            self.seen["correct" if stage in self.runs else "publish"] += 1
            self.run_keys.add(key)
            self.runs[stage] = payments

    @rule(
        key=keys,
        number=numbers,
        operation=st.sampled_from(list(SIGNS)),
        day=days,
        amount=kopecks | st.integers(-1, 0),
    )
    def enter(self, key, number, operation, day, amount):
        """A key that was posted is accepted again, and changes nothing."""
        given = {
            "key": key,
            "contract": Contract.objects.get(number=number),
            "operation": Operation(operation),
            "day": date(2025, 6, day),
            "amount": Decimal(amount).scaleb(-2),
            "reference": key,
        }
        if key in self.keys:
            self.attempt("repeat", True, entries.add_entry, **given, **self.by)
        elif self.attempt("enter", amount > 0, entries.add_entry, **given, **self.by):
            self.keys.add(key)
            self.entered[key] = number, day, SIGNS[operation] * amount

    @precondition(lambda self: self.keys)
    @rule(which=picks)
    def reverse(self, which):
        key = pick(sorted(self.keys), which)
        given = {"entry": Entry.objects.get(posting__key=key), "reason": "Ошибка"} | self.by
        if self.attempt("reverse", key in self.entered, entries.reverse_entry, **given):
            del self.entered[key]

    @rule(number=numbers, amount=kopecks)
    def cede(self, number, amount):
        """It moves a debt between creditors, so the model's balances stay as they are."""
        contract = Contract.objects.get(number=number)
        ceded = sum(earlier for own, earlier in self.ceded if own == number)
        allowed = amount <= self.balance(number, 30) - ceded
        given = contract, Decimal(amount).scaleb(-2)
        if self.attempt("cede", allowed, self.books.cede, *given, key=f"cession:{len(self.ceded)}"):
            self.ceded.append((number, amount))

    @invariant()
    def agrees(self):
        checked = (1, 2, 3, 4, 30)
        dates = [date(2025, 6, day) for day in checked]
        debts = [sum(max(self.balance(n, day), 0) for n in NUMBERS) for day in checked]
        assert [debt * 100 for debt in selectors.debts(dates)[self.books.buyer.pk]] == debts
        for found in selectors.balances(Contract.objects.all(), dates):
            expected = [self.balance(found.contract.number, day) for day in checked]
            assert [balance * 100 for balance in found.balances] == expected
            assert sum(found.debts[-1].values()) * 100 == max(expected[-1], 0)


@pytest.mark.parametrize(
    ("machine", "steps"),
    [
        (Workflow, {"edit", "submit", "withdraw", *ACTIONS}),
        (Ledger, {"publish", "correct", "enter", "repeat", "reverse", "cede"}),
    ],
)
def test_random_histories_agree_with_the_model(machine, steps):
    seen = Counter()
    budget = settings(max_examples=HISTORIES, stateful_step_count=STEPS)
    run_state_machine_as_test(seed(SEED)(lambda: machine(seen)), settings=budget)
    print(f"{machine.__name__}: {seen.total()} steps, {dict(seen)}")
    never_taken = {*steps, "refused"} - seen.keys()
    assert len(never_taken) <= (0 if IS_LONG else len(steps) // 2)
