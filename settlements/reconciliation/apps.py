from django.apps import AppConfig


class ReconciliationConfig(AppConfig):
    name = "settlements.reconciliation"
    verbose_name = "Сверка"
