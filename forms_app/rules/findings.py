"""What a check says about a package."""

from dataclasses import asdict, dataclass

from core.choices import Choice
from core.jsonio import Json

REGULATION = "Положение о порядке получения статуса субъекта оптового рынка"


class Severity(Choice):
    ERROR = "error", "Ошибка"
    WARNING = "warning", "Предупреждение"


@dataclass(frozen=True, kw_only=True)
class Finding:
    code: str
    severity: Severity = Severity.ERROR
    path: str
    message: str
    clause: str

    @property
    def is_error(self) -> bool:
        return self.severity == Severity.ERROR

    def as_json(self) -> Json:
        return asdict(self) | {"severity": str(self.severity)}

    @classmethod
    def from_json(cls, data: Json) -> "Finding":
        keys = ("code", "path", "message", "clause")
        return cls(severity=Severity(data["severity"]), **{key: data[key] for key in keys})


@dataclass(frozen=True)
class Report:
    findings: tuple[Finding, ...]

    @property
    def errors(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.is_error)

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if not finding.is_error)

    @property
    def valid(self) -> bool:
        return not self.errors

    def as_json(self) -> Json:
        return {"valid": self.valid, "findings": [finding.as_json() for finding in self.findings]}
