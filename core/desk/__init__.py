"""The staff desk: Django's admin with roles, Russian search and pages that call services."""
