"""The one check that the portal, the API, submission and `orem check` all run."""

from forms_app.rules import agreement, composition, form_3b1, form_5, form_13zh, links
from forms_app.rules.context import DEFAULT_CONTEXT, Context
from forms_app.rules.engine import Rule, run
from forms_app.rules.findings import Report
from forms_app.rules.parsing import read_package
from forms_app.rules.paths import reading_order

# Each form is checked alone before it is compared with the others.
RULES = tuple(
    declared
    for module in (form_3b1, form_5, form_13zh, links, composition, agreement)
    for declared in vars(module).values()
    if isinstance(declared, Rule)
)


def check_package(data: object, context: Context = DEFAULT_CONTEXT) -> Report:
    """Every finding on a package's JSON, whatever its shape, in the order of the forms."""
    package, unreadable = read_package(data)
    findings = run(RULES, package, context, unreadable)
    return Report(tuple(sorted(findings, key=lambda finding: reading_order(finding.path))))
