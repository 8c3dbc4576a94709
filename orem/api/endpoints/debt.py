from django.shortcuts import get_object_or_404
from rest_framework import serializers as s

from core.errors import InputError
from core.jsonio import Json
from orem.api.base import Endpoint, operation
from orem.api.scopes import Scope
from orem.api.shapes import AsOf
from orem.api.wire import Code, Exact
from registry.models import Participant
from settlements.ledger import selectors, statements

SECTION = "Расчёты"


class Whose(AsOf):
    participant = Code(required=False, help_text="Код участника; обязателен для оператора")


class ContractDebt(s.Serializer):
    counterparty = s.CharField()
    number = s.CharField()
    kind = s.CharField()
    debt = Exact(help_text="₽ с НДС")


class Side(s.Serializer):
    total = Exact(help_text="₽ с НДС; переплата по одному договору не уменьшает долг по другому")
    contracts = ContractDebt(many=True)


class Debt(s.Serializer):
    participant = s.CharField()
    on = s.DateField()
    payable = Side(help_text="Сколько должен участник")
    receivable = Side(help_text="Сколько должны ему")
    caveats = s.ListField(child=s.CharField(), help_text="Оговорки о ценах в расчётах")


class Debts(Endpoint):
    @operation("get_debt", "Задолженность на дату", Scope.READ_SETTLEMENTS, query=Whose, gives=Debt)
    def get(self) -> Json:
        participant, dates = self._whose(), [self.day]
        return {
            "participant": participant.code,
            "on": self.day,
            "payable": _side(statements.debts_of(participant, dates)),
            "receivable": _side(statements.debts_to(participant, dates)),
            "caveats": selectors.caveats(),
        }

    def _whose(self) -> Participant:
        own = self.participant
        if not (code := self.query.get("participant") or (own and own.code)):
            raise InputError("укажите код участника", "participant")
        visible = Participant.objects.filter(pk=own.pk) if own else Participant.objects.all()
        return get_object_or_404(visible, code=code)


def _side(statement: statements.Statement) -> Json:
    contracts = [
        {
            "counterparty": group.name,
            "number": line.contract.number,
            "kind": line.contract.kind,
            "debt": line.debts[0],
        }
        for group in statement.groups
        for line in group.lines
    ]
    return {"total": statement.totals[0], "contracts": contracts}
