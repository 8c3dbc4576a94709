import io
import re
import subprocess
import zipfile

import pytest

from core.errors import Refusal
from core.files import Upload
from core.roles import StaffRole
from documents.selectors import documents_for, installation_trust, visible_to
from documents.signatures.cms import Demands
from documents.signatures.report import Status
from documents.signatures.verify import verify
from forms_app import services
from forms_app.excel import read_package_file
from forms_app.printing import services as printing
from forms_app.rules import parse_package
from tests import factories
from tests.documents.pki import require
from tests.documents.support import blank_pdf
from tests.forms_app import applications
from tests.forms_app.applications import NOW
from tests.forms_app.packages import KOM, SNGO, changed
from tests.forms_app.printing.pdfs import pages_of, text_of

pytestmark = pytest.mark.usefixtures("operator_key")


def status_of(name, content):
    return verify(Upload(name, content), None, Demands(installation_trust(), NOW)).status


def test_a_submission_is_archived_once_signed_and_exported(tmp_path):
    member = factories.member()
    application = applications.draft(member)
    applications.attach(application, member, "схема.pdf", blank_pdf())
    revision = applications.submit(application, member)
    with pytest.raises(Refusal, match="ещё готовятся"):
        printing.export_application(application=application, actor=member.user, now=NOW)
    factories.run_jobs(NOW)
    printing.register_forms(revision=revision, now=NOW)

    spreadsheet, *pdfs = documents = list(documents_for(revision, member.participant))
    assert [(each.code, each.format) for each in documents] == [
        ("GTP_FORMA13J_WEB", "XLSX"),
        ("GTP_FORMA3B1_WEB", "PDF"),
        ("GTP_GEM_WEB", "PDF"),
        ("GTP_FORMA13J_WEB", "PDF"),
        ("OREM_INVENTORY", "PDF"),
    ]
    assert {each.retention_years for each in documents} == {None}
    assert visible_to(factories.staff(StaffRole.REVIEWER)).count() == 5
    assert visible_to(factories.member().user).count() == 0
    filed = read_package_file(Upload("13Ж.xlsx", spreadsheet.file.read()))
    assert parse_package(filed.data).forms_13zh == parse_package(SNGO).forms_13zh
    assert {status_of(each.filename, each.file.read()) for each in pdfs} == {Status.VALID}

    archive = printing.export_application(application=application, actor=member.user, now=NOW)
    assert status_of("архив.zip", archive) is Status.VALID
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        assert opened.read("attachments/ред. 1 схема.pdf") == blank_pdf()
        assert sum(name.startswith("documents/") for name in opened.namelist()) == 5

    *forms, inventory = (pages_of(each.file.read()) for each in pdfs)
    assert "Заявление № 2025-0001, редакция 1. Зарегистрировано 10.06.2025" in " ".join(forms[0])
    counts = re.findall(r"GTP_\w+ (\d+)", inventory[0])
    assert counts == [str(len(pages)) for pages in forms]
    assert f"Всего документов: 4. Листов: {sum(map(len, forms)) + 1}." in inventory[0]
    require("pdfsig")
    (tmp_path / "form.pdf").write_bytes(pdfs[0].file.read())
    said = subprocess.run(["pdfsig", "-nocert", "form.pdf"], cwd=tmp_path, capture_output=True)
    assert b"Signature is Valid" in said.stdout
    assert b"Total document signed" in said.stdout


def test_form_3b1_states_the_inventorys_true_length_in_the_edition_of_its_date():
    member = factories.member()
    application = applications.draft(member, changed(KOM, {"date": "2025-05-22"}))
    for number in range(25):
        applications.attach(application, member, f"чертёж {number}.dwg")
    revision = applications.submit(application, member)
    factories.run_jobs(NOW)
    main, _, inventory = (each.file.read() for each in documents_for(revision))
    sheets = len(pages_of(inventory))
    assert sheets > 1
    assert f"опись направляемых документов, на {sheets} л. в 1 экз." in text_of(main)
    assert "или объекта СНГО" not in text_of(main)


def test_form_13zh_from_physical_media_has_its_own_code():
    participant = factories.participant()
    application = services.enter_from_media(
        participant=participant,
        data=applications.own(SNGO, participant),
        source=Upload("пакет.json", b"{}"),
        received_on=NOW.date(),
        user=factories.staff(StaffRole.REVIEWER),
        now=NOW,
    )
    factories.run_jobs(NOW)
    documents = documents_for(application.submitted).filter(kind="Форма 13Ж")
    assert [each.code for each in documents] == ["GTP_FORMA13J_MED"] * 2
    assert "на материальном носителе 10.06.2025" in text_of(documents[1].file.read())
