import io
from decimal import Decimal

import openpyxl
import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from core.errors import Refusal
from core.files import Upload
from core.roles import StaffRole
from registry.models import Membership
from settlements.reconciliation.comparison import against_official
from settlements.reconciliation.figures import PRICE, Subject
from settlements.reconciliation.models import Reconciliation
from settlements.reconciliation.services import reconcile
from tests import factories
from tests.settlements.portal.pages import text, url

HEADER = "Зона;Договор;Поставщик;Покупатель;Стоимость, руб.;Итоговый платеж\n"
OFFICIAL = (
    HEADER + "1;КОМ;SEVER001;ZAVOD001;5 375 400,01;−874 600\n"
    "первая;ДПМ;sever001;ZAVOD001;10;\n"
    "Итого;;;;5 375 410,01;\n"
)


def send(client, address, content, subject="lines", complete=True, name="АТС.csv"):
    content = content.encode("utf-16") if isinstance(content, str) else content
    data = {"subject": subject, "upload": SimpleUploadedFile(name, content), "complete": complete}
    return client.post(address, data, follow=True)


def sheet_of(response):
    return openpyxl.load_workbook(io.BytesIO(response.content)).worksheets[0]


def test_differences_line_by_line_on_the_page_and_as_a_workbook(settled, as_member):
    client = as_member(settled.zavod)

    response = send(client, url("reconcile", settled.final), OFFICIAL, name="=1+1.csv")

    page = text(response)
    assert "2 Строк в файле 3 Строк с расхождениями" in page
    assert "КОМ, зона 1 Стоимость, ₽ 5 375 400,01 5 375 400,00 −0,01" in page
    assert "ДПМ, зона 1 Стоимость, ₽ 10,00 нет строки −10,00" in page
    assert "VOLNA001 КОМ, зона 1 Итоговый платёж, ₽ нет строки −644 255,14" in page
    assert "874 600" not in page
    assert "SBYT0001" not in page
    number = response.context["reconciliation"].pk
    rows = sheet_of(client.get(url("reconciliation-xlsx", settled.final, number))).values
    assert [row[2:] for row in rows if row[1] == "КОМ"] == [
        ("SEVER001", "ZAVOD001", "Стоимость, ₽", 5375400, 5375400.01, -0.01, None),
        ("VOLNA001", "ZAVOD001", "Стоимость, ₽", 3105744.86, None, 3105744.86, "нет в файле"),
        ("VOLNA001", "ZAVOD001", "Итоговый платёж, ₽", -644255.14, None, -644255.14, "нет в файле"),
    ]


def test_the_filled_template_comes_back_and_counts_once(settled, as_member):
    client, address = as_member(settled.zavod), url("reconcile", settled.final)
    sheet = sheet_of(client.get(url("reconcile-template", settled.final, "lines")))
    assert [row[2:5] for row in sheet.values][1:] == [
        ("SEVER001", "ZAVOD001", None),
        ("VOLNA001", "ZAVOD001", None),
    ]
    sheet["E3"], sheet["F3"] = 3105744.86, 1875000
    sheet.parent.save(filled := io.BytesIO())

    for _ in range(2):
        page = text(send(client, address, filled.getvalue(), complete=False, name="сверка.xlsx"))

    assert "1 Строк в файле 0 Строк с расхождениями" in page
    assert Reconciliation.objects.count() == 1
    assert "сверка.xlsx" in text(client.get(address))


def test_anothers_generator_looks_like_one_that_does_not_exist(settled, as_member):
    official = "ГТП;Поставлено, МВт\nGSEVER01;99,5\nGVOLNA01;57,777\nGNOWHERE;57,777\n"

    page = text(
        send(as_member(settled.sever), url("reconcile", settled.final), official, "generators")
    )

    assert "ГТП GSEVER01 Поставлено, МВт 99,500 100,000 +0,500" in page
    for code in ("GVOLNA01", "GNOWHERE"):
        assert f"ГТП {code} Поставлено, МВт 57,777 нет строки" in page


def test_staff_compare_the_whole_market_before_it_is_published(market, client_of):
    client = client_of(factories.staff(StaffRole.CONTROLLER))
    official = "Код ГТП;Стоимость\nGSEVER01;20000000\nGVOLNA01;11555000\n"

    page = text(send(client, url("staff-reconcile", market.final), official, "generators"))

    assert "ГТП GVOLNA01 Стоимость, ₽ 11 555 000,00 11 555 400,00 +400,00" in page
    assert "GSEVER" not in page


def test_advances_are_reconciled_too(market, as_member):
    official = "Зона;Договор;Поставщик;Покупатель;Второй аванс\n1;КОМ;VOLNA001;SBYT0001;1875001\n"

    response = send(
        as_member(market.sbyt), url("reconcile", market.advance), official, complete=False
    )

    assert "Второй аванс, ₽ 1 875 001,00 1 875 000,00 −1,00" in text(response)


@pytest.mark.parametrize(
    ("rows", "messages"),
    [
        (
            "1;КОМ;SEVER001;SBYT0001;1;\n1;КОМ;SEVER001;ZAVOD001;1,001;\n"
            "1;КОМ;VOLNA001;ZAVOD001;1;\n1;ком;VOLNA001;ZAVOD001;2;\n",
            ["не поставщик и не покупатель", "слишком много знаков", "повтор строки 4"],
        ),
        ("1;КОМ;SEVER001;ZAVOD001;;\n", ["нечего сверять"]),
    ],
)
def test_a_bad_file_gets_all_its_problems_and_is_not_kept(settled, as_member, rows, messages):
    page = text(send(as_member(settled.zavod), url("reconcile", settled.final), HEADER + rows))

    assert [message for message in messages if message not in page] == []
    assert not Reconciliation.objects.exists()


def test_who_may_upload_and_who_may_see(settled, as_member, client_of):
    address = url("reconcile", settled.final)
    done = send(as_member(settled.zavod), address, OFFICIAL).context["reconciliation"]
    viewer, other = as_member(settled.zavod, role=Membership.Role.VIEWER), as_member(settled.sever)

    assert send(viewer, address, OFFICIAL).status_code == 403
    assert "АТС.csv" in text(viewer.get(address))
    assert "АТС.csv" not in text(other.get(address))
    for name in ("reconciliation", "reconciliation-xlsx"):
        assert other.get(url(name, settled.final, done.pk)).status_code == 404
    staff = client_of(factories.staff(StaffRole.ACCOUNTANT))
    assert "АО «Завод»" in text(staff.get(url("staff-reconcile", settled.final)))


@pytest.mark.parametrize(
    ("scope", "refusal"),
    [(None, PermissionDenied), ("sever", PermissionDenied), ("zavod", Refusal)],
)
def test_the_service_keeps_the_scope_itself(market, scope, refusal):
    with pytest.raises(refusal):
        reconcile(
            run=market.final,
            participant=scope and getattr(market, scope),
            subject=Subject.LINES,
            upload=Upload("a.csv", OFFICIAL.encode()),
            complete=True,
            user=factories.member(market.zavod).user,
            now=factories.at(2025, 4, 20),
        )


@pytest.mark.parametrize(
    ("official", "agrees"),
    [("276394.74", True), ("276394.743", True), ("276394.742", False), ("276395", False)],
)
def test_a_price_is_compared_to_the_places_given(official, agrees):
    ours, given = [(("G",), [Decimal("276394.742974")])], {("G",): [Decimal(official)]}

    found = against_official(Subject.GENERATORS, [PRICE], ours, given, complete=True)

    assert (found == []) is agrees
