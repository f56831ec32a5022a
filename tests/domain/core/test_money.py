from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.core.money import cents, split


@pytest.mark.parametrize(
    ("exact", "rounded"), [("0.125", "0.13"), ("-0.125", "-0.13"), ("-0.004", "0.00"), ("7", "7.00")]
)
def test_cents_round_half_away_from_zero(exact, rounded):
    assert str(cents(Decimal(exact))) == rounded


@given(
    st.decimals(-(10**9), 10**9, places=2),
    st.dictionaries(st.sampled_from("ABCDE"), st.decimals("0.001", 1, places=3), min_size=1),
)
def test_a_split_loses_no_cent_is_fair_to_a_cent_and_mirrors_its_negative(amount, shares):
    parts = split(amount, shares)
    assert sum(parts.values()) == amount
    assert all(
        abs(part - amount * shares[name] / sum(shares.values())) < Decimal("0.01") for name, part in parts.items()
    )
    assert split(-amount, shares) == {name: -part for name, part in parts.items()}
