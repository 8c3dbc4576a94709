import subprocess
import sys

from tests.documents.pki import Holder
from tests.documents.support import blank_pdf
from tests.support import ROOT

READ_THEN_SIGN = """
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

from documents.signatures import keys
from documents.signatures.envelope import read_envelopes

signature, pdf = (Path(name).read_bytes() for name in sys.argv[1:])
read_envelopes(signature)

from documents.signatures.signing import sign_detached, sign_pdf

now = datetime.now(UTC)
dates = {"start": now, "end": now + timedelta(days=1)}
key = keys.new_key(keys.new_root("Root", **dates), organisation="Operator", **dates)
print(len(read_envelopes(sign_detached(b"x", key, now=now))))
print(sign_pdf(pdf, key, stamp=pdf, now=now).count(b"/ByteRange"))
"""


def test_a_fresh_process_that_first_reads_a_signature_can_still_sign(tmp_path):
    signature, pdf = tmp_path / "signature", tmp_path / "pdf"
    signature.write_bytes(Holder.root(tmp_path).issue().sign(b"form"))
    pdf.write_bytes(blank_pdf())
    command = [sys.executable, "-c", READ_THEN_SIGN, signature, pdf]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1\n1\n", "")
