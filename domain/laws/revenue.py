"""Law 2, a round pays for itself: the Transmission Owners are never billed for more than rounding (19.9.2)."""

from collections.abc import Iterator, Sequence

from domain.auctions.events import ResidualAllocated
from domain.auctions.funding import rounding_allowance
from domain.core.api import ZERO, Books, Event, Problem, Record, dollars
from domain.laws.results import decided_results


def each_round_pays_for_itself(books: Books, records: Sequence[Record[Event]]) -> Iterator[Problem]:
    """The law holds wherever the fixed rights are feasible."""
    for result in decided_results(books, records):
        entries = (each for each in result.entries if not isinstance(each, ResidualAllocated))
        postings = [posting for entry in entries for posting in entry.postings]
        shortfall = sum((each.amount for each in postings), ZERO)
        if shortfall <= 0 or result.cleared.certificate.exceeded:
            continue
        if shortfall > rounding_allowance(result.priced, result.cleared, postings):
            largest = max(postings, key=lambda each: each.amount)
            yield Problem(
                "not_permitted",
                f"{result.name} would not pay for itself: it would pay out {dollars(shortfall)} more than it takes "
                f"in, and the most, {dollars(largest.amount)}, for {largest.tcc or 'a sale'} (19.9.2)",
            )
