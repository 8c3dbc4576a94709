"""Which form a signature is for. Its content decides; its name only says where to look first."""

from collections.abc import Sequence
from datetime import datetime

from core.errors import InputError
from core.text import fold
from documents.selectors import installation_trust
from documents.signatures.cms import Demands, check_signature
from documents.signatures.envelope import Envelope
from forms_app.models import FrozenFile


def named_after(name: str, forms: Sequence[FrozenFile]) -> list[FrozenFile]:
    """Signing tools add `.sig` to the file's name, or put it in place of the extension."""
    return [form for form in forms if fold(form.filename.rpartition(".")[0]) in fold(name)]


def match(
    name: str, envelopes: list[Envelope], forms: Sequence[FrozenFile], now: datetime
) -> FrozenFile | None:
    demands = Demands(installation_trust(), now)
    for form in dict.fromkeys((*named_after(name, forms), *forms)):
        report = check_signature(form.file.read(), envelopes, demands)
        if report.is_intact:
            return form
        if report.is_intact is None:  # it could not be checked, against any form
            raise InputError(" ".join(finding.message for finding in report.findings).rstrip("."))
    return None
