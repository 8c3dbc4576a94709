from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "orem.api"
    verbose_name = "API"
