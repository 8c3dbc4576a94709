from django.apps import AppConfig


class LedgerConfig(AppConfig):
    name = "settlements.ledger"
    verbose_name = "Учёт обязательств"
