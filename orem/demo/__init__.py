"""Invented companies and a year of their market, made through the real services."""
