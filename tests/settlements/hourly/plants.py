"""A plant in the register, its uploads and its calculations."""

from dataclasses import dataclass
from decimal import Decimal

from core.dates import Month
from core.files import Upload
from core.imports.services import import_file
from registry.models import Gtp, Membership
from registry.services import gtp as register
from settlements.calculators.flow.blank import write_book
from settlements.calculators.hours import Period, Quantity
from settlements.hourly import selectors
from settlements.hourly.flows import all_flows
from settlements.hourly.scope import Scope
from settlements.hourly.series import readings
from settlements.hourly.services import points, restrictions
from settlements.hourly.services.calculations import calculate
from tests import factories
from tests.support import example

NOW = factories.at(2025, 8, 5)
JULY = Period.of_months(Month(2025, 7))
DECLARED = example("restriction") | {"group_restriction": False}


@dataclass
class Plant:
    member: Membership
    gtp: Gtp

    @property
    def unit(self):
        return self.gtp.versions.first().units.first().code

    def upload(self, content, quantity="metered", **parameters):
        return import_file(
            kind="hourly",
            upload=Upload("данные", content.encode() if isinstance(content, str) else content),
            parameters={"participant": self.member.participant.code, "quantity": quantity}
            | parameters,
            user=self.member.user,
            now=NOW,
        )

    def stored(self, source="", quantity=Quantity.METERED):
        """July's readings, by the hour's offset in the month."""
        scope = Scope(self.member.participant)
        found = readings(scope, self.gtp, source or self.gtp.code, quantity, JULY)
        return {hour - JULY.first: reading for hour, reading in found.items()}

    def map(self, code, channel="01", sign=1, **more):
        defaults = {"target": self.gtp.code, "first_day": JULY.first.day, "actor": self.member.user}
        return points.add_point(
            gtp=self.gtp, code=code, channel=channel, sign=sign, now=NOW, **defaults | more
        )

    def set_base(self, value="35", month="2024-07"):
        return restrictions.enter_restriction(
            gtp=self.gtp,
            month=Month.parse(month),
            value_mw=Decimal(value),
            basis="СО",
            actor=None,
            now=factories.LONG_AGO,
        )

    def case(self, slug="restriction", period=JULY, code=""):
        return selectors.case_for(
            participant=self.member.participant,
            flow=all_flows()[slug],
            code=code or self.gtp.code,
            period=period,
            today=NOW.date(),
        )

    def calculate(self, snapshot=DECLARED, slug="restriction", period=JULY, code=""):
        flow, case = all_flows()[slug], self.case(slug, period, code)
        upload = Upload("книга.xlsx", write_book(flow, case, flow.to_book(snapshot, case)))
        return calculate(
            member=self.member,
            flow=flow,
            code=code or self.gtp.code,
            period=period,
            upload=upload,
            now=NOW,
        )

    def transfer(self, day):
        """The same ГТП, as its new holder sees it."""
        successor = factories.member()
        register.transfer_gtp(
            gtp=self.gtp,
            from_holder=self.member.participant,
            to_holder=successor.participant,
            effective_on=day,
            basis=register.Basis("Продажа"),
            actor=None,
            now=NOW,
        )
        return Plant(successor, self.gtp)


def plant(station_type="thermal", installed_mw=300, **more):
    member = factories.member()
    station = register.register_station(
        name="Станция", type=station_type, region="", actor=None, now=factories.LONG_AGO
    )
    names = ("Блок-1", "Блок-2")
    gtp = factories.gtp(
        member.participant,
        station=station,
        installed_mw=Decimal(installed_mw),
        units=tuple(register.UnitDetails(name, "gas", Decimal(installed_mw) / 2) for name in names),
        gems=tuple(register.GemDetails((name,), "block") for name in names),
        **more,
    )
    return Plant(member, gtp)
