"""May 2025, in the head: 100 MW at 200 000 ₽ is 20 million, and 24 million with VAT at 20%.

Half is paid in advance, 6 million on each of 14 and 28 May. The rest is due on Monday 23 June.
"""

from datetime import date
from decimal import Decimal

import pytest

from core import audit
from core.dates import Month
from registry.rules.vocabulary import GtpKind
from settlements.calculators.capacity.vocabulary import Stage
from settlements.ledger.models import Contract, Entry
from settlements.ledger.schedule import ReportKind
from settlements.ledger.services import post_run
from settlements.models import Auction, GeneratorVolume, Standing
from tests import factories
from tests.settlements import months
from tests.settlements.ledger.books import JUNE_END, NOW, issue, sheet_of

MAY, NUMBER = Month(2025, 5), "KOM-1-GEN00001-BUY00001"


@pytest.fixture
def generator(books):
    factories.gtp(books.buyer, GtpKind.CONSUMPTION)
    return factories.gtp(books.supplier, right_from=date(2020, 1, 1))


def figures(edition=1):
    """The last row of figures in appendices 6.1, 6.2 and 8."""
    periods = zip(ReportKind, (NOW.date(), JUNE_END, JUNE_END), strict=True)
    documents = [each for kind, day in periods for each in issue(kind, day, edition=edition)]
    return [[row for row in sheet_of(each) if len(row) > 1][-1] for each in documents]


def test_from_a_published_run_through_a_part_payment_to_the_three_appendices(books, generator):
    final = months.settle_month(MAY, [generator], now=NOW)
    post_run(run=final, now=NOW)
    assert list(Entry.objects.order_by("date").values_list("date", "change")) == [
        (date(2025, 5, 14), 6_000_000),
        (date(2025, 5, 28), 6_000_000),
        (date(2025, 6, 23), 12_000_000),
    ]
    assert Contract.objects.get().creditor.participant == books.supplier

    books.payments(
        f"BUY00001;{NUMBER};30.06.2025;15 000 000,01;1", f"BUY00001;{NUMBER};01.07.2025;500;2"
    )
    assert figures() == [
        [NUMBER, 0, 0, 8_999_999.99],
        [1, "АО «Сбыт»", "BUY00001", 0, 0, 8_999_999.99],
        [2025, 2, "BUY00001", "АО «Сбыт»", books.buyer.inn, 24_000_000],
    ]

    # The plant turns out to have delivered 90 MW, which is 2.4 million less with VAT.
    GeneratorVolume.objects.update(limit_mw=Decimal(90))
    months.publish(months.calculate(MAY, Stage.FINAL, reason="Акт СО", now=NOW), now=NOW)
    assert Entry.objects.filter(posting__source="run").count() == 4
    assert [row[-1] for row in figures(edition=2)] == [6_599_999.99, 6_599_999.99, 21_600_000]
    assert list(audit.faults()) == []


def test_a_report_says_when_it_rests_on_illustrative_prices(books, generator):
    months.prepare(MAY, [generator])
    Auction.objects.update(standing=Standing.ILLUSTRATIVE)
    months.settle_month(MAY, now=NOW)
    [document] = issue(ReportKind.STATEMENT, NOW.date())
    assert "по условным ценам" in sheet_of(document)[-1][0]
