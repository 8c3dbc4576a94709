import io
from datetime import date

import pypdf
import pytest

from documents import selectors
from tests import factories
from tests.factories import at, run_jobs
from tests.registry.test_rights import act_listing, confirm, sngo

pytestmark = pytest.mark.django_db


def test_a_granted_right_gets_one_signed_notice_that_only_its_holder_sees(client_of, operator_key):
    member = factories.member()
    gtp = sngo(member.participant, name="<b>Северная</b>")
    [right] = confirm(act_listing(gtp, in_force_on=date(2025, 12, 21)))
    run_jobs(at(2025, 12, 27))

    notice = selectors.documents_for(right).get()
    [page] = pypdf.PdfReader(io.BytesIO(notice.file.read())).pages
    text = " ".join(page.extract_text().split())
    assert "Право возникает с 01.02.2026" in text
    assert "<b>Северная</b>" in text
    [signature] = notice.signatures
    assert selectors.check_again(signature, at(2025, 12, 28)).as_json()["status"] == "valid"
    assert notice.download_url in client_of(member).get(f"/gtp/{gtp.code}/").text
    assert client_of(factories.member()).get(notice.download_url).status_code == 404
