from orem.api.idempotency import forget_old_answers  # noqa: F401
