"""E-mail that can be sent twice and still arrive once."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend


def message(*, key: str, to: Sequence[str], subject: str, body: str) -> EmailMessage:
    """Its Message-ID follows from `key`, so a mailbox drops the copy that a retried job sends."""
    name = hashlib.sha256(f"{settings.SECRET_KEY}:{key}".encode()).hexdigest()[:32]
    return EmailMessage(
        subject=" ".join(subject.split()),
        body=body,
        to=to,
        headers={"Message-ID": f"<{name}@{urlsplit(settings.SITE_URL).hostname}>"},
    )


class FolderBackend(BaseEmailBackend):
    """Keeps each message as an .eml file, for an installation with no mail server."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        folder = Path(settings.EMAIL_FILE_PATH)
        folder.mkdir(parents=True, exist_ok=True)
        for email in email_messages:
            content = email.message()
            name = hashlib.sha256(str(content["Message-ID"]).encode()).hexdigest()[:16]
            (folder / f"{name}.eml").write_bytes(content.as_bytes())
        return len(email_messages)
