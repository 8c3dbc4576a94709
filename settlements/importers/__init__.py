from settlements.importers import contracts, first_load, monthly, unit_states

__all__ = ["contracts", "first_load", "monthly", "unit_states"]
