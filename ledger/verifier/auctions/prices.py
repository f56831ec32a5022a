"""An order against its round's price. This needs no network and no other order, so its bidder can check it alone."""

from decimal import Decimal

from ledger.format.events import RoundCleared, TccAwarded
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.auctions.order_books import Orders, side_of
from ledger.verifier.core.arithmetic import ZERO, dollars
from ledger.verifier.core.checking import CHECKED, Findings, State, check, fault, of_type

# A path's price is the difference of two that were each rounded to four decimals, over one period or several.
PRICE_TOLERANCE = Decimal("0.00021")


def gain_per_mw(side: str, named_price: Decimal, price: Decimal) -> Decimal:
    """How much better than its own price an order does at the round's."""
    return named_price - price if side == "buy" else price - named_price


def against_price(
    side: str, mw: Decimal, named_price: Decimal | None, price: Decimal, awarded_mw: Decimal, step_mw: Decimal
) -> str | None:
    """What is wrong with an order's award, unless a declared cut by rounding explains a shortfall (19.9.5)."""
    if awarded_mw > mw:
        return f"got {awarded_mw} MW, although it was for {mw} MW"
    if named_price is None:
        return None
    gain = gain_per_mw(side, named_price, price)
    if gain < -PRICE_TOLERANCE and awarded_mw:
        outcome = f"awarded {awarded_mw} MW"
    elif gain > PRICE_TOLERANCE and awarded_mw + step_mw <= mw:
        outcome = f"passed over for {mw - awarded_mw} MW"
    else:
        return None
    return f"named {dollars(named_price)}, the price is {dollars(price)}, and yet it was {outcome}"


@check
def orders_against_prices(result: RoundCleared, state: State) -> Findings:
    """Every order better than the clearing price was filled, unless a cut was declared, and no worse order was."""
    auctions = state[Auctions]
    step_mw = auctions.by_name[result.auction].opened.mw_step
    awarded_mw = {award.bid: award.mw for award in of_type(state.following, TccAwarded)}
    prices: dict[object, Decimal] = {}
    for bid, order in state[Orders].of(result).live.items():
        yield CHECKED
        if (market := (order.poi, order.pow, order.start, order.end)) not in prices:
            prices[market] = auctions.path_price(result, order.poi, order.pow, order.term)
        side, got_mw = side_of(order), awarded_mw.get(bid, ZERO)
        # A note declares a cut, by rounding or for credit. Other checks judge whether it was due.
        wanted_mw = min(order.mw, got_mw) if bid in result.notes else order.mw
        if problem := against_price(side, wanted_mw, order.price, prices[market], got_mw, step_mw):
            yield fault(f"bid {bid} {problem}")
