from django.apps import AppConfig


class HourlyConfig(AppConfig):
    name = "settlements.hourly"
    verbose_name = "Почасовые расчёты"
