"""Why a round's charges are what they are (19.9.5, 19.9.6)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from domain.auctions.closing import entries_of
from domain.auctions.events import (
    AuctionAmended,
    CapacityPaid,
    ResidualAllocated,
    RoundCleared,
    RoundPriced,
    TccAwarded,
)
from domain.auctions.explain_prices import price_workings, priced_under_review
from domain.auctions.limit_names import LimitNames
from domain.auctions.state import Auctions
from domain.core.api import ZERO, Line, Posting, Remark, Review, cents, dollars, explains, tidy
from domain.network.study import limit_name


@explains(TccAwarded)
def explain_award(event: TccAwarded, review: Review, posting: Posting | None) -> Iterator[Line]:
    amount = sum((each.amount for each in event.postings), ZERO)
    verb = "pays" if amount <= 0 else "is paid"
    product = f"{event.mw} MW x {dollars(event.price)} = {dollars(event.mw * event.price)}"
    yield f"{product}, so {event.participant} {verb} {dollars(abs(amount))} (19.9.6)."
    yield from price_workings(review.of(event.result), event.poi, event.pow, event.term)


@explains(CapacityPaid)
def explain_capacity_payment(event: CapacityPaid, review: Review, posting: Posting | None) -> Iterator[Line]:
    result = review.of(event.result)
    percent = priced_under_review(result).plan.percent or ZERO
    share_mw = tidy(event.base_mw * percent / 100)
    yield f"The round sells {percent}% of the {event.base_mw} MW of {event.tcc} = {share_mw} MW."
    if event.shifted_mw:
        yield (
            "The ETCNL behind converted AARs is valued in the first annual round, "
            f"which changes that by {event.shifted_mw:+f} MW (2006 example, footnote 2)."
        )
    if event.as_release:
        yield f"Others rely on its counterflow, so it went only as far as a release could: {event.mw} MW (19.9.7)."
    elif event.mw != share_mw + event.shifted_mw:
        yield f"Of what is left of the set, the round made only {event.mw} MW available throughout {event.term}."
    yield from (f"  It uses up {-lot.mw} MW from {lot.term}." for lot in event.movements if -lot.mw != event.mw)
    if event.mw:
        yield f"{event.mw} MW x {dollars(event.price)} = {dollars(event.mw * event.price)} (19.9.2)."
        if event.cut:
            yield f"The round could not fund all that it released, so {dollars(event.cut)} of that is cut, pro rata."
        yield from price_workings(result, *event.path, event.term)


@explains(ResidualAllocated)
def explain_residual(event: ResidualAllocated, review: Review, posting: Posting | None) -> Iterator[Line]:
    revenue: defaultdict[str, Decimal] = defaultdict(Decimal)
    for entry in entries_of(review.ledger, event.auction, event.round, event.result):
        if not isinstance(entry.event, ResidualAllocated):
            for each in entry.event.postings:
                revenue[each.kind] -= each.amount
    yield f"What the ISO took in, or paid out, in {event.auction} round {event.round}:"
    yield from (f"  {kind}: {dollars(amount)}" for kind, amount in revenue.items())
    yield f"  left over: {dollars(event.residual)}"

    shares = review.before[Auctions].named(event.auction).opened.revenue_shares
    if not shares:
        yield "The auction has no revenue shares, so all of it stays unallocated."
        return
    share = shares[event.participant]
    total = sum(shares.values())
    amount = event.postings[0].amount
    rounding = "" if amount * total == event.residual * share else ", with the odd cents by largest remainder"
    yield f"{event.participant}'s share is {dollars(event.residual)} x {share} / {total} = {dollars(amount)}{rounding}."


@explains(AuctionAmended)
def explain_amendment(event: AuctionAmended, review: Review, posting: Posting | None) -> Iterator[Line]:
    if event.networks:
        names = ", ".join(dict.fromkeys(event.networks.values()))
        yield Remark(f"The rounds that {names} now serves are: {', '.join(event.rounds) or 'none'}.", network=True)
    if event.revenue_shares is not None:
        shares = ", ".join(f"{owner} {share}" for owner, share in event.revenue_shares.items()) or "none"
        yield Remark(f"The revenue shares of every round are now: {shares} (19.9.2).", only_for=())
    if event.cancelled:
        yield "No round will be held. Its orders were withdrawn, and the steps that prepared it were revoked."


@explains(RoundPriced)
def explain_result(event: RoundPriced, review: Review, posting: Posting | None) -> Iterator[Line]:
    if isinstance(event, RoundCleared):
        yield from _scaling(event)
        yield from _certificate(event, LimitNames(review.ledger, review.record))
    in_force = review.ledger[Auctions].named(event.auction).rounds[event.round].result
    if in_force is None:
        yield "It has since been withdrawn, because the round is no longer held."
    elif in_force != review.record.position:
        yield Remark(f"It has since been replaced by event {in_force}.", cites=[in_force])


def _scaling(event: RoundCleared) -> Iterator[Line]:
    yield Remark(f"The scaling factor is {event.scale} (19.9.7).", cites=event.network_positions, only_for=())
    if event.held_percent:
        yield Remark(f"It leaves {event.held_percent}% of the capacity for later sub-auctions.", only_for=())
    for bid, times in event.loading_scales.items():
        yield Remark(f"The release {bid} counts only {times} times on a limit that its removal loads.", only_for=())
    for bid, mw in event.credit_limited_mw.items():
        yield Remark(f"Credit let only {mw} MW of {bid} take part.", only_for=())
    if event.unscaled_stretches:
        yield Remark("The real flows after the round, unscaled, were held within the limits too.", only_for=())


def _certificate(event: RoundCleared, names: LimitNames) -> Iterator[Line]:
    certificate = event.certificate
    value = dollars(cents(Decimal(certificate.value)))
    bound = dollars(cents(Decimal(certificate.bound)))
    yield Remark(f"The awards are worth {value} at their bids, and none could be worth over {bound}.", only_for=())
    for limit in certificate.binding:
        facts = f"{limit.flow_mw:,.4f} of {limit.limit_mw:,.6g} MW, shadow price {limit.shadow_price:,.4f}"
        where = f"{limit_name(limit)}, {event.stretches[limit.stretch].term}"
        yield Remark(f"  {where}: {facts}{names.legend(limit)}", network=True)
    for name in certificate.skipped_contingencies:
        yield Remark(f"  the loss of {name} splits the network, and was not tested", network=True, detail=True)
