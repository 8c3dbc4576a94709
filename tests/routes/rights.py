"""The people who try every route, and the words that the matrix is written in."""

from dataclasses import dataclass, field


def _people(*names):
    return [frozenset({name}) for name in names]


NOBODY = frozenset()
# Not signed in; another company's administrator, who may sign; the owner's former one.
STRANGER, RIVAL, REMOVED = _people("stranger", "rival", "removed")
# The owner's people. The signatory may not edit, and nobody else may sign.
VIEWER, EDITOR, SIGNATORY, MANAGER = _people("viewer", "editor", "signatory", "manager")
REVIEWER, APPROVER, REGISTRAR = _people("reviewer", "approver", "registrar")
ACCOUNTANT, CONTROLLER, ADMINISTRATOR = _people("accountant", "controller", "administrator")

EDITORS = EDITOR | MANAGER
OWNER = VIEWER | SIGNATORY | EDITORS
MEMBERS, ANY_EDITOR = OWNER | RIVAL, EDITORS | RIVAL
STAFF = REVIEWER | APPROVER | REGISTRAR | ACCOUNTANT | CONTROLLER | ADMINISTRATOR
ACTIVE = MEMBERS | STAFF
SIGNED_IN = ACTIVE | REMOVED
EVERYONE = SIGNED_IN | STRANGER


@dataclass(frozen=True)
class Route:
    """An address, in which `{name}` is an object of the world; who reads it; who acts on it.

    Where `act` is None, a POST changes nothing. `data` makes the action valid enough to reach
    a check that lies past the form. `marks` names the tables that reading may write to.
    """

    address: str
    read: frozenset = NOBODY
    act: frozenset | None = None
    data: dict = field(default_factory=dict)
    marks: tuple = ()


def form(address, people, **more):
    return Route(address, people, people, **more)


def button(address, people, **data):
    return Route(address, NOBODY, people, data)


def desk(model, *, read=STAFF, edit=NOBODY, add=None, delete=NOBODY, one=None):
    """The seven routes that Django admin and the desk give each list."""
    root = f"/admin/{model.replace('.', '/')}/"
    row = root + (one or "{first[%s]}" % model) + "/"  # noqa: UP031
    return [
        Route(root, read),
        Route(root + "export.xlsx", read),
        form(root + "add/", edit if add is None else add),
        Route(row, STAFF),  # only redirects to the next
        Route(row + "change/", read, edit or None),
        Route(row + "history/", read),
        form(row + "delete/", delete),
    ]
