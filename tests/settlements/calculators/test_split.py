from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from settlements.calculators.split import Splitter, split


@pytest.mark.parametrize(
    ("amount", "weights", "expected"),
    [
        ("100.00", {"A": 1, "B": 1, "C": 1}, {"A": "33.34", "B": "33.33", "C": "33.33"}),
        ("1.00", {"A": 1, "B": 4, "C": 1}, {"A": "0.17", "B": "0.66", "C": "0.17"}),
        ("0.01", {"B": 1, "A": 1}, {"A": "0.00", "B": "0.01"}),
        ("0.02", dict.fromkeys("ABCD", 1), {"A": "0", "B": "0", "C": "0.01", "D": "0.01"}),
        ("-100.00", {"A": 1, "B": 1, "C": 1}, {"A": "-33.34", "B": "-33.33", "C": "-33.33"}),
        ("9.00", {"A": Decimal("0.5"), "B": Fraction(1, 4), "C": 0}, {"A": 6, "B": 3, "C": 0}),
        ("0.00", {"A": 0}, {"A": "0.00"}),
    ],
    ids=["tie", "largest", "half", "stops at zero", "refund", "any numbers", "nothing"],
)
def test_shares(amount, weights, expected):
    assert split(Decimal(amount), weights) == {key: Decimal(v) for key, v in expected.items()}


@pytest.mark.parametrize("weights", [{}, {"A": 0}, {"A": 2, "B": -1}])
def test_unusable_weights_are_a_fault(weights):
    with pytest.raises(ValueError, match="weight"):
        split(Decimal(1), weights)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    kopecks=st.integers(0, 20) | st.integers(0, 10**14),
    weights=st.lists(st.integers(0, 3) | st.integers(0, 10**9), min_size=1).filter(any),
)
def test_shares_add_up_and_none_is_negative(kopecks, weights):
    splitter = Splitter(dict(enumerate(weights)))
    shares = splitter.shares(kopecks)

    assert sum(shares) == kopecks
    assert min(shares) >= 0
    assert all(weight or not share for weight, share in zip(weights, shares, strict=True))
    assert splitter.rounded(kopecks) == [
        int(Fraction(kopecks * weight, sum(weights)) + Fraction(1, 2)) for weight in weights
    ]
