"""The Celery application: `celery -A orem.celery worker`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "orem.settings")

app = Celery("orem")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()
