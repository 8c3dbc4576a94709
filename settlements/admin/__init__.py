from settlements.admin import inputs, months, parameters, runs

__all__ = ["inputs", "months", "parameters", "runs"]
