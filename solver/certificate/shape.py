"""That a result has the shape of an answer to its round, before any arithmetic is tried on it."""

from collections.abc import Iterator

from solver.api import RoundResult
from solver.orders import OrderBook


def malformed(book: OrderBook, result: RoundResult) -> Iterator[str]:
    test, certificate = book.test, result.certificate
    if len(result.steps) != len(book):
        yield f"there are {len(result.steps)} awards for {len(book)} orders"
    elif not all(0 <= steps <= most for steps, most in zip(result.steps, book.size_steps.tolist(), strict=True)):
        yield "an award is negative or more than its order's MW"
    if len(result.prices) != test.period_count:
        yield f"there are prices for {len(result.prices)} periods, not {test.period_count}"
    else:
        for period, (prices, priced) in enumerate(zip(result.prices, test.priced, strict=True)):
            if wrong := set(prices) ^ {name for name, index in test.points.items() if priced[index]}:
                yield f"the prices of period {period} are not those of the network's points: see {min(wrong)}"
    for order, mw in certificate.unrounded_mw.items():
        if not (0 <= order < len(book) and 0 <= mw <= book.size_mw[order] + 1e-9):
            yield f"the unrounded MW of order {order} are outside what was ordered"
            break
    if not all(0 <= limit.shadow_price < 1e30 for limit in (*certificate.binding, *certificate.holding_releases)):
        yield "a shadow price is negative or beyond all reason"
    if certificate.edition not in (1, 2) or (certificate.edition == 1 and certificate.price_proof):
        yield f"this is not a certificate of version {certificate.edition}"
