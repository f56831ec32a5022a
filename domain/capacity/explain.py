"""The arithmetic behind each reduction, allocation and conversion."""

from collections.abc import Iterator

from domain.auctions.explain_prices import price_workings
from domain.auctions.state import Auctions
from domain.capacity import annual, disaggregation, etcnl, events, rcrrs, residual
from domain.core.api import Line, Message, Party, Posting, Remark, Review, dollars, explains
from domain.core.messages import listed


@explains(events.CapacityStep)
def explain_step(event: events.CapacityStep, review: Review, posting: Posting | None) -> Iterator[Line]:
    for fit in event.fits:
        yield from _fit(fit)
    if event.published:
        yield "On trust: the MW that it allocates are as published, and took no feasibility test."
    match event:
        case events.CapacityReduced():
            yield from _reduction(event)
        case events.EtcnlConverted():
            yield from _etcnl_conversion(event)
        case events.RcrrsAllocated():
            yield from _rcrr_allocation(event)
        case events.RcrrsConverted():
            share = event.pair.formula(event.participant)
            yield f"The cap is {event.cap_percent}% of {share}, rounded down: {event.limit_mw} MW"
            yield f"Tariff: {rcrrs.CONVERSION_SECTION}"
        case events.AarsAllocated():
            for lse, aar, entitlement in event.entitlements():
                limit = f"{entitlement}, rounded down: {entitlement.limit_mw} MW"
                yield Message(Party(lse), f", {aar.poi} to {aar.pow}: {limit}")
            yield f"Tariff: {annual.SECTION}"
        case events.AarsConverted():
            yield f"{event.participant} may convert {event.entitlement}, rounded down: {event.limit_mw} MW"
            yield f"Tariff: {annual.SECTION}"


@explains(events.ResidualCapacityAllocated)
def explain_residual_capacity(
    event: events.ResidualCapacityAllocated, review: Review, posting: Posting | None
) -> Iterator[Line]:
    for each in event.residuals:
        flows = f"{each.study_mw} MW in the study - {each.used_mw} MW of existing rights"
        owners = listed(", ", (Message(Party(owner), f" {mw}") for owner, mw in each.by_owner.items()))
        yield Remark(f"{each.interface}, {each.season}: {flows} leave {each.residual_mw} whole MW", network=True)
        feasible = f"{each.feasible_mw} MW across {each.interface} are feasible"
        yield Message(f"  {feasible}, and go by the recorded shares: ", owners)
    for fit in event.fits:
        yield from _fit(fit)
    yield f"Tariff: {residual.SECTION}"


@explains(events.AarCharged)
def explain_aar_charge(event: events.AarCharged, review: Review, posting: Posting | None) -> Iterator[Line]:
    yield Remark(f"{event.participant} converted {event.mw} MW of AARs into {event.tcc}.", cites=[event.conversion])
    yield f"They are charged at the price of the first annual round, {event.round} ({annual.SECTION})."
    yield f"{event.mw} MW x {dollars(event.price)} = {dollars(event.mw * event.price)}, rounded to the cent."
    year = annual.first_year(review.ledger[Auctions].named(event.auction))
    yield from price_workings(review.of(event.result), event.poi, event.pow, year)


def _fit(fit: events.Fit) -> Iterator[Line]:
    limits = "; ".join(fit.binding) or "none"
    yield Remark(f"The binding limits in the feasibility test for {fit.scope}: {limits}", network=True)
    for each in fit.claims:
        yield Remark(f"  {each.name}: {each.mw} of {each.claimed_mw} MW fit", only_for=())


def _reduction(event: events.CapacityReduced) -> Iterator[Line]:
    yield "What remains maximises the sum of x - x^2/(2Q) over sets of Q MW, rounded down to the auction's step."
    if event.number == 2:
        yield "The second pass starts again from the unreduced sets, less the MW converted into ETCNL TCCs."
    for tcc, weights in event.disaggregated.items():
        buses = ", ".join(f"{bus} {weight}" for bus, weight in weights.items())
        yield Remark(f"{tcc} is disaggregated by weight: {buses}", network=True)
    for each in event.sets:
        text = f"{each.tcc}, {each.term} ({each.hours} hours): {each.mw_before} MW become {each.mw_after} MW"
        yield Remark(text, only_for=[each.participant])
    yield f"Tariff: {disaggregation.SECTION}"


def _etcnl_conversion(event: events.EtcnlConverted) -> Iterator[Line]:
    sets = " + ".join(f"{mw} MW of {tcc}" for tcc, mw in event.pool.items())
    yield f"The cap is {event.cap_percent}% of ({sets}), rounded down: {event.limit_mw} MW"
    yield f"{event.mw} MW leave {event.source} from {event.start} to {event.end}, so no round pays for them"
    yield f"Tariff: {etcnl.SECTION}"


def _rcrr_allocation(event: events.RcrrsAllocated) -> Iterator[Line]:
    for pair in event.pairs:
        for owner in pair.interface_revenue:
            share_mw = pair.share(owner, pair.mw, places=4)
            yield Message(Party(owner), f", {pair.poi} to {pair.pow}: {pair.formula(owner)} = {share_mw} MW")
    yield f"Tariff: {rcrrs.ALLOCATION_SECTION}"
