"""`orem manage ...`, the same as manage.py."""

import os

from django.core.management import execute_from_command_line


def main(arguments: list[str]) -> int:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "orem.settings")
    execute_from_command_line(["orem manage", *arguments])
    return 0
