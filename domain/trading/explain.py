"""Why an unbundled TCC's legs pay what it did, and who pays for a retirement."""

from collections.abc import Iterator
from itertools import pairwise

from domain.core.api import Line, Posting, Remark, Review, dollars, explains, split
from domain.holdings.events import TccRetired, TccUnbundled
from domain.holdings.explain import explain_movements
from domain.network.state import Points
from domain.trading.retirements import retirement_payment


@explains(TccUnbundled)
def explain_unbundling(event: TccUnbundled, review: Review, posting: Posting | None) -> Iterator[Line]:
    route = [review.ledger[Points].name(point) for point in event.route]
    yield f"Each hour, {' + '.join(f'({pow} - {poi})' for poi, pow in pairwise(route))} = {route[-1]} - {route[0]}"
    yield f"So the legs {', '.join(event.legs)} together pay what {event.tcc} did (19.9.3)."


@explains(TccRetired)
def explain_retirement(event: TccRetired, review: Review, posting: Posting | None) -> Iterator[Line]:
    amount = retirement_payment(event.mw, event.price)
    yield f"The holder is paid {event.mw} MW x {dollars(event.price)} = {dollars(amount)} for the MW that end."
    total_shares = sum(event.funded_by.values())
    for funder, part in split(amount, event.funded_by).items() if amount else ():
        share = f"{event.funded_by[funder]} / {total_shares}"
        yield Remark(f"{funder} pays {share} of that, by largest remainder: {dollars(part)}.", only_for=[funder])
    yield from explain_movements(event, review, None)
