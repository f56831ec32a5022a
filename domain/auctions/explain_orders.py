"""Why a bid won or lost, and why an offer sold or did not (19.9.3, 19.9.5)."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from domain.auctions.closing import entries_of
from domain.auctions.events import BidWithdrawn, Order, RoundCleared, TccAwarded
from domain.auctions.explain_prices import price_workings, priced_under_review
from domain.auctions.orders import standings
from domain.auctions.priced_rounds import PRICE_TOLERANCE
from domain.auctions.state import Auctions
from domain.core.api import ZERO, Line, Posting, Refused, Remark, Review, dollars, explains

RIVALS_SHOWN = 10


@explains(Order)
def explain_order(event: Order, review: Review, posting: Posting | None) -> Iterator[Line]:
    """Say what became of a bid or an offer, as it now stands."""
    ledger = review.ledger
    round = ledger[Auctions].named(event.auction).round(event.round)
    found = standings(ledger, event.auction, event.round, event.bid)[event.bid]
    versions = list(ledger.records(Order, BidWithdrawn, auction=event.auction, round=event.round, ref=event.bid))
    yield Remark(f"It is recorded as {found.status}.", cites=[each.position for each in versions])
    if found.reason:
        yield f"The reason: {found.reason}"
    if round.result and round.awaits_rerun:
        cleared = ledger.latest(RoundCleared, auction=event.auction, round=event.round)
        if cleared and versions[-1].position > cleared.position:
            yield "It was corrected after the round cleared. The earlier result stands until the round is rerun."
            return
    if found.status != "accepted":
        yield "So it takes no part in the round."
    elif round.result:
        yield from _outcome(found.order, review.of(round.result))
    elif round.cancelled:
        yield f"It won nothing: {round.closed_because()}."
    else:
        yield "The round has not cleared yet."


def _outcome(order: Order, result: Review) -> Iterator[Line]:
    in_force = priced_under_review(result)
    cleared = result.ledger.latest(RoundCleared, auction=order.auction, round=order.round)
    if cleared is None:
        yield Remark("The round was cleared elsewhere, and its awards name no bids.", cites=[in_force.position])
        return
    awarded_mw: dict[str, Decimal] = {}
    own_award: list[int] = []
    for record in entries_of(result.ledger, order.auction, order.round, in_force.position):
        if isinstance(record.event, TccAwarded):
            awarded_mw[record.event.bid] = record.event.mw
            if record.event.bid == order.bid:
                own_award.append(record.position)
    mw = awarded_mw.get(order.bid, ZERO)
    verb = "won" if order.side == "buy" else "sold"
    yield Remark(f"It {verb} {mw} of its {order.mw} MW.", cites=own_award)

    clearing = result.of(cleared.position)
    try:
        price = priced_under_review(clearing).path_price(order.poi, order.pow, order.term)
    except Refused as refusal:
        yield str(refusal)
        return
    note = cleared.event.notes.get(order.bid)
    yield f"It was {note}." if note else _why(order, mw, price, in_force.auction.opened.mw_step)
    yield from price_workings(clearing, order.poi, order.pow, order.term)
    if cleared.position != in_force.position:
        corrected = dollars(in_force.path_price(order.poi, order.pow, order.term))
        text = f"The price was later corrected by hand to {corrected}; the MW stayed."
        yield Remark(text, cites=[in_force.position])
    if mw < order.mw:
        yield from _rivals(result, order, awarded_mw)


def _why(order: Order, mw: Decimal, price: Decimal, step_mw: Decimal) -> str:
    if order.mw < step_mw or ZERO < order.mw - mw < step_mw:
        return f"Awards come in whole steps of {step_mw} MW, and less than a step was left."
    if order.price is None:
        return "A release takes any price."
    its_price = f"Its {'price' if order.side == 'buy' else 'reserve price'} of {dollars(order.price)}"
    margin = order.price - price
    is_partly_filled = 0 < mw < order.mw
    if not margin or (is_partly_filled and abs(margin) <= PRICE_TOLERANCE):
        share = "" if mw == order.mw else ": it got the room that was left, which equal bids share pro rata"
        return f"{its_price} is at the margin, the clearing price of {dollars(price)}{share} (19.9.5)."
    comparison = f"{dollars(abs(margin))} {'above' if margin > 0 else 'below'} the clearing price of {dollars(price)}"
    return f"{its_price} is {comparison}{'' if mw else ', so it lost'} (19.9.5)."


def _rivals(result: Review, order: Order, awarded_mw: Mapping[str, Decimal]) -> Iterator[Line]:
    others = (each.order for each in standings(result.ledger, order.auction, order.round).values())
    winners = (each for each in others if each.bid in awarded_mw and each.bid != order.bid)
    rivals = [
        each for each in winners if each.side == order.side and each.path == order.path and each.term == order.term
    ]
    rivals.sort(key=lambda each: abs((each.price or ZERO) - (order.price or ZERO)))
    if rivals:
        yield Remark("The nearest awards on the same path, which only staff may see (19.9.2):", only_for=())
    for each in rivals[:RIVALS_SHOWN]:
        yield Remark(f"  {each.participant} got {awarded_mw[each.bid]} of {each.terms()}", only_for=())
