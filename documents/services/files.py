import logging

from django.core.files.storage import default_storage

from core.files import Upload
from documents import storage
from documents.models import StoredFile

logger = logging.getLogger(__name__)


def store_file(upload: Upload) -> StoredFile:
    """Once for each content. The name is the caller's to keep."""
    return store_bytes(upload.content)


def store_bytes(content: bytes) -> StoredFile:
    digest = storage.sha256(content)
    if known := StoredFile.objects.filter(pk=digest).first():
        if storage.read(known.location) != content:
            # Whoever brings the right bytes must not be tied to a lost or damaged copy.
            logger.warning("Stored file %s was missing or altered, and is restored", digest)
            default_storage.delete(known.location)
            storage.write(known.location, content)
        return known
    location = storage.new_location(digest)
    storage.write(location, content)
    stored, created = StoredFile.objects.get_or_create(
        sha256=digest, defaults={"size": len(content), "location": location}
    )
    if not created:
        default_storage.delete(location)
    return stored
