from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate

VAT_RATES = {"2004-01": 18, "2019-01": 20, "2026-01": 22}


class SettlementsConfig(AppConfig):
    name = "settlements"
    verbose_name = "Расчёты за мощность"

    def ready(self) -> None:
        post_migrate.connect(self.seed_vat_rates, sender=self)

    def seed_vat_rates(self, *, using: str, **_: Any) -> None:
        """Only an empty table is filled: after that, it is the operator's."""
        model = self.get_model("VatRate")
        rates = model._default_manager.using(using)
        if not rates.exists():
            source = "Налоговый кодекс РФ, статья 164, пункт 3"
            rates.bulk_create(
                model(first_month=month, percent=percent, source=source, standing="confirmed")
                for month, percent in VAT_RATES.items()
            )
