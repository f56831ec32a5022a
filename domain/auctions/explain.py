"""Why a round's charges are what they are, and why a bid won or lost (19.9.5)."""

from collections.abc import Iterator
from decimal import Decimal

from domain.auctions.closing import entries_of
from domain.auctions.events import (
    BidWithdrawn,
    CapacityPaid,
    Order,
    ResidualAllocated,
    RoundCleared,
    RoundPriced,
    RoundPublished,
    RoundRepriced,
    TccAwarded,
)
from domain.auctions.limit_names import LimitNames
from domain.auctions.model import fixed_rights
from domain.auctions.orders import Standing, standings
from domain.auctions.priced_rounds import PricedRound
from domain.auctions.state import Auctions
from domain.core.calendar import Term
from domain.core.errors import Refused
from domain.core.events import Posting
from domain.core.explain import Line, Remark, Review
from domain.core.money import ZERO, cents, dollars, tidy
from domain.network.state import Points
from domain.network.study import limit_name, study_of

RIVALS_SHOWN = 10


def _priced(result: Review) -> PricedRound:
    event, ledger = result.record.event, result.ledger
    return PricedRound(ledger[Auctions].named(event.auction), event, result.record.position, ledger[Points])


def price_workings(result: Review, poi: str, pow: str, term: Term) -> Iterator[Line]:
    """A path's price in a round, from its points' prices down to the limits that bind."""
    priced, event = _priced(result), result.record.event
    if isinstance(event, RoundPublished):
        text = f"The price is as published; the round's latest report is {event.source}, SHA-256 {event.digest}."
        yield Remark(text, cites=[priced.position])
        return
    periods = [each.term for each in event.prices if term.covers(each.term)]
    for period in periods:
        at_pow, at_poi = (f"{priced.points.name(end)} {dollars(priced.point_price(end, period))}" for end in (pow, poi))
        price = dollars(priced.path_price(poi, pow, period))
        yield Remark(f"The price for {period} is {at_pow} less {at_poi} = {price} a MW.", cites=[priced.position])
    if len(periods) > 1:
        yield f"The periods add up to {dollars(priced.path_price(poi, pow, term))} a MW (19.9.5)."
    if isinstance(event, RoundCleared):
        yield from _binding_limits(result, event, poi, pow, term)
    elif isinstance(event, RoundRepriced):
        yield "These prices were corrected by hand, so no binding limits stand behind them."
    else:
        yield "The round was cleared elsewhere, so the ledger does not know the limits behind its prices."


def _binding_limits(result: Review, event: RoundCleared, poi: str, pow: str, term: Term) -> Iterator[Line]:
    limits = tuple(each for each in event.certificate.binding if term.covers(event.stretches[each.stretch].term))
    flows: list[float] = []
    if limits:
        books = result.before
        auction, current = books[Auctions].named(event.auction), books[Points].current
        plan = auction.rounds[event.round].plan
        fixed = fixed_rights(books, auction, plan)
        study = study_of(books, auction.opened.networks, auction.periods(plan), fixed, plan.hours).study
        flows = books.services.checker().path_flows(study, limits, current(poi), current(pow))
    parts = [(limit.shadow_price * flow, limit, flow) for limit, flow in zip(limits, flows, strict=True)]
    parts = sorted((part for part in parts if abs(part[0]) > 1e-7), key=lambda part: -abs(part[0]))
    if not parts:
        yield "No binding limit bears on this path, and an uncongested path costs nothing."
        return
    heading = "It is the sum, over the binding limits, of shadow price x the flow of one MW on the path (19.9.5):"
    yield Remark(heading, network=True, cites=event.network_positions)
    names = LimitNames(result.ledger, event)
    for part, limit, flow in parts:
        where = f"{limit_name(limit)}, limit {limit.limit_mw:,.6g} MW, {event.stretches[limit.stretch].term}"
        product = f"{limit.shadow_price:,.4f} x {flow:.6f} = {part:,.4f}"
        yield Remark(f"  {where}: {product}{names.legend(limit)}", network=True)


