from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.module_loading import autodiscover_modules

from core import triggers


class CoreConfig(AppConfig):
    name = "core"
    verbose_name = "Система"

    def ready(self) -> None:
        # SQLite rebuilds a table to alter it and loses its triggers, so they are not migrations.
        pre_migrate.connect(triggers.before_migrate, sender=self)
        post_migrate.connect(triggers.after_migrate, sender=self)
        autodiscover_modules("jobs", "tasks")
