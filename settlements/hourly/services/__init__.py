"""Use cases that write: hourly data, measuring points, calculations and restrictions."""