def explain_award(event: TccAwarded, review: Review, posting: Posting | None) -> Iterator[Line]:
    value, amount = event.mw * event.price, sum((each.amount for each in event.postings), ZERO)
    verb = "pays" if amount <= 0 else "is paid"
    product = f"{event.mw} MW x {dollars(event.price)} = {dollars(value)}"
    yield f"{product}, so {event.participant} {verb} {dollars(abs(amount))} (19.9.6)."
    yield from price_workings(review.of(event.result), event.poi, event.pow, event.term)


def explain_capacity_payment(event: CapacityPaid, review: Review, posting: Posting | None) -> Iterator[Line]:
    result, lot = review.of(event.result), event.movements[0]
    percent = _priced(result).plan.percent or ZERO
    share_mw = tidy(event.base_mw * percent / 100)
    left = f", of which {event.mw} MW were left" if event.mw != share_mw else ""
    yield f"The round sells {percent}% of the {event.base_mw} MW of {event.tcc} = {share_mw} MW{left}."
    yield f"{event.mw} MW x {dollars(event.price)} = {dollars(event.mw * event.price)} (19.9.2)."
    yield from price_workings(result, lot.poi, lot.pow, lot.term)


def explain_residual(event: ResidualAllocated, review: Review, posting: Posting | None) -> Iterator[Line]:
    revenue: dict[str, Decimal] = {}
    for entry in entries_of(review.ledger, event.auction, event.round, event.result):
        for each in entry.event.postings if not isinstance(entry.event, ResidualAllocated) else ():
            revenue[each.kind] = revenue.get(each.kind, ZERO) - each.amount
    yield f"What the ISO took in, or paid out, in {event.auction} round {event.round}:"
    yield from (f"  {kind}: {dollars(amount)}" for kind, amount in revenue.items())
    yield f"  left over: {dollars(event.residual)}"
    if shares := review.ledger[Auctions].named(event.auction).opened.revenue_shares:
        share, total, amount = shares[event.participant], sum(shares.values()), event.postings[0].amount
        rounding = "" if amount * total == event.residual * share else ", with the odd cents by largest remainder"
        product = f"{dollars(event.residual)} x {share} / {total} = {dollars(amount)}"
        yield f"{event.participant}'s share is {product}{rounding}."
    else:
        yield "The auction has no revenue shares, so all of it stays unallocated."


def explain_result(event: RoundPriced, review: Review, posting: Posting | None) -> Iterator[Line]:
    if isinstance(event, RoundCleared):
        certificate = event.certificate
        value, bound = (dollars(cents(Decimal(each))) for each in (certificate.value, certificate.bound))
        yield Remark(f"The scaling factor is {event.scale} (19.9.7).", cites=event.network_positions, only_for=())
        yield Remark(f"The awards are worth {value} at their bids, and none could be worth over {bound}.", only_for=())
        names = LimitNames(review.ledger, event)
        for limit in certificate.binding:
            facts = f"{limit.flow_mw:,.4f} of {limit.limit_mw:,.6g} MW, shadow price {limit.shadow_price:,.4f}"
            where = f"{limit_name(limit)}, {event.stretches[limit.stretch].term}"
            yield Remark(f"  {where}: {facts}{names.legend(limit)}", network=True)
        for name in certificate.skipped_contingencies:
            yield Remark(f"  the loss of {name} splits the network, and was not tested", network=True, detail=True)
    if (in_force := _priced(review).auction.rounds[event.round].result) != review.record.position:
        yield Remark(f"It has since been replaced by event {in_force}.", cites=[in_force or 0])


