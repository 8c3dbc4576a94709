from documents.services.archive import file_document, issue_document
from documents.services.export import export_bundle
from documents.services.files import store_file
from documents.services.keys import ensure_signing_key
from documents.services.signatures import record_signature

__all__ = [
    "ensure_signing_key",
    "export_bundle",
    "file_document",
    "issue_document",
    "record_signature",
    "store_file",
]
