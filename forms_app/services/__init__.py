"""All that can be done to an application. Each service refreshes the instance it is given."""

from forms_app.services.drafts import (
    attach,
    copy_application,
    create_draft,
    delete_draft,
    detach,
    save_draft,
)
from forms_app.services.review import (
    add_comment,
    add_note,
    assign,
    decide,
    remove_comment,
)
from forms_app.services.steps import InvalidPackage
from forms_app.services.submission import enter_from_media, submit, withdraw

__all__ = [
    "InvalidPackage",
    "add_comment",
    "add_note",
    "assign",
    "attach",
    "copy_application",
    "create_draft",
    "decide",
    "delete_draft",
    "detach",
    "enter_from_media",
    "remove_comment",
    "save_draft",
    "submit",
    "withdraw",
]
