from settlements.ledger.services.runs import post_run

__all__ = ["post_run"]
