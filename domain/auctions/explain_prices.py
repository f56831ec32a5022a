"""Why a path has its price in a round, from its points' prices down to the limits that bind (19.9.5)."""

from collections.abc import Iterator
from typing import NamedTuple

from domain.auctions.events import RoundCleared, RoundPublished, RoundRepriced
from domain.auctions.limit_names import LimitNames, networks_cleared_on
from domain.auctions.priced_rounds import PricedRound
from domain.auctions.state import Auctions
from domain.core.api import Books, Line, Record, Remark, Review, Term, dollars
from domain.network.state import Points
from domain.network.study import current_model, limit_name, network_on
from solver.api import Limit, Stretch, Study

# A smaller part of a price is rounding error.
NO_PRICE = 1e-7


class PricePart(NamedTuple):
    """This is what one binding limit adds to a path's price."""

    limit: Limit
    shift_factor: float

    @property
    def price(self) -> float:
        return self.limit.shadow_price * self.shift_factor


def priced_under_review(result: Review) -> PricedRound:
    event = result.record.event
    auction = result.ledger[Auctions].named(event.auction)
    return PricedRound(auction, event, result.record.position, result.ledger[Points])


def price_workings(result: Review, poi: str, pow: str, term: Term) -> Iterator[Line]:
    priced = priced_under_review(result)
    event = priced.result
    if isinstance(event, RoundPublished):
        text = f"The price is as published; the round's latest report is {event.source}, SHA-256 {event.digest}."
        yield Remark(text, cites=[priced.position])
        return
    periods = [each.term for each in event.prices if term.covers(each.term)]
    for period in periods:
        at_pow = f"{priced.points.name(pow)} {dollars(priced.point_price(pow, period))}"
        at_poi = f"{priced.points.name(poi)} {dollars(priced.point_price(poi, period))}"
        price = dollars(priced.path_price(poi, pow, period))
        yield Remark(f"The price for {period} is {at_pow} less {at_poi} = {price} a MW.", cites=[priced.position])
    if len(periods) > 1:
        yield f"The periods add up to {dollars(priced.path_price(poi, pow, term))} a MW (19.9.5)."
    if isinstance(event, RoundCleared):
        yield from _binding_limits(result.ledger, result.record, poi, pow, term)
    elif isinstance(event, RoundRepriced):
        yield "These prices were corrected by hand, so no binding limits stand behind them."
    else:
        yield "The round was cleared elsewhere, so the ledger does not know the limits behind its prices."


def _binding_limits(books: Books, result: Record[RoundCleared], poi: str, pow: str, term: Term) -> Iterator[Line]:
    event = result.event
    parts = [part for part in _price_parts(books, result, poi, pow, term) if abs(part.price) > NO_PRICE]
    if not parts:
        yield "No binding limit bears on this path, and an uncongested path costs nothing."
        return
    heading = "It is the sum, over the binding limits, of shadow price x the flow of one MW on the path (19.9.5):"
    yield Remark(heading, network=True, cites=event.network_positions)
    names = LimitNames(books, result)
    for part in sorted(parts, key=lambda part: -abs(part.price)):
        limit = part.limit
        where = f"{limit_name(limit)}, limit {limit.limit_mw:,.6g} MW, {event.stretches[limit.stretch].term}"
        product = f"{limit.shadow_price:,.4f} x {part.shift_factor:.6f} = {part.price:,.4f}"
        yield Remark(f"  {where}: {product}{names.legend(limit)}", network=True)


def _price_parts(books: Books, result: Record[RoundCleared], poi: str, pow: str, term: Term) -> list[PricePart]:
    event = result.event
    limits = tuple(each for each in event.certificate.binding if term.covers(event.stretches[each.stretch].term))
    if not limits:
        return []
    path = books[Points].current_path(poi, pow)
    shift_factors = books.services.checker().path_flows(_networks_as_cleared(books, result), limits, *path)
    return [PricePart(limit, factor) for limit, factor in zip(limits, shift_factors, strict=True)]


def _networks_as_cleared(books: Books, result: Record[RoundCleared]) -> Study:
    """Shift factors depend on each stretch's network alone, and not on the rights that were fixed."""
    event = result.event
    loaded = [books.record(position).event for position in event.network_positions]
    names = [each.network for each in loaded]
    networks = networks_cleared_on(books, result)
    return Study(
        networks=tuple(current_model(books, each.model) for each in loaded),
        stretches=tuple(Stretch(network=names.index(network_on(networks, each.start))) for each in event.stretches),
    )
