"""How rules are declared and run."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import get_type_hints

from forms_app.rules.context import Context
from forms_app.rules.findings import Finding, Severity
from forms_app.rules.package import Attachment, Form3B1, Form5, Form13Zh, Group, Package


@dataclass(frozen=True)
class Problem:
    """`given` names the other fields that the verdict rests on.

    If one of them or the field itself is already in error, the problem would only echo that
    error, and is dropped.
    """

    path: str
    message: str
    given: Sequence[str] = ()
    severity: Severity | None = None


Check = Callable[..., Iterator[Problem]]


@dataclass(frozen=True)
class Rule:
    code: str
    clause: str
    severity: Severity
    check: Check
    subjects: tuple[type, ...]


def rule(code: str, *, clause: str, severity: Severity = Severity.ERROR) -> Callable[[Check], Rule]:
    """Declares a rule. Its annotations say what it is given: it runs once for each such part."""

    def declare(check: Check) -> Rule:
        subjects = tuple(kind for name, kind in get_type_hints(check).items() if name != "return")
        return Rule(code, clause, severity, check, subjects)

    return declare


def warning(code: str, *, clause: str) -> Callable[[Check], Rule]:
    return rule(code, clause=clause, severity=Severity.WARNING)


def run(
    rules: Iterable[Rule], package: Package, context: Context, found: Iterable[Finding]
) -> list[Finding]:
    """Adds to what reading the package has found. An earlier rule's errors silence later rules."""
    parts: dict[type, Sequence[object]] = {
        Package: [package],
        Context: [context],
        Form3B1: [package.form_3b1],
        Group: package.form_3b1.groups,
        Form5: package.forms_5,
        Form13Zh: package.forms_13zh,
        Attachment: package.attachments,
    }
    findings = list(found)
    in_error = {finding.path for finding in findings if finding.is_error}
    for each in rules:
        new = [
            Finding(
                code=each.code,
                severity=problem.severity or each.severity,
                path=problem.path,
                message=problem.message,
                clause=each.clause,
            )
            for arguments in product(*(parts[subject] for subject in each.subjects))
            for problem in each.check(*arguments)
            if not _is_echo(problem, in_error)
        ]
        findings += new
        in_error.update(finding.path for finding in new if finding.is_error)
    return findings


def _is_echo(problem: Problem, in_error: set[str]) -> bool:
    # A field has one thing wrong with it at a time; a whole row may lack several things.
    is_field = not problem.path.endswith("]")
    return (is_field and problem.path in in_error) or not in_error.isdisjoint(problem.given)
