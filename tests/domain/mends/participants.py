"""Mending registrations and non-disclosure agreements."""

from domain.auctions.orders import standings
from domain.participants.agreements import has_nda
from tests.support.market import bid, clear, do, line, monthly_auction, parties
from tests.support.mending import Case, mending

SIGNED = do("record_nda", participant="A")
ENDED = do("end_nda", participant="A", reason="a slip")


def agreements(market):
    return [has_nda(market.books(), name) for name in "AB"]


@mending
def register_participant():
    def registered(**fields):
        return parties("A", **{"credit_limit": 500, **fields})

    auction = [monthly_auction(), bid("A", 60, 5), bid("A", 30, 9), bid("A", 20, 8), bid("B", 100, 4), clear()]
    mistakes = registered(credit_limit=5000), registered(credit_limit=50), registered(signed_statement=False), []
    for wrong in mistakes:
        for after in (auction, auction[:-1]):
            yield Case(
                before=[*parties("B"), line(100)],
                right=registered(),
                wrong=wrong,
                after=after,
                mend=lambda market: registered(reason="a slip", at="2017-09-03"),
                same=statuses,
            )


def statuses(market):
    return [each.status for each in standings(market.books(), "T", "1").values()]


@mending
def record_nda():
    right = [SIGNED | {"participant": "B"}]
    return Case(parties("A B"), right, [SIGNED], mend=lambda market: [ENDED, *right], same=agreements)


@mending
def end_nda():
    return Case([*parties("A B"), SIGNED], [], [ENDED], mend=lambda market: [SIGNED], same=agreements)
