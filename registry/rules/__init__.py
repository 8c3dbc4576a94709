"""Pure rules of the register. No database, no clock, no files."""
