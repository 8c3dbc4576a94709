from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers as s

from core.jsonio import Json
from core.roles import ALL_STAFF
from orem.api.base import Endpoint, operation
from orem.api.paging import Paged, page, page_of
from orem.api.scopes import Scope
from orem.api.wire import Code, Exact, YearMonth, one_of
from settlements import models, selectors
from settlements.calculators.capacity.vocabulary import Contract, Stage
from settlements.models.runs import RunQuerySet

SECTION = "Расчёты"
READ = Scope.READ_SETTLEMENTS


class Run(s.Serializer):
    id = s.IntegerField()
    number = s.IntegerField()
    month = YearMonth()
    stage = one_of(Stage)
    published_at = s.DateTimeField(allow_null=True, help_text="null, пока расчёт ждёт проверки")
    replaces = s.IntegerField(
        source="replaces_id", allow_null=True, help_text="id расчёта, который этот исправляет"
    )
    reason = s.CharField(help_text="Причина исправления")
    vat_percent = s.IntegerField()
    first_advance_on = s.DateField(allow_null=True)
    second_advance_on = s.DateField(allow_null=True)
    final_on = s.DateField(allow_null=True)
    caveat = s.CharField(help_text="Не пусто, если цены условные или не подтверждены")


class Line(s.Serializer):
    zone = s.CharField()
    contract = one_of(Contract)
    supplier = s.CharField(source="supplier_id")
    buyer = s.CharField(source="buyer_id")
    amount = Exact(help_text="Стоимость, ₽ без НДС; в авансовом расчёте — ноль")
    first_advance = Exact(help_text="₽ без НДС")
    second_advance = Exact(help_text="₽ без НДС")
    final = Exact(help_text="Итоговый платёж, ₽ без НДС; с минусом — возврат")


class Generator(s.Serializer):
    gtp = s.CharField(source="gtp_id")
    participant = s.CharField(source="participant_id")
    zone = s.CharField()
    contract = s.CharField()
    exclusion = s.CharField(help_text="Почему ГТП не участвует; пусто, если участвует")
    delivered_mw = Exact(allow_null=True)
    sold_mw = Exact(allow_null=True)
    price = Exact(allow_null=True, help_text="₽/МВт")
    amount = Exact(allow_null=True, help_text="₽ без НДС")
    bought_mw = Exact(allow_null=True, help_text="Куплено под регулируемые договоры")
    purchase_cost = Exact(allow_null=True)
    advance = Exact(allow_null=True, help_text="Авансовое требование, ₽ без НДС")


class Search(Paged):
    month = YearMonth(required=False, help_text="Например, 2026-01")
    stage = one_of(Stage, required=False)
    current = s.BooleanField(default=False, help_text="Только опубликованные и не исправленные")


class LineSearch(Paged):
    supplier = Code(required=False, help_text="Код поставщика")
    buyer = Code(required=False, help_text="Код покупателя")


class RunEndpoint(Endpoint):
    def runs(self) -> RunQuerySet:
        own = self.participant
        return (selectors.runs_for(own) if own else models.Run.objects.complete()).defer("summary")

    def run(self, pk: int) -> models.Run:
        return get_object_or_404(self.runs(), pk=pk)


class Runs(RunEndpoint):
    @operation("list_runs", "Список расчётов", READ, query=Search, gives=page_of(Run))
    def get(self) -> Json:
        """Участник видит опубликованные расчёты, которые его касаются, а оператор — и те, что ждут
        проверки. Сначала новые."""
        runs = self.runs().filter(**self.lookups(month="month", stage="stage"))
        return page(
            self.request, runs.current() if self.query["current"] else runs, self.query, "-pk"
        )


class OneRun(RunEndpoint):
    @operation("get_run", "Расчёт", READ, gives=Run)
    def get(self, pk: int) -> models.Run:
        return self.run(pk)


class Lines(RunEndpoint):
    @operation("list_lines", "Обязательства", READ, query=LineSearch, gives=page_of(Line))
    def get(self, pk: int) -> Json:
        """Сколько покупатель должен поставщику. Участник видит только строки, где он — одна из
        сторон. Исправляющий расчёт даёт суммы целиком, а не разницу."""
        lines = selectors.lines_of(self.run(pk), self.participant)
        found = lines.filter(**self.lookups(supplier="supplier", buyer="buyer"))
        return page(self.request, found, self.query, "supplier_id", "pk")


class Generators(RunEndpoint):
    @operation(
        "list_generators",
        "Результаты по ГТП генерации",
        READ,
        query=Paged,
        gives=page_of(Generator),
    )
    def get(self, pk: int) -> Json:
        results = selectors.generators_of(self.run(pk), self.participant)
        return page(self.request, results, self.query, "gtp_id")


class Snapshot(RunEndpoint):
    @operation("get_snapshot", "Исходные данные расчёта (оператор)", READ)
    def get(self, pk: int) -> HttpResponse:
        """По ним калькулятор capacity повторяет расчёт до копейки."""
        self.token.user.require_role(*ALL_STAFF)
        return HttpResponse(self.run(pk).data.snapshot, content_type="application/json")
