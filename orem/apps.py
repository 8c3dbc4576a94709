from importlib import import_module

from django.contrib.admin.apps import AdminConfig


class DeskConfig(AdminConfig):
    """Django's admin as the staff desk."""

    default_site = "core.desk.site.Desk"

    def ready(self) -> None:
        super().ready()
        import_module("orem.celery")  # so that jobs are sent to this project's broker
