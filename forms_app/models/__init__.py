from forms_app.models.application import Application, Attachment, Channel, Claim, Revision
from forms_app.models.frozen import FrozenFile
from forms_app.models.review import Comment, Event, InternalNote

__all__ = [
    "Application",
    "Attachment",
    "Channel",
    "Claim",
    "Comment",
    "Event",
    "FrozenFile",
    "InternalNote",
    "Revision",
]
