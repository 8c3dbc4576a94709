"""The signed documents of a published run agree with its lines, its pages and one another."""

import io
import re
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone
from pypdf import PdfReader

from core.dates import Month
from core.errors import Refusal
from core.files import Upload
from core.models import Job
from core.numbers import parse_decimal
from core.tables import read_sheets
from documents.selectors import checked_signatures, documents_for
from registry.models import Notification
from registry.rules.vocabulary import GtpKind
from settlements import selectors
from settlements.calculators.capacity.vocabulary import Stage
from settlements.models import Auction, ConsumerVolume, GeneratorVolume, Standing
from settlements.outputs import issuing, report
from settlements.outputs.registers import clearing_register, participant_register
from settlements.outputs.statements import delivery_report, statement
from settlements.payments import Payment, differences
from tests import factories
from tests.settlements import months
from tests.support import run_json

pytestmark = pytest.mark.django_db
OCTOBER, DUE = Month(2025, 10), date(2025, 11, 21)


@pytest.fixture
def seller():
    """It sells 99.999 MW for 19 999 800 ₽, to itself and two others in the ratio 1 : 2 : 4.

    Advances are 10 000 000 ₽ from each of the three.
    """
    seller = factories.participant(code="SELLER01", short_name="=АО «Ток»")
    gtp = factories.gtp(seller, code="GSELLER1", right_from=date(2020, 1, 1))
    GeneratorVolume.objects.create(month=OCTOBER, gtp=gtp, limit_mw=100, reactive=Decimal("0.001"))
    buyers = seller, factories.participant(code="BUYER001"), factories.participant(code="BUYER002")
    for holder, volume in zip(buyers, (1, 2, 4), strict=True):
        consumer = factories.gtp(holder, kind=GtpKind.CONSUMPTION)
        ConsumerVolume.objects.create(month=OCTOBER, stage="final", gtp=consumer, volume_mw=volume)
    months.prepare(OCTOBER, [gtp])
    return seller


def rows_of(document, title):
    [section] = [section for section in document.sections if section.title == title]
    return [tuple(row) for row in (*section.rows, *filter(None, [section.total]))]


def amounts(*texts):
    return tuple(map(Decimal, texts))


def pdf_text(content):
    return " ".join(
        " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split()
    )


def sheets_of(content):
    return {sheet.name: sheet.rows for sheet in read_sheets(Upload("реестр.xlsx", content))}


def test_a_register_has_each_payment_with_its_own_vat_and_none_to_oneself(seller):
    run = months.settle_month(OCTOBER)

    listed = rows_of(participant_register(run, seller), "Требования")

    assert [(row[0], *row[2:]) for row in listed] == [
        ("KOM-1-SELLER01-BUYER001", DUE, *amounts("-4285771.43", "-857154.29", "-5142925.72")),
        ("KOM-1-SELLER01-BUYER002", DUE, *amounts("1428457.14", "285691.43", "1714148.57")),
        ("Итого", "", *amounts("-2857314.29", "-571462.86", "-3428777.15")),
    ]
    assert rows_of(clearing_register(run), "Платежи")[-1][-3:] == listed[-1][-3:]
    assert rows_of(
        statement(run, seller, selectors.snapshot_of(run)), "Расчёты с покупателями"
    ) == [
        ("КОМ", "1", *amounts("17142685.71", "20000000", "-2857314.29")),
        ("КОМ — самому себе, без платежа", "1", *amounts("2857114.29", "10000000", "-7142885.71")),
        ("Итого", "", *amounts("19999800", "30000000", "-10000200")),
    ]


def test_a_line_that_the_advances_have_paid_in_full_is_in_no_register():
    gtp = factories.gtp(right_from=date(2020, 1, 1))
    months.prepare(OCTOBER, [gtp])
    ConsumerVolume.objects.update(volume_mw=100)

    run = months.settle_month(OCTOBER)

    assert run.line_count == 1
    assert participant_register(run, gtp.holdings.get().holder) is None


def test_form_3_gives_shortfalls_and_delivery_to_three_places(seller):
    run = months.settle_month(OCTOBER)

    form = delivery_report(run, seller, selectors.snapshot_of(run))

    shortfalls, delivery = ([text for text, _ in next(s.shown_rows())][1:] for s in form.sections)
    assert shortfalls == ["0,000", "0,001", "0,000", "0,000", "0,000", "0,000", "0,001"]
    assert delivery == ["100,000", "100,000", "100,000", "0,000", "1", "99,999", "99,999"]


