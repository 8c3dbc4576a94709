from django.db import models


class Fingerprint(models.Model):
    """Something on which all processes of an installation must agree."""

    name = models.CharField(max_length=100, primary_key=True)
    value = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.name
