"""Large files are checked and applied in the background, by the services' own jobs."""

from core.imports.services import apply_batch, check_batch

__all__ = ["apply_batch", "check_batch"]
