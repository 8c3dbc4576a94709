"""The review desk."""

from forms_app.admin.desk import ApplicationAdmin

__all__ = ["ApplicationAdmin"]
