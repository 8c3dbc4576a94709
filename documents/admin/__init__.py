from documents.admin import archive, keys, trust

__all__ = ["archive", "keys", "trust"]
