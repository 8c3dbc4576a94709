from importlib import import_module

from django.apps import AppConfig


class DocumentsConfig(AppConfig):
    name = "documents"
    verbose_name = "Документы и подписи"

    def ready(self) -> None:
        import_module("documents.right_notice")  # it listens for granted rights
