"""What a check found."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum

from core.dates import format_moment
from core.jsonio import Json
from documents.signatures.certificates import Certificate


class Status(StrEnum):
    VALID = "valid"
    INVALID = "invalid"
    UNCHECKED = "unchecked"


VERDICTS = {
    Status.VALID: "Подпись верна",
    Status.INVALID: "Проверка не пройдена",
    Status.UNCHECKED: "Проверить не удалось",
}


@dataclass(frozen=True)
class Finding:
    """Its status is what it does to the verdict: a valid one is only a note."""

    code: str
    message: str
    status: Status = Status.INVALID


@dataclass(frozen=True)
class Signer:
    certificate: Certificate
    signed_at: datetime | None
    is_trusted: bool
    is_operator: bool | None

    def as_json(self) -> Json:
        return self.certificate.describe() | {
            "signed_at": self.signed_at and self.signed_at.isoformat(),
            "signed_at_text": self.signed_at and format_moment(self.signed_at),
            "trusted": self.is_trusted,
            "operator": self.is_operator,
        }


@dataclass(frozen=True)
class Report:
    findings: tuple[Finding, ...] = ()
    signers: tuple[Signer, ...] = ()
    # Whether the signature fits the content, whoever made it. None, if that was not reached.
    is_intact: bool | None = None
    # For an export: the report on each signature inside it, by the name of the signed file.
    parts: tuple[tuple[str, "Report"], ...] = ()

    @classmethod
    def failure(cls, code: str, message: str) -> "Report":
        return cls((Finding(code, message),), is_intact=False)

    def __add__(self, other: "Report") -> "Report":
        both = (self.is_intact, other.is_intact)
        return Report(
            tuple(dict.fromkeys(self.findings + other.findings)),
            self.signers + other.signers,
            False if False in both else True if True in both else None,
            self.parts + other.parts,
        )

    @property
    def all_findings(self) -> list[Finding]:
        """What many parts have in common is said once."""
        places: dict[Finding, list[str]] = {}
        for name, part in self.parts:
            for finding in part.findings:
                places.setdefault(finding, []).append(name)
        found = list(self.findings)
        for finding, (first, *others) in places.items():
            if finding not in self.findings:
                place = f"{first} и ещё {len(others)}" if others else first
                found.append(replace(finding, message=f"{place}: {finding.message}"))
        return found

    @property
    def problems(self) -> str:
        found = self.all_findings
        return " ".join(finding.message for finding in found if finding.status is not Status.VALID)

    @property
    def status(self) -> Status:
        found = {finding.status for finding in self.all_findings}
        if Status.INVALID in found:
            return Status.INVALID
        return Status.UNCHECKED if Status.UNCHECKED in found or not self.signers else Status.VALID

    def as_json(self) -> Json:
        def listed(*statuses: Status) -> list[Json]:
            found = (item for item in self.all_findings if item.status in statuses)
            return [{"code": item.code, "message": item.message} for item in found]

        return {
            "status": self.status.value,
            "valid": self.status is Status.VALID,
            "verdict": VERDICTS[self.status],
            "intact": self.is_intact,
            "trusted": bool(self.signers) and all(signer.is_trusted for signer in self.signers),
            "problems": listed(Status.INVALID, Status.UNCHECKED),
            "notes": listed(Status.VALID),
            "signers": [signer.as_json() for signer in self.signers],
            "parts": [{"name": name} | part.as_json() for name, part in self.parts],
        }
