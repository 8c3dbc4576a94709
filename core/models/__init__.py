from core.models.audit import AuditEntry
from core.models.calendar import CalendarDay, ConfirmedYear, working_calendar
from core.models.counter import Counter, next_number
from core.models.job import Job
from core.models.user import User, signed_in

__all__ = [
    "AuditEntry",
    "CalendarDay",
    "ConfirmedYear",
    "Counter",
    "Job",
    "User",
    "next_number",
    "signed_in",
    "working_calendar",
]