def test_a_corrections_registers_show_the_differences(seller):
    months.settle_month(OCTOBER)
    GeneratorVolume.objects.update(limit_mw=93)  # 1 400 000 ₽ less
    run = months.publish(months.calculate(OCTOBER, Stage.FINAL, reason="Уточнение"))

    changed = rows_of(participant_register(run, seller), "Изменение требований")

    assert [row[-3:] for row in changed] == [
        (-400_000, -80_000, -480_000),
        (-800_000, -160_000, -960_000),
        (-1_200_000, -240_000, -1_440_000),
    ]
    assert rows_of(clearing_register(run), "Изменения")[-1][-1] == -1_440_000


def test_differences_pair_payments_in_any_order_and_keep_the_unpaired():
    def paid(**kopecks):
        return [Payment("1", "kom", "S", buyer, DUE, n, n // 5) for buyer, n in kopecks.items()]

    found = differences(paid(a=100, b=200, new=50), paid(gone=10, b=200, c=5, a=75))

    assert sorted(found) == paid(a=25, c=-5, gone=-10, new=50)


def test_publication_issues_signed_documents_that_agree_with_the_page(
    seller, operator_key, client_of, tmp_path, capsys
):
    Auction.objects.update(standing=Standing.ILLUSTRATIVE)
    member = factories.member(seller)
    months.publish(months.calculate(OCTOBER, Stage.ADVANCE))
    Job.objects.filter(name=issuing.announce_run.name).delete()
    run = months.publish(months.calculate(OCTOBER, Stage.FINAL))
    with pytest.raises(Refusal, match="ещё готовятся"):
        issuing.export_run(run=run, actor=run.author, now=timezone.now())

    for _ in range(2):  # as after a worker that died before it could say that it had finished
        Job.objects.update(state=Job.State.QUEUED)
        factories.run_jobs()

    assert Job.objects.filter(name=issuing.issue_documents.name).count() == 4
    issued = {(d.code, d.recipient and d.recipient.code, d.format): d for d in documents_for(run)}
    assert len(issued) == documents_for(run).count() == 2 * (3 + 2 + 2 + 1)
    for document in issued.values():
        assert [found["valid"] for _, found in checked_signatures(document, timezone.now())] == [
            True
        ]
        if document.format == "PDF":
            assert "по условным ценам" in pdf_text(document.file.read())

    pdf, xlsx = (issued["OREM_FINAL_REGISTER", "SELLER01", kind] for kind in ("PDF", "XLSX"))
    rows = sheets_of(xlsx.file.read())["Требования"]
    assert [parse_decimal(row[-1]) for row in rows[-3:]] == [
        *amounts("-5142925.72", "1714148.57", "-3428777.15")
    ]
    assert any("по условным ценам" in str(row[0]) for row in rows if row)
    assert re.search("−5 142 925,72 .* 1 714 148,57 .* −3 428 777,15", pdf_text(pdf.file.read()))
    assert xlsx.file_id in pdf_text(pdf.file.read())
    page = client_of(member).get("/settlements/2025-10/", follow=True)
    for shown in " ".join(page.text.split()), pdf_text(pdf.file.read()):
        assert re.search("[> ]5 142 925,72.*[> ]1 714 148,57", shown)  # to pay, and to receive

    bought = issued["OREM_STATEMENT", "BUYER001", "PDF"].file.read()
    assert not re.search("GSELLER1|99,999|BUYER002", pdf_text(bought))
    told = Notification.objects.get(user=member.user)
    assert (told.title, told.url) == (
        "Опубликован итоговый расчёт № 2 за октябрь 2025",
        "/settlements/2025-10/",
    )

    def exported(**scope):
        archive = issuing.export_run(run=run, actor=run.author, now=timezone.now(), **scope)
        (tmp_path / "run.zip").write_bytes(archive.content)
        return zipfile.ZipFile(tmp_path / "run.zip")

    own = [
        name for name in exported(participant=seller).namelist() if name.startswith(("doc", "att"))
    ]
    assert ["SELLER01" in name for name in own] == [True] * 6
    whole = exported()
    assert whole.read("attachments/snapshot.json").decode() == run.data.snapshot
    assert run_json(capsys, "verify", tmp_path / "run.zip")[0] == 0


def test_a_long_listing_is_whole_in_the_workbook_and_summed_in_the_pdf(seller, monkeypatch):
    monkeypatch.setattr(report, "PRINTED_ROWS", 3)
    run = months.publish(months.calculate(OCTOBER, Stage.ADVANCE))

    printed, sheets = (
        pdf_text(clearing_register(run).pdf("0")),
        sheets_of(clearing_register(run).workbook()),
    )

    assert "KOM-1" not in printed
    assert re.search("Строк: 4.* Итого 20 000 000,00 4 000 000,00 24 000 000,00", printed)
    assert [row[-1] for row in sheets["Платежи"][-5:]] == [6_000_000] * 4 + [24_000_000]
    assert ["SELLER01", "=АО «Ток»", 0, 24_000_000] in map(list, sheets["Итоги участников"])
