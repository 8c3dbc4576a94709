from settlements.ledger.admin import contracts, reports

__all__ = ["contracts", "reports"]
