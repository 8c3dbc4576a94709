"""The register, runs, debt and documents. The market's figures are worked out in its fixture."""

import hashlib
from datetime import date
from decimal import Decimal
from pathlib import Path

from django.conf import settings

from core.roles import StaffRole
from registry.services import gtp as register
from tests import factories
from tests.documents.support import issue
from tests.orem.api.programs import Program, answer, refusal
from tests.settlements.ledger.books import Books

NOT_FOUND = (404, "not_found")


def program_of(participant):
    return Program(factories.member(participant))


def operator():
    return Program(factories.staff(StaffRole.CONTROLLER))


def test_the_register_and_the_rights_follow_the_date_and_the_holder(api, member):
    buyer = factories.participant()
    gtp = factories.gtp(
        member.participant, right_from=date(2021, 3, 1), installed_mw=Decimal("7.5")
    )
    register.transfer_gtp(
        gtp=gtp,
        from_holder=member.participant,
        to_holder=buyer,
        effective_on=date(2022, 1, 1),
        basis=register.Basis("Продажа"),
        actor=None,
        now=factories.LONG_AGO,
    )
    other = factories.gtp()

    def seen(program, on):
        rows = program.all("register/", on=on, limit=1)
        return [(row["code"], row["holder"], row["has_right"]) for row in rows]

    assert seen(api, "28.02.2021") == [(gtp.code, "UDACHAEN", False)]
    assert seen(api, "2021-03-01") == [(gtp.code, "UDACHAEN", True)]
    assert seen(api, "2022-01-01") == seen(api, "2019-12-31") == api.all("rights/") == []
    assert refusal(api.get(f"register/{gtp.code}/")) == NOT_FOUND
    assert api.read(f"register/{gtp.code}/", on="2021-12-31")["installed_mw"] == "7.500"
    assert [right["starts_on"] for right in program_of(buyer).all("rights/")] == ["2021-03-01"]
    assert [row[0] for row in seen(operator(), "2022-01-01")] == sorted([gtp.code, other.code])
    assert [row["code"] for row in operator().all("register/", holder=buyer.code)] == [gtp.code]


def test_a_participant_reads_its_own_lines_of_published_runs(settled):
    zavod, url = program_of(settled.zavod), f"runs/{settled.final.pk}/"

    lines = zavod.all(url + "lines/", limit=1)

    assert [(line["supplier"], line["amount"], line["final"]) for line in lines] == [
        ("SEVER001", "5375400.00", "-874600.00"),
        ("VOLNA001", "3105744.86", "-644255.14"),
    ]
    assert zavod.all(url + "lines/", buyer="SBYT0001") == zavod.all(url + "generators/") == []
    assert "условным ценам" in zavod.read(url)["caveat"]
    [own] = program_of(settled.volna).all(url + "generators/")
    assert (own["gtp"], own["sold_mw"]) == ("GVOLNA01", "57.777")


def test_a_run_is_hidden_from_participants_until_it_is_published(market):
    zavod = program_of(market.zavod)

    assert [run["stage"] for run in zavod.all("runs/")] == ["advance"]
    assert refusal(zavod.get(f"runs/{market.final.pk}/lines/")) == NOT_FOUND
    assert operator().read(f"runs/{market.final.pk}/")["published_at"] is None


def test_a_correction_replaces_the_current_run(corrected):
    [run] = operator().all("runs/", month="2025-03", stage="final", current="true")
    assert (run["id"], run["replaces"]) == (corrected.correction.pk, corrected.final.pk)


def test_the_snapshot_recomputes_to_the_lines_whatever_the_page_size(settled):
    staff, url = operator(), f"runs/{settled.final.pk}/"

    result = answer(staff.post("calculators/capacity/", staff.get(url + "snapshot/").content))

    def figures(lines):
        return [(line["supplier"], line["buyer"], line["amount"], line["final"]) for line in lines]

    assert len(result["lines"]) == 4
    for limit in range(1, 6):
        assert figures(staff.all(url + "lines/", limit=limit)) == figures(result["lines"])


def test_debt_on_a_date_from_both_sides(db):
    books = Books()
    books.owe("1 000 000 000 000,01")
    books.payments("BUY00001;Д-1;20.06.2025;0,02;17")
    buyer = program_of(books.buyer)

    totals = [buyer.read("debt/", on=f"{day}.06.2025")["payable"]["total"] for day in (13, 14, 20)]

    assert totals == ["0.00", "1000000000000.01", "999999999999.99"]
    [owed] = operator().read("debt/", participant="GEN00001")["receivable"]["contracts"]
    assert (owed["counterparty"], owed["number"], owed["debt"]) == ("АО «Сбыт»", "Д-1", totals[2])
    assert refusal(program_of(books.other).get("debt/", participant="BUY00001")) == NOT_FOUND
    assert refusal(operator().get("debt/")) == (400, "bad_input")


def test_documents_with_their_files_and_signatures(api, member, operator_key):
    older = issue(member.participant, b"one", "Первый.xlsx")
    issue(factories.participant())
    newer = issue(member.participant, b"two", "Второй.xlsx")

    assert [each["id"] for each in api.all("documents/", limit=1)] == [newer.pk, older.pk]
    [listed] = api.all("documents/", after=older.pk)
    url = f"documents/{newer.pk}/"
    assert listed["sha256"] == hashlib.sha256(b"two").hexdigest()
    assert api.client.get(f"/api/v1/{url}file/", headers={"Accept": "text/csv"}).content == b"two"
    signature = api.get(f"{url}signatures/{listed['signatures'][0]['id']}/")
    assert signature.content == newer.signatures[0].value.read()


def test_a_lost_file_is_owned_up_to(api, member, operator_key):
    document = issue(member.participant, b"a file that no other test stores")
    Path(settings.MEDIA_ROOT, document.file.location).unlink()

    assert refusal(api.get(f"documents/{document.pk}/file/")) == (503, "file_missing")
