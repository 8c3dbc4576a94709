from core.jobs import periodic
from settlements.ledger.services.reports import start_due_reports

periodic(start_due_reports)
