import random
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import plain_capacity
from benchmarks.market import Size, market
from core import jsonio
from settlements.calculators.capacity import CALCULATOR
from tests.support import assert_matches

markets = st.builds(
    market,
    st.builds(Size, st.integers(4, 40), st.integers(1, 6), st.integers(4, 20), st.integers(1, 7)),
    seed=st.integers(0, 10**6),
    month=st.sampled_from(["2024-01", "2025-05", "2025-06", "2026-01", "2026-12", "2027-02"]),
)
quick = settings(max_examples=40, derandomize=True, deadline=None)


@quick
@given(markets)
def test_the_result_is_that_of_the_plain_script(snapshot):
    assert_matches(CALCULATOR.run(snapshot), plain_capacity.settle(snapshot))


@quick
@given(markets)
def test_each_supplier_gets_its_amount_and_no_share_is_negative(snapshot):
    result = CALCULATOR.run(snapshot)

    balance = Counter()
    for row in result["generators"]:
        balance[row["zone"], row["contract"], row["participant"]] += row["amount"]
    for line in result["lines"]:
        balance[line["zone"], line["contract"], line["supplier"]] -= line["amount"]
        assert min(line["amount"], *line["advances"]) >= 0
        assert line["final"] + sum(line["advances"]) == line["amount"]
    assert not any(balance.values())


@quick
@given(markets, st.integers())
def test_the_order_of_the_input_does_not_matter(snapshot, seed):
    expected = jsonio.dumps(CALCULATOR.run(snapshot))

    for rows in ("generators", "consumers", "surcharges"):
        random.Random(seed).shuffle(snapshot[rows])

    assert "".join(jsonio.stream(CALCULATOR.run(snapshot))) == expected


@quick
@given(markets)
def test_two_stages_give_what_one_does(snapshot):
    advance = jsonio.plain(CALCULATOR.run(snapshot | {"stage": "advance"}))

    final = CALCULATOR.run(snapshot | {"published_advances": advance["published_advances"]})

    assert list(final["lines"]) == list(CALCULATOR.run(snapshot)["lines"])
    paid = [line["advances"] for line in final["lines"] if any(line["advances"])]
    assert jsonio.plain(paid) == [line["advances"] for line in advance["lines"]]
