"""Hourly data, and the one portal flow for the calculations that run on it."""
