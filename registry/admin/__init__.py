from registry.admin import acts, gtp, people, rights

__all__ = ["acts", "gtp", "people", "rights"]
