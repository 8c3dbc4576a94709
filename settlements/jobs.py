from settlements.outputs.issuing import announce_run, issue_documents
from settlements.services.calculation import calculate_run
from settlements.services.staleness import recheck_run

__all__ = ["announce_run", "calculate_run", "issue_documents", "recheck_run"]
