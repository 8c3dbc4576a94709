from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class ImportsConfig(AppConfig):
    name = "core.imports"
    verbose_name = "Загрузка данных"

    def ready(self) -> None:
        autodiscover_modules("importers")
