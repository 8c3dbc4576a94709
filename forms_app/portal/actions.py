"""What the buttons of a form's page do to the draft, once its values are in."""

from dataclasses import dataclass

from core.jsonio import Json
from forms_app.portal.outline import TASK_LIST
from forms_app.portal.page import FormPage
from forms_app.rules import parse_package
from forms_app.rules.editing import add_form_5, add_row, remove
from forms_app.rules.package import Form3B1, Form5
from forms_app.rules.paths import value_at

SAVE, CONTINUE, MERGE = "save", "continue", "merge"


@dataclass(frozen=True)
class Outcome:
    """The draft, the page to show next, and the place on it that takes the focus."""

    data: Json
    page: str
    focus: str = ""


def perform(data: Json, path: str, action: str, argument: str) -> Outcome:
    if value_at(data, path) is None:
        return Outcome(data, TASK_LIST)
    if action in (SAVE, CONTINUE, MERGE):
        return Outcome(data, path)
    page = FormPage(data, path)
    for section in page.sections:
        if action == "add" and section.rows_path:
            added = f"{section.rows_path}[{len(section.rows)}]"
            return Outcome(add_row(data, section.rows_path), path, added)
        if action == "remove" and argument in (row.path for row in section.rows):
            return Outcome(remove(data, argument), path, section.rows_path)
    if action == "add_gem" and isinstance(page.form, Form5):
        if group := page.package.group_of(page.form):
            return Outcome(add_form_5(data, group), f"forms_5[{len(page.package.forms_5)}]")
    elif action == "discard" and may_discard(page):
        return Outcome(remove(data, path), TASK_LIST)
    return Outcome(data, path)


def may_discard(page: FormPage) -> bool:
    """A form that 3Б1 calls for would only come back, blank."""
    form = page.form
    if isinstance(form, Form3B1):
        return False
    if (group := page.package.group_of(form)) is None:
        return True

    def count(data: Json) -> int:
        package = parse_package(data)
        forms = package.forms_5 if isinstance(form, Form5) else package.forms_13zh
        return sum(package.group_of(each) == group for each in forms)

    return count(remove(page.data, form.path)) < count(page.data)
