from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers as s

from core.fields import matching
from core.jsonio import Json
from core.text import normalise_code
from orem.api.base import Endpoint, operation
from orem.api.paging import Paged, page, page_of
from orem.api.scopes import Scope
from orem.api.shapes import AsOf
from orem.api.wire import Code, Exact, Object, one_of
from registry import selectors
from registry.models import GtpVersion, TradingRight
from registry.rules.vocabulary import GtpKind, PriceZone

SECTION = "Реестр"
READ = Scope.READ_REGISTER


class Right(s.Serializer):
    id = s.IntegerField()
    gtp = s.CharField(source="gtp.code")
    starts_on = s.DateField()
    ends_on = s.DateField(allow_null=True, help_text="Последний день действия")
    annulled = s.BooleanField(source="is_annulled", help_text="Не действовало ни дня")
    basis = s.CharField(help_text="Правовое основание")
    explanation = s.CharField(help_text="Почему с этой даты")
    end_reason = s.CharField()


class Unit(s.Serializer):
    code = s.CharField()
    name = s.CharField()
    gem = s.CharField(source="gem.code", allow_null=True, help_text="Код ГЕМ")
    turbine = s.CharField()
    capacity_mw = Exact(allow_null=True)


class GtpSummary(s.Serializer):
    code = s.CharField(source="gtp.code")
    kind = one_of(GtpKind, source="gtp.kind")
    name = s.CharField()
    holder = s.CharField(source="holder_code", help_text="Код участника")
    zone = one_of(PriceZone)
    region = s.CharField()
    station = s.CharField(source="station.code", allow_null=True, help_text="Код электростанции")
    equipment_type = s.CharField()
    installed_mw = Exact(allow_null=True, help_text="Установленная мощность, МВт")
    has_right = s.BooleanField(help_text="Есть ли в этот день право участия в торговле")
    registered_on = s.DateField(source="gtp.registered_on")
    valid_from = s.DateField(help_text="С какого дня действуют эти сведения")


class Gtp(GtpSummary):
    basis = s.CharField(help_text="Основание записи")
    passport = Object(help_text="Паспортные характеристики")
    units = Unit(many=True, help_text="ЕГО")
    rights = Right(source="gtp.rights", many=True)


class Search(AsOf, Paged):
    holder = Code(required=False, help_text="Код участника")
    kind = one_of(GtpKind, required=False)
    q = s.CharField(default="", max_length=200, help_text="Слова из кода или наименования")


class RightsSearch(AsOf, Paged):
    gtp = Code(required=False, help_text="Код ГТП")


class RegisterEndpoint(Endpoint):
    def register(self) -> QuerySet[GtpVersion]:
        if self.participant:
            return selectors.held_by(self.participant, self.day)
        return selectors.register_on(self.day)


class Register(RegisterEndpoint):
    @operation("list_gtps", "Реестр ГТП на дату", READ, query=Search, gives=page_of(GtpSummary))
    def get(self) -> Json:
        """Участник видит ГТП, закреплённые за ним в этот день, оператор — все."""
        found = self.register().filter(
            matching(self.query["q"], "search", "gtp__search"),
            **self.lookups(holder="holder_code", kind="gtp__kind"),
        )
        return page(self.request, found, self.query, "gtp__code")


class OneGtp(RegisterEndpoint):
    @operation("get_gtp", "ГТП на дату, с её оборудованием", READ, query=AsOf, gives=Gtp)
    def get(self, code: str) -> GtpVersion:
        versions = self.register().prefetch_related("units__gem")
        return get_object_or_404(versions, gtp__code=normalise_code(code))


class Rights(RegisterEndpoint):
    @operation(
        "list_rights", "Права участия в торговле", READ, query=RightsSearch, gives=page_of(Right)
    )
    def get(self) -> Json:
        """Прошлые, действующие и будущие права тех ГТП, которые видны в реестре на эту дату."""
        gtps = self.register().filter(**self.lookups(gtp="gtp__code")).values("gtp")
        rights = TradingRight.objects.filter(gtp__in=gtps).select_related("gtp")
        return page(self.request, rights, self.query, "pk")
