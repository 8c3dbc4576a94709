from settlements.ledger.models.entries import CESSION, Contract, Creditor, Entry, Posting
from settlements.ledger.models.purchases import MonthlyPurchase
from settlements.ledger.models.reports import Report

__all__ = ["CESSION", "Contract", "Creditor", "Entry", "MonthlyPurchase", "Posting", "Report"]
