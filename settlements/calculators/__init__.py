"""Pure, exact calculators. No database, no clock, no files."""
