"""Help puts the everyday work first, and can be read without a glossary."""

import re

import pytest

from ledger.inputs.abbreviations import ABBREVIATIONS

# These are the names of products and standards.
NAMES = {"MATPOWER", "PSS", "SHA"}


@pytest.fixture(params=["apply", "report"])
def listing(request, tccledger):
    """Give the list that follows the command's own options."""
    text = tccledger(request.param, "--help").out
    return text[re.search(r"^.+\n---+\n", text, re.MULTILINE).start() :]


def test_the_long_term_rights_come_last(listing):
    headings = re.findall(r"^(.+)\n---+$", listing, re.MULTILINE)
    long_term = [each for each in headings if each.startswith("Long-term rights")]
    assert len(long_term) == 3
    assert headings[-3:] == long_term
    assert "Auctions" in headings


def test_each_abbreviation_is_spelt_out_once_where_it_is_first_used(listing):
    text = " ".join(listing.split())
    used = set(re.findall(r"\b([A-Z]{2,})s?\b", text)) - NAMES
    assert sorted(used - ABBREVIATIONS.keys()) == [], "spell it out in ledger/inputs/abbreviations.py"
    for short in used:
        meaning = f"{short}: {ABBREVIATIONS[short]}."
        assert text.count(meaning) == 1
        assert re.search(rf"\b{short}s?\b", text).start() == text.index(meaning)


def test_one_action_comes_with_its_own_abbreviations(tccledger):
    text = tccledger("actions", "convert_etcnl").out
    assert "ETCNL: Existing Transmission Capacity for Native Load." in " ".join(text.split())
    assert "open_auction" not in text
