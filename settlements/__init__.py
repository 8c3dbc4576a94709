"""Calculators, parameters, runs, the ledger and reports."""