def explain_order(event: Order, review: Review, posting: Posting | None) -> Iterator[Line]:
    """What became of a bid or an offer, as it now stands."""
    ledger, where = review.ledger, {"auction": event.auction, "round": event.round}
    held = ledger[Auctions].named(event.auction).round(event.round)
    found = standings(ledger, event.auction, event.round, event.bid)[event.bid]
    versions = list(ledger.records(Order, BidWithdrawn, after=0, ref=event.bid, **where))
    yield Remark(f"It is recorded as {found.status}.", cites=[each.position for each in versions])
    if found.reason:
        yield f"The reason: {found.reason}"
    if held.result and held.awaits_rerun:
        cleared = ledger.latest(RoundCleared, **where)
        if cleared and versions[-1].position > cleared.position:
            yield "It was corrected after the round cleared. The earlier result stands until the round is rerun."
            return
    if found.status != "accepted":
        yield "So it takes no part in the round."
    elif not held.result:
        yield f"It won nothing: {held.closed_because()}." if held.cancelled else "The round has not cleared yet."
    else:
        yield from _outcome(found, review.of(held.result))


def _outcome(found: Standing, result: Review) -> Iterator[Line]:
    order, priced = found.order, _priced(result)
    entries = entries_of(result.ledger, order.auction, order.round, priced.position)
    awards = {each.event.bid: each for each in entries if isinstance(each.event, TccAwarded)}
    awarded = {bid: each.event.mw for bid, each in awards.items() if isinstance(each.event, TccAwarded)}
    cleared = result.ledger.latest(RoundCleared, auction=order.auction, round=order.round)
    if cleared is None:
        yield Remark("The round was cleared elsewhere, and its awards name no bids.", cites=[priced.position])
        return
    mw, verb = awarded.get(order.bid, ZERO), "won" if order.side == "buy" else "sold"
    yield Remark(f"It {verb} {mw} of its {order.mw} MW.", cites=[awards[order.bid].position] if mw else [])
    deciding = result.of(cleared.position)
    try:
        price = _priced(deciding).path_price(order.poi, order.pow, order.term)
    except Refused as refusal:
        yield str(refusal)
        return
    yield _why(order, mw, price, priced.auction.opened.mw_step, cleared.event.notes.get(order.bid))
    yield from price_workings(deciding, order.poi, order.pow, order.term)
    if cleared.position != priced.position:
        corrected = dollars(priced.path_price(order.poi, order.pow, order.term))
        yield Remark(f"The price was later corrected by hand to {corrected}; the MW stayed.", cites=[priced.position])
    if mw < order.mw:
        yield from _rivals(result, order, awarded)


def _why(order: Order, mw: Decimal, price: Decimal, step_mw: Decimal, note: str | None) -> str:
    if note:
        return f"It was {note}."
    if order.mw < step_mw or ZERO < order.mw - mw < step_mw:
        return f"Awards come in whole steps of {step_mw} MW, and less than a step was left."
    if order.price is None:
        return "A release takes any price."
    named = f"Its {'price' if order.side == 'buy' else 'reserve price'} of {dollars(order.price)}"
    margin = order.price - price
    # Points are priced to four decimals, so a path's price can be a unit or two off the bid that sets it.
    if abs(margin) <= Decimal("0.0002") and (0 < mw < order.mw or not margin):
        share = "" if mw == order.mw else ": it got the room that was left, which equal bids share pro rata"
        return f"{named} is at the margin, the clearing price of {dollars(price)}{share} (19.9.5)."
    comparison = f"{dollars(abs(margin))} {'above' if margin > 0 else 'below'} the clearing price of {dollars(price)}"
    return f"{named} is {comparison}{'' if mw else ', so it lost'} (19.9.5)."


def _rivals(result: Review, order: Order, awarded: dict[str, Decimal]) -> Iterator[Line]:
    def book(each: Order) -> object:
        return each.side, each.poi, each.pow, each.term

    others = (each.order for each in standings(result.ledger, order.auction, order.round).values())
    rivals = [each for each in others if book(each) == book(order) and each.bid in awarded and each.bid != order.bid]
    rivals.sort(key=lambda each: abs((each.price or ZERO) - (order.price or ZERO)))
    if rivals:
        yield Remark("The nearest awards on the same path, which only staff may see (19.9.2):", only_for=())
    for each in rivals[:RIVALS_SHOWN]:
        yield Remark(f"  {each.participant} got {awarded[each.bid]} of {each.terms()}", only_for=())
