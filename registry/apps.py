from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate

from registry.rules.regions import DEFAULT_REGIONS


class RegistryConfig(AppConfig):
    name = "registry"
    verbose_name = "Реестр"

    def ready(self) -> None:
        post_migrate.connect(self.seed_regions, sender=self)

    def seed_regions(self, *, using: str, **_: Any) -> None:
        """Only an empty table is filled: after that, it is the operator's."""
        region = self.get_model("Region")
        if not region._default_manager.using(using).exists():
            region._default_manager.using(using).bulk_create(
                region(name=name, zone=zone or "") for name, zone in DEFAULT_REGIONS.items()
            )
