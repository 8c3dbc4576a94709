from documents.models.archive import Document, Signature, StoredFile
from documents.models.keys import SigningKey, TrustedCertificate, TrustedList

__all__ = ["Document", "Signature", "SigningKey", "StoredFile", "TrustedCertificate", "TrustedList"]
