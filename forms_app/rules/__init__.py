"""Forms 3Б1, 5 and 13Ж and their rules. No database, no clock, no files."""

from forms_app.rules.checking import check_package
from forms_app.rules.completion import complete
from forms_app.rules.context import Context, Edition, edition_on
from forms_app.rules.findings import Finding, Report, Severity
from forms_app.rules.labels import label_for
from forms_app.rules.package import Package
from forms_app.rules.parsing import parse_package

__all__ = [
    "Context",
    "Edition",
    "Finding",
    "Package",
    "Report",
    "Severity",
    "check_package",
    "complete",
    "edition_on",
    "label_for",
    "parse_package",
]
