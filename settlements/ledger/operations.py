"""A table of operations, matched against the ledger and then written to it."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from itertools import repeat
from operator import mul
from typing import Any, NamedTuple

from core.bulk import insert_rows
from core.dates import format_date
from core.errors import InputError
from core.numbers import from_units, parse_decimal, rub
from core.tables import Table
from core.text import fold, quoted
from registry.models import Participant
from settlements.calculators.contract_kinds import ContractKind
from settlements.calculators.debt import Operation
from settlements.ledger import selectors
from settlements.ledger.models import CESSION, Contract, Creditor, Entry, Posting
from settlements.ledger.services import postings

ContractKey = tuple[int, str]  # the participant's id and the folded number
Naming = tuple[str, str, ContractKind | None, str | None]  # participant, contract, kind, creditor
_DETAILS = ("operation", "date", "change", "reference", "row")
_SIGNS = {operation: operation.sign for operation in Operation}


class Terms(NamedTuple):
    """A contract as the ledger has it, or as the file first gives it, with no id yet."""

    pk: int | None
    number: str
    kind: str
    creditor: Creditor


class Mismatch(InputError):
    def __init__(self, cause: str, column: str) -> None:
        super().__init__(cause)
        self.column = column


class Operations:
    """A million rows name far fewer contracts, so each naming is looked up once."""

    def __init__(self, table: Table, *, opens_contracts: bool) -> None:
        self.table = table
        self.opens_contracts = opens_contracts
        values = table.values
        self.operations = [each or Operation.PAYMENT for each in values["operation"]]
        self.kopecks = [int(amount * 100) for amount in values["amount"]]
        self.references = [each or "" for each in values["reference"]]
        self.dates = list(map(cache(date.isoformat), values["date"]))
        self.contracts: dict[ContractKey, Terms] = {}
        self.matched: dict[Naming, tuple[ContractKey, Creditor]] = {}

    @cached_property
    def namings(self) -> list[Naming]:
        values, shared = self.table.values, dict[Naming, Naming]().setdefault
        kinds = values.get("kind", repeat(None))
        rows = zip(
            values["participant"], values["contract"], kinds, values["creditor"], strict=False
        )
        return [shared(naming, naming) for naming in rows]

    def fingerprint(self) -> str:
        """The same for the same rows, in whatever format they were saved."""
        values, digest = self.table.values, hashlib.sha256()
        texts = (values["participant"], values["contract"], self.operations, self.references)
        for column in (*texts, self.dates, map(str, self.kopecks)):
            digest.update("\n".join(column).encode())
        return digest.hexdigest()

    def check(self) -> Iterator[InputError]:
        self._load()
        faults: dict[Naming, Mismatch] = {}
        for naming in dict.fromkeys(self.namings):
            try:
                self.matched[naming] = self._match(*naming)
            except Mismatch as fault:
                faults[naming] = fault
        if faults:
            for row, naming in zip(self.table, self.namings, strict=True):
                if naming in faults:
                    yield row.error(faults[naming].cause, faults[naming].column)
        if any(self.references):
            yield from self._repeated_documents()

    def facts(self) -> list[tuple[str, str]]:
        totals: Counter[Operation] = Counter()
        for operation, kopecks in zip(self.operations, self.kopecks, strict=True):
            totals[operation] += kopecks
        days = self.table.values["date"]
        facts = [("Даты", f"с {format_date(min(days))} по {format_date(max(days))}")]
        facts += [(f"{op.label}, всего", rub(from_units(totals[op], 2))) for op in totals]
        new = [terms for terms in self.contracts.values() if terms.pk is None]
        if new:
            facts.append(("Новых договоров", str(len(new))))
        if outside := {each.creditor.name for each in new if each.creditor.pk is None} - {""}:
            facts.append(("Новые кредиторы вне реестра", ", ".join(sorted(outside)[:20])))
        return facts

    def write(self, posting: Posting) -> None:
        """Follows a `check` that was made under the ledger's lock."""
        new = {key: terms for key, terms in self.contracts.items() if terms.pk is None}
        for terms in new.values():
            if terms.creditor.pk is None:
                terms.creditor.save()
                self.creditors.by_id[terms.creditor.pk] = terms.creditor
        insert_rows(
            Contract,
            ("participant_id", "key", "number", "kind", "creditor_id"),
            ((*key, terms.number, terms.kind, terms.creditor.pk) for key, terms in new.items()),
        )
        if new:
            self._load_contracts()
        ids = {
            naming: (posting.pk, self.contracts[key].pk, creditor.pk)
            for naming, (key, creditor) in self.matched.items()
        }
        names = {operation: operation.value for operation in Operation}
        details = zip(
            map(names.__getitem__, self.operations),
            self.dates,
            self._changes(),
            self.references,
            self.table.numbers,
            strict=True,
        )
        insert_rows(
            Entry,
            ("posting_id", "contract_id", "creditor_id", *_DETAILS),
            map(tuple.__add__, map(ids.__getitem__, self.namings), details),
        )

    def _changes(self) -> Iterator[int]:
        return map(mul, self.kopecks, map(_SIGNS.__getitem__, self.operations))

    def _load(self) -> None:
        codes = set(self.table.values["participant"])
        everyone = Participant.objects.values_list("code", "pk")
        self.participants = {code: pk for code, pk in everyone if code in codes}
        self.creditors = postings.Creditors()
        self.find_creditor = cache(self.creditors.find)
        self.assignees = set(
            Entry.objects.filter(operation=CESSION).values_list("contract", "creditor")
        )
        self._load_contracts()

    def _load_contracts(self) -> None:
        rows = Contract.objects.filter(participant__in=self.participants.values()).values_list(
            "participant_id", "key", "pk", "number", "kind", "creditor_id"
        )
        by_id = self.creditors.by_id
        self.contracts = {
            (participant, key): Terms(pk, number, kind, by_id[creditor])
            for participant, key, pk, number, kind, creditor in rows.iterator(10_000)
        }

    def _match(
        self, code: str, number: str, kind: ContractKind | None, named: str | None
    ) -> tuple[ContractKey, Creditor]:
        if code not in self.participants:
            raise Mismatch(f"участника {code} нет в реестре", "participant")
        try:
            creditor = self.find_creditor(named) if named else None
        except InputError as error:
            raise Mismatch(error.cause, "creditor") from None
        key = self.participants[code], fold(number)
        terms = self.contracts.get(key)
        if terms is None:
            if not self.opens_contracts or kind is None:
                raise Mismatch(f"у участника {code} нет договора {quoted(number)}", "contract")
            if creditor is None:
                raise Mismatch(f"договор {quoted(number)} новый: укажите кредитора", "creditor")
            terms = self.contracts[key] = Terms(None, number, kind.value, creditor)
        if kind and kind != terms.kind:
            label = ContractKind(terms.kind).label
            raise Mismatch(f"у договора {quoted(number)} другой вид: «{label}»", "kind")
        creditor = creditor or terms.creditor
        if creditor is not terms.creditor and (terms.pk, creditor.pk) not in self.assignees:
            cause = f"кредитор по договору {quoted(number)} — {terms.creditor}"
            raise Mismatch(f"{cause}. Если долг уступлен, сначала внесите уступку", "creditor")
        return key, creditor

    def _repeated_documents(self) -> Iterator[InputError]:
        """Bank statements overlap, and a payment must not come in with each of them."""
        days = self.table.values["date"]
        standing = (
            Entry.objects.exclude(reference="")
            .filter(~selectors.IS_REVERSED, date__range=(min(days), max(days)), reverses=None)
            .values_list("contract", "operation", "date", "change", "reference")
        )
        seen: dict[tuple[Any, ...], str] = {
            (contract, operation, day, int(change * 100), fold(reference)): "уже есть в учёте"
            for contract, operation, day, change, reference in standing.iterator(10_000)
        }
        rows = zip(
            self.namings, self.operations, days, self._changes(), self.references, strict=True
        )
        for row, (naming, *details, reference) in zip(self.table, rows, strict=True):
            if reference and naming in self.matched:
                key = self.matched[naming][0]
                identity = (self.contracts[key].pk or key, *details, fold(reference))
                if where := seen.get(identity):
                    cause = f"документ {quoted(reference)} с этой датой и суммой {where}"
                    yield row.error(cause, "reference")
                else:
                    seen[identity] = f"уже есть в строке {row.number}"


def parse_amount(value: object) -> Decimal:
    amount = parse_decimal(value, places=2)
    postings.check_amount(amount)
    return amount
