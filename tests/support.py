"""Helpers that tests of every package share."""

import json
import os
import re
from decimal import Decimal
from pathlib import Path

import pytest

from core import jsonio
from orem.cli import main

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"


def example(name):
    return jsonio.loads((EXAMPLES / f"{name}.json").read_bytes())


def sample(path):
    """A third-party file that the project may not carry, found through OREM_SAMPLES."""
    folder = os.environ.get("OREM_SAMPLES")
    if not folder:
        pytest.skip("OREM_SAMPLES does not name the folder of third-party samples")
    return Path(folder) / path


def run_json(capsys, *arguments):
    """Runs `orem ... --json` and returns its exit status and one answer for each line."""
    status = main([*map(str, arguments), "--json"])
    return status, [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def assert_matches(actual, expected, path="result"):
    """Decimals compare by value, and the result may hold more keys than are expected."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_matches(actual[key], value, f"{path}.{key}")
    elif isinstance(expected, list):
        assert len(actual) == len(expected), path
        for index, pair in enumerate(zip(actual, expected, strict=True)):
            assert_matches(*pair, f"{path}[{index}]")
    elif isinstance(expected, str) and re.fullmatch(r"-?\d+(\.\d+)?", expected):
        assert isinstance(actual, str | Decimal), path
        assert Decimal(actual) == Decimal(expected), path
    else:
        assert jsonio.plain(actual) == expected, path
