"""Damaged files of each kind that we read: an answer or a clear error, and no forgery passes.

Plain tables, archives and package JSON are fuzzed beside their own tests.
"""

import base64
import io
import re
import zipfile
from datetime import UTC, datetime, time, timedelta
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import jsonio
from core.files import Upload
from documents.signatures import bundle
from documents.signatures.cms import Demands
from documents.signatures.report import Status
from documents.signatures.signing import sign_detached, sign_pdf
from documents.signatures.trust import Trust
from documents.signatures.verify import verify
from forms_app.excel import read_package_file, write_package
from settlements.calculators import metering
from settlements.calculators.flow import filled
from settlements.calculators.flow.blank import write_book
from tests.core.tables.files import zipped
from tests.documents.pki import days_from_now, require
from tests.documents.signatures.test_pades import KEY, NONE_REVOKED, TRUST
from tests.documents.support import blank_pdf
from tests.faults.mutations import EDGES, answered_or_refused, spliced, splices
from tests.forms_app.packages import PGU
from tests.settlements.calculators.metering_files import layout, periods, point
from tests.settlements.calculators.test_flow import OUTAGE, PLANT
from tests.settlements.calculators.workbooks import edited
from tests.support import EXAMPLES, example

TEXTS = [edge for edge in EDGES if isinstance(edge, str) and edge.isprintable()]
PIECES = [text.encode() for text in (*TEXTS, *'<>&"/[]{},;:\n\r\t\0', "&#0;", "\\ud800", "2400")]
CELLS = st.sampled_from(
    [None, True, 0, -1, 0.1, 1e300, "#DIV/0!", "да", "[", time(1), timedelta(1), *TEXTS]
)


def meter(content):
    result = metering.CALCULATOR.run(metering.read(Upload("day", content), {}))
    return jsonio.dumps(result).encode(), list(metering.report(result))


def check(upload):
    return jsonio.dumps(read_package_file(upload).as_json()).encode()


DAY = layout(point("1", periods(range(48), [3])))
HOURS = "Дата;Час;Объём, кВт·ч\n" + "".join(f"01.07.2025;{hour};1,5\n" for hour in range(24))


@pytest.mark.parametrize("sound", [DAY, HOURS.encode()], ids=["80020", "table"])
@given(splices(PIECES))
def test_damaged_hourly_data(sound, changes):
    assert meter(sound)
    with answered_or_refused():
        meter(spliced(sound, changes))


@given(
    st.sampled_from(list(re.finditer(rb'(?<==")[^"]*|(?<=>)\d+', DAY))[:20]),
    st.sampled_from(PIECES),
)
def test_any_value_in_a_sound_80020(place, value):
    with answered_or_refused():
        meter(DAY[: place.start()] + value + DAY[place.end() :])


@given(splices(PIECES))
def test_damaged_package_text(changes):
    sound = (EXAMPLES / "application-combined-cycle.json").read_bytes()
    with answered_or_refused():
        check(Upload("package.json", spliced(sound, changes)))


@cache
def workbook(kind):
    if kind == "package":
        return write_package(PGU), check
    content = write_book(OUTAGE, PLANT, OUTAGE.to_book(example("outage-loss"), PLANT))
    return content, lambda upload: filled.calculate(OUTAGE, PLANT, upload)


@pytest.mark.parametrize("kind", ["package", "calculation"])
@settings(max_examples=8)
@given(
    st.lists(
        st.tuples(st.integers(0, 9999), CELLS | st.sampled_from(["delete_rows", "delete_cols"])),
        min_size=1,
        max_size=6,
    )
)
def test_a_workbook_with_cells_overtyped_and_lines_deleted(kind, edits):
    def overtype(book):
        cells = [cell for sheet in book for row in sheet for cell in row if cell.value is not None]
        for place, value in edits:
            cell = cells[place * 7919 % len(cells)]
            if value in ("delete_rows", "delete_cols"):
                getattr(cell.parent, value)(cell.row if value == "delete_rows" else cell.column)
            else:
                cell.value = value

    content, read = workbook(kind)
    with answered_or_refused():
        read(edited(content, overtype))


@pytest.mark.parametrize("kind", ["package", "calculation"])
@settings(max_examples=8)
@given(st.integers(0, 99), splices(PIECES))
def test_a_workbook_damaged_inside_a_sound_archive(kind, part, changes):
    content, read = workbook(kind)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = sorted(parts)[part % len(parts)]
    with answered_or_refused():
        read(zipped(parts | {name: spliced(parts[name], changes)}))


SIGNING = {"now": days_from_now(-60), "revocations": [NONE_REVOKED]}
DER = [b"\x30\x80", b"\x00\x00", b"\x84\xff\xff\xff\xff", b"\xa0\x00", b"\x06\x00", b"-----", b"="]


def verdict(content, signature=None):
    require("openssl")
    demands = Demands(Trust.read(TRUST), datetime.now(UTC))
    beside = None if signature is None else Upload("file.sig", signature)
    report = verify(Upload("file", content), beside, demands)
    assert jsonio.dumps(report.as_json()).encode()
    return report.status


@cache
def signed(kind):
    if kind == "envelope":
        return sign_detached(b"form", KEY, **SIGNING)
    if kind == "pdf":
        return sign_pdf(blank_pdf(), KEY, stamp=blank_pdf(), **SIGNING)
    files = {bundle.CONTENTS: b'{"signatures": []}', bundle.TRUST: TRUST, "a.txt": b"1"}
    files[bundle.SIGNER] = KEY.certificate.pem
    return bundle.pack(files, lambda manifest: sign_detached(manifest, KEY, **SIGNING))


def test_the_undamaged_signatures_are_valid():
    assert verdict(b"form", signed("envelope")) is Status.VALID
    assert verdict(signed("pdf")) is verdict(signed("export")) is Status.VALID


@pytest.mark.parametrize("wrap", [bytes, base64.encodebytes])
@settings(max_examples=30)
@given(splices(DER))
def test_a_damaged_envelope_signs_no_other_file(wrap, changes):
    with answered_or_refused():
        assert verdict(b"forged", spliced(wrap(signed("envelope")), changes)) is not Status.VALID


@settings(max_examples=20)
@given(splices(PIECES))
def test_a_pdf_damaged_outside_its_signature_is_not_valid(changes):
    def covered(pdf):
        return re.sub(rb"/Contents ?<[^>]{1000,}>", b"", pdf)

    damaged = spliced(signed("pdf"), changes)
    with answered_or_refused():
        assert verdict(damaged) is not Status.VALID or covered(damaged) == covered(signed("pdf"))


@settings(max_examples=40)
@given(splices(PIECES))
def test_a_damaged_export_is_not_valid(changes):
    damaged = spliced(signed("export"), changes)
    with answered_or_refused():
        assert verdict(damaged) is not Status.VALID or damaged == signed("export")


@settings(max_examples=30)
@given(splices(DER))
def test_damaged_certificates_and_revocation_lists(changes):
    for sound in TRUST, KEY.certificate.der, NONE_REVOKED.der:
        with answered_or_refused():
            assert Trust.read(spliced(sound, changes)).pem
