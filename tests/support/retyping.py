"""Mending an action by reversing what it recorded, and taking it again."""

from tests.support.market import do
from tests.support.mending import Case


def reversal_of(market, name):
    """Reverse the last event of a type."""
    last = [each for each in market.ledger.log.records if type(each.event).__name__ == name][-1]
    return do("reverse", position=last.position, reason="mistyped")


def retyped(before, right, name, after=(), same=lambda market: None, **slip):
    """Give two cases: the action has a slip in it, and it should not have been taken at all."""
    right = {"at": "2017-09-01", **right}
    if slip:
        yield Case(before, [right], [right | slip], lambda market: [reversal_of(market, name), right], after, same)
    yield Case(before, [], [right], lambda market: [reversal_of(market, name)], after, same)
