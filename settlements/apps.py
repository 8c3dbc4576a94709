from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate, post_save

VAT_RATES = {"2004-01": 18, "2019-01": 20, "2026-01": 22}


class SettlementsConfig(AppConfig):
    name = "settlements"
    verbose_name = "Расчёты за мощность"

    def ready(self) -> None:
        from settlements.services import staleness

        post_migrate.connect(self.seed_vat_rates, sender=self)
        # The register and the calendar lie below this package, and cannot call it.
        post_save.connect(staleness.on_register_change, sender="registry.RegisterChange")
        for signal in post_save, post_delete:
            signal.connect(staleness.on_calendar_change, sender="core.CalendarDay")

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
