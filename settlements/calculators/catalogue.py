"""Every calculator, by its `orem calc` kind. A module is imported only when it is asked for."""

from importlib import import_module

from core.calculation import Calculator

# Each module defines CALCULATOR. Adding a line here adds the command and the API route.
MODULES = {
    "capacity": "settlements.calculators.capacity",
    "payment-dates": "settlements.calculators.payment_dates",
    "demand": "settlements.calculators.demand",
    "refusal": "settlements.calculators.refusal",
    "trading-right": "registry.rules.trading_right",
    "debt": "settlements.calculators.debt",
    "quarter": "settlements.calculators.quarter",
    "non-price-advances": "settlements.calculators.non_price_advances",
    "metering": "settlements.calculators.metering",
    "restriction": "settlements.calculators.restriction",
    "minimum": "settlements.calculators.minimum",
    "outage-loss": "settlements.calculators.outage_loss",
    "delay-loss": "settlements.calculators.delay_loss",
    "subsidy": "settlements.calculators.subsidy",
}


def calculator(kind: str) -> Calculator:
    found: Calculator = import_module(MODULES[kind]).CALCULATOR
    return found
