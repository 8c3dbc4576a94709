"""March 2025 at 200 000 ₽ a MW, with VAT at 20 %.

supplier  MW      buyer     MW      amount          advances      final
SEVER001  100     SBYT0001  73.123  14 624 600.00   6 250 000.00  8 374 600.00
                  ZAVOD001  26.877   5 375 400.00   6 250 000.00   −874 600.00
VOLNA001  57.777  SBYT0001           8 449 655.14   3 750 000.00  4 699 655.14
                  ZAVOD001           3 105 744.86   3 750 000.00   −644 255.14
"""

from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import pytest

from core.dates import Month
from registry.rules.vocabulary import GtpKind
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import ConsumerVolume, GeneratorVolume, Seasonal, Standing
from tests import factories
from tests.settlements import months

MARCH = Month(2025, 3)


@pytest.fixture
def market(db):
    """Its advance run is published, and its final run waits for the controller."""
    names = {"SEVER001": "Север", "VOLNA001": "Волна", "SBYT0001": "Сбыт", "ZAVOD001": "Завод"}
    sever, volna, sbyt, zavod = (
        factories.participant(code=code, short_name=f"АО «{name}»") for code, name in names.items()
    )
    since = date(2020, 1, 1)
    first = factories.gtp(sever, code="GSEVER01", right_from=since)
    second = factories.gtp(volna, code="GVOLNA01", right_from=since, installed_mw=Decimal(60))
    factories.gtp(sever, code="GSEVER02")
    GeneratorVolume.objects.create(month=MARCH, gtp=second, limit_mw="57.777")
    for buyer, volume in ((sbyt, "73.123"), (zavod, "26.877")):
        gtp = factories.gtp(buyer, GtpKind.CONSUMPTION, code=f"P{buyer.code[:7]}")
        ConsumerVolume.objects.create(month=MARCH, gtp=gtp, stage=Stage.FINAL, volume_mw=volume)
    months.prepare(MARCH, [first, second])
    Seasonal.objects.update(standing=Standing.ILLUSTRATIVE, source="Пример для обучения")
    return SimpleNamespace(
        sever=sever,
        volna=volna,
        sbyt=sbyt,
        zavod=zavod,
        advance=months.publish(months.calculate(MARCH, Stage.ADVANCE)),
        final=months.calculate(MARCH, Stage.FINAL),
    )


@pytest.fixture
def settled(market):
    market.final = months.publish(market.final)
    return market


@pytest.fixture
def corrected(settled):
    """GSEVER01 turns out to have delivered 90 MW."""
    GeneratorVolume.objects.filter(gtp__code="GSEVER01").update(limit_mw="90")
    run = months.calculate(MARCH, Stage.FINAL, reason="Уточнён предельный объём")
    settled.correction = months.publish(run)
    return settled


@pytest.fixture
def as_member(client_of):
    return lambda participant, **options: client_of(factories.member(participant, **options))
