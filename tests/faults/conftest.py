import pytest
from hypothesis import seed, settings

from tests.faults.budget import IS_LONG, SEED

LONG_FACTOR = 10


def pytest_collection_modifyitems(items):
    """The long version gives every Hypothesis test that it runs more examples, and its seed."""
    functions = {item.function for item in items if isinstance(item, pytest.Function)}
    for test in functions if IS_LONG else ():
        # A test's own `@settings` outrank any profile, and only this attribute replaces them.
        if own := getattr(test, "_hypothesis_internal_use_settings", None):
            larger = settings(own, max_examples=own.max_examples * LONG_FACTOR)
            test._hypothesis_internal_use_settings = larger
            seed(SEED)(test)
