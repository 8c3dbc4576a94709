"""What every other package stands on: exact numbers, dates, tables, the audit log, jobs."""
