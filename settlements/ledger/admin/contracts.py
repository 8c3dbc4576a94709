from collections.abc import Iterator
from functools import partial
from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils import timezone

from core.dates import format_date
from core.desk.base import DeskAdmin
from core.fields import matching
from core.imports.forms import ReasonForm
from core.imports.importer import upload_url
from core.models import signed_in
from core.numbers import rub
from core.roles import StaffRole
from registry.models import Participant
from settlements.calculators.debt import total_debt
from settlements.ledger import pages, selectors
from settlements.ledger.forms import CessionForm, EntryForm, chosen_date
from settlements.ledger.importers import BankPaymentsImporter, OperationsImporter
from settlements.ledger.models import Contract, Entry
from settlements.ledger.rules import AGE_LABELS
from settlements.ledger.services import entries
from settlements.ledger.services.entries import BOOKKEEPERS


@admin.register(Contract)
class ContractAdmin(DeskAdmin[Contract]):
    list_display = ("number", "kind", "participant", "creditor")
    list_filter = ("kind",)
    daily_roles = (StaffRole.ACCOUNTANT,)
    list_select_related = ("participant", "creditor__participant")
    search_fields = ("key", "participant__search")
    ordering = ("-pk",)
    position = 10

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        yield "Должники", self.url("debtors")
        yield from super().menu(request)

    def buttons(self, request: HttpRequest, obj: Contract | None) -> Iterator[tuple[str, str]]:
        if not signed_in(request).has_role(*BOOKKEEPERS):
            return
        if obj:
            yield "Внести операцию", self.url("entry", obj.pk)
            yield "Внести уступку", self.url("cede", obj.pk)
        else:
            yield "Загрузить платежи", upload_url(BankPaymentsImporter.kind)
            yield "Загрузить операции", upload_url(OperationsImporter.kind)

    def pages(self) -> list[URLPattern]:
        return [
            self.route("debtors/", self.debtors, "debtors"),
            self.route("debtors/<slug:code>/", self.debtor, "debtor"),
            self.route("<int:pk>/entry/", self.add_entry, "entry", BOOKKEEPERS),
            self.route("<int:pk>/cede/", self.cede, "cede", BOOKKEEPERS),
            self.route("entries/<int:pk>/reverse/", self.reverse, "reverse", BOOKKEEPERS),
        ]

    def debtors(self, request: HttpRequest) -> HttpResponse:
        form, on, query = chosen_date(request)
        debts = {pk: debt for pk, (debt,) in selectors.debts([on]).items() if debt}
        found = Participant.objects.filter(matching(query, "search"), pk__in=debts)
        largest_first = sorted(found, key=lambda participant: -debts[participant.pk])
        page = Paginator(largest_first, pages.PAGE_SIZE).get_page(request.GET.get("page"))
        contracts = Contract.objects.filter(participant__in=list(page), kind__in=selectors.COUNTED)
        ages = selectors.ages(contracts, on, by="contract__participant")
        return self.page(
            request,
            "ledger/desk/debtors.html",
            "Должники",
            buttons=list(self.buttons(request, None)),
            form=form,
            on=on,
            total=total_debt(debts.values()),
            count=len(debts),
            page=page,
            rows=[(each, debts[each.pk], ages[each.pk]) for each in page],
            age_labels=AGE_LABELS,
            caveats=selectors.caveats(),
        )

    def debtor(self, request: HttpRequest, code: str) -> HttpResponse:
        participant = get_object_or_404(Participant, code=code)
        return self.page(
            request,
            "ledger/desk/debtor.html",
            str(participant),
            lead=f"Задолженность участника {participant.code} по кредиторам и договорам",
            back_url=self.url("debtors"),
            back_label="Должники",
            **pages.statement_page(request, participant, owed_to=False),
        )

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        contract = self.found(request, object_id)
        return self.page(
            request,
            "ledger/desk/contract.html",
            str(contract),
            buttons=list(self.buttons(request, contract)),
            may_reverse=signed_in(request).has_role(*BOOKKEEPERS),
            back_url=self.url("debtor", contract.participant.code),
            back_label=str(contract.participant),
            **pages.contract_page(request, contract),
        )

    def add_entry(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = self.found(request, pk)

        def post(**typed: Any) -> None:
            entries.add_entry(contract=contract, **typed)

        lead = "Например, прекращение обязательства или принятая к учёту оплата вне банка."
        return self._form(
            request, contract, partial(EntryForm, contract), post, "Новая операция", lead
        )

    def cede(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = self.found(request, pk)

        def post(*, creditor: Any, **typed: Any) -> None:
            entries.cede(contract=contract, assignor=creditor, **typed)

        lead = "Долг участника не меняется: с этой даты его часть числится за новым кредитором."
        form = partial(CessionForm, contract)
        return self._form(request, contract, form, post, "Уступка требования", lead)

    def reverse(self, request: HttpRequest, pk: int) -> HttpResponse:
        entry = get_object_or_404(Entry, pk=pk)
        operation, amount = entry.get_operation_display(), rub(abs(entry.amount))
        lead = (
            f"{operation} от {format_date(entry.date)} на {amount}. "
            "Запись погасит обратная с той же датой. Обе останутся в учёте."
        )
        post = partial(entries.reverse_entry, entry=entry)
        return self._form(request, entry.contract, ReasonForm, post, "Сторно", lead)

    def _form(
        self, request: HttpRequest, contract: Contract, form: Any, post: Any, title: str, lead: str
    ) -> HttpResponse:
        back = self.url("change", contract.pk)

        def act(filled: Any) -> tuple[str, str]:
            post(**filled.cleaned_data, user=signed_in(request), now=timezone.now())
            return "Внесено в учёт.", back

        return self.form_page(
            request,
            form,
            title=title,
            button="Внести в учёт",
            act=act,
            lead=lead,
            back_url=back,
            back_label=str(contract),
        )
