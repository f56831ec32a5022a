"""Why an unbundled TCC's legs pay what it did."""

from collections.abc import Iterator
from itertools import pairwise

from domain.core.api import Line, Posting, Review, explains
from domain.network.state import Points
from domain.trading.events import TccUnbundled


@explains(TccUnbundled)
def explain_unbundling(event: TccUnbundled, review: Review, posting: Posting | None) -> Iterator[Line]:
    route = [review.ledger[Points].name(point) for point in event.route]
    yield f"Each hour, {' + '.join(f'({pow} - {poi})' for poi, pow in pairwise(route))} = {route[-1]} - {route[0]}"
    yield f"So the legs {', '.join(event.legs)} together pay what {event.tcc} did (19.9.3)."
