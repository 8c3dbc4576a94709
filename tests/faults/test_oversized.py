import re

import pytest

from tests.faults.oversized import CASES, attempt


@pytest.mark.parametrize("name", CASES)
def test_an_oversized_file_is_refused_within_a_gigabyte(name, tmp_path):
    outcome = attempt(name, tmp_path)
    assert "Traceback" not in outcome.output
    assert outcome.status in (1, 2)
    assert re.search(CASES[name][2], outcome.output)
