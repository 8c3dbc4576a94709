"""The portal's calculations: whatever the catalogue's modules list in `FLOWS`."""

from importlib import import_module

from settlements.calculators import catalogue
from settlements.calculators.flow import Flow


def all_flows() -> dict[str, Flow]:
    modules = map(import_module, catalogue.MODULES.values())
    return {flow.slug: flow for module in modules for flow in getattr(module, "FLOWS", ())}
