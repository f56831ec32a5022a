"""Accepting, rejecting, assigning and terminating Incremental TCCs (19.2.4.6, 19.2.4.8.2, 19.2.4.9)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.format import events
from ledger.format.events import IncrementalAccepted, IncrementalAssigned, IncrementalRejected, IncrementalTerminated
from ledger.verifier.auctions.books import Auction
from ledger.verifier.auctions.credit import Credit
from ledger.verifier.core.books import Entries
from ledger.verifier.core.calendar import add_months, capability_period, season, years_from
from ledger.verifier.core.checking import Findings, State, check, fault, stated, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import DAY, ZERO, Lot, Term, dollars, opposite, span, within
from ledger.verifier.incremental.books import RESERVE, Award, Expansions, beyond, common, given_to, next_period, since
from ledger.verifier.incremental.first_seen import as_first_made
from ledger.verifier.incremental.sales import held_by, is_single_path, peak_mw, uses_credit
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants

MOST_PORTIONS = 3


@check
@as_first_made
def acceptance(event: IncrementalAccepted, state: State) -> Findings:
    """Each party that accepted Incremental TCCs took its whole share, for a term that the tariff allows (19.2.4.6)."""
    award = state[Expansions].named(event.expansion).award(event.stage)
    yield from _awaits_answer(event, award)
    term, deadline = award.term, award.made.accept_by
    if event.stage == "final":
        term, deadline = award.elected_term(event.years), deadline or term.start
    else:
        yield from stated(event, years=None)
    if deadline and event.today > max(deadline, term.start):
        term = Term(event.today, term.end)
    yield from stated(event, term=term, reserved=())
    yield from moves(event, state, award.allotted(event.participant, term))


@check
@as_first_made
def rejection(event: IncrementalRejected, state: State) -> Findings:
    """Each party that rejected Incremental TCCs gave up its whole share of an award that awaited its answer."""
    award = state[Expansions].named(event.expansion).award(event.stage)
    yield from _awaits_answer(event, award)
    yield from stated(event, movements=())
    is_reserved = event.stage == "final" and award.expansion.has_headroom
    declined = award.allotted(event.participant, award.term) if is_reserved else []
    yield from moves(event, state, given_to(declined, RESERVE), "reserved")


@check
@as_first_made
def assignment(event: IncrementalAssigned, state: State) -> Findings:
    """Incremental TCCs were assigned for the rest of their term, to an eligible buyer, as 19.2.4.8.2 allows."""
    award = state[Expansions].named(event.expansion).award("final")
    request, seller, buyer = award.expansion.request, event.counterparty, event.participant
    yield from unless(not request.deliverability_upgrade, "an upgrade's Incremental TCCs cannot be transferred")
    detail = "it must go to another party, within the award"
    yield from unless(seller != buyer and event.start >= award.made.start, detail)
    assigned = share = award.share_of(seller, event.start)
    yield from unless(share, f"{seller} has no share from {event.start}")
    if event.mw is None:
        yield from stated(event, tcc=None, winter_mw=None)
    else:
        may_split = is_single_path(award) and seller == request.participant
        yield from unless(may_split, "only the Expander of a single path assigns a part")
        assigned = _part(event.mw, event.winter_mw, [lot for lot in share if event.tcc in (None, lot.tcc)])
        yield from unless(not beyond(assigned, share), f"{seller}'s share is smaller than that")
    yield from moves(event, state, [*opposite(assigned), *given_to(assigned, buyer)])
    yield from stated(event, reserved=())
    yield from keeps_its_status(event, award)

    value, free = peak_mw(assigned) * (event.price or ZERO), state[Credit].free(buyer)
    yield from stated(event, credit_used=max(ZERO, value) if uses_credit(event) else ZERO)
    if event.in_place_of:
        # The check of every holder that is decided again has its registration and its credit of that time.
        return
    yield from unless(state[Participants].has_signed(buyer), f"{buyer} has not signed the statement that it can pay")
    if value > max(ZERO, free):
        yield fault(f"it is worth {dollars(value)}, but {buyer} has {dollars(free)} of free credit")


@check
@as_first_made
def early_termination(event: IncrementalTerminated, state: State) -> Findings:
    """Incremental TCCs that were terminated early ran to the end of a Capability Period, on a year's notice or more."""
    return termination_findings(event, state)


def termination_findings(event: IncrementalTerminated, state: State) -> Findings:
    award, holder = state[Expansions].named(event.expansion).award("final"), event.participant
    percents = event.portions or (Decimal(100),)
    in_portions = sum(percents) == 100 and min(percents) > 0 and len(percents) <= MOST_PORTIONS
    yield from unless(in_portions, "it must have at most three portions, which total 100 percent")
    ends = [capability_period(max(event.end, add_months(event.today, 12))).end]
    while len(ends) < len(percents):
        ends.append(next_period(ends[-1]).end)
    yield from stated(event, end=ends[0], last_end=ends[-1])
    for notice in award.expansion.steps(IncrementalTerminated):
        is_settled = notice.participant == holder and notice.last_end > event.end
        yield from unless(not is_settled, f"the notice of event {notice.position} is irrevocable")
    named = {*event.prohibited_points, *(point for path in event.prohibited for point in path)}
    yield from unless(named <= state[Points].by_key.keys(), "a prohibited point is unknown")

    first_day = ends[0] + DAY
    portfolio = common(award.share_of(holder, first_day), since(held_by(state, award, holder), first_day))
    yield from unless(portfolio, f"{holder} has nothing to terminate")
    ended, left_percent = [], Decimal(100)
    for percent, end, following in zip(percents, ends, [*ends[1:], date.max], strict=True):
        left_percent -= percent
        for lot in within(portfolio, Term(end + DAY, following)):
            ended.append(lot._replace(mw=lot.mw - lot.mw * left_percent // 100))
    yield from moves(event, state, opposite(ended))
    initial = award.allotted(holder, award.term) if award.expansion.has_headroom else []
    yield from moves(event, state, given_to(common(ended, initial), RESERVE), "reserved")


def prohibited_bid_points(state: State, auction: Auction, path: tuple[str, str], term: Term) -> Iterator[str]:
    """A notice of termination may bar bids of more than a year, in the auctions that follow it (19.2.4.9.1)."""
    for notice in state[Expansions].terminations:
        is_long = term.start <= notice.last_end and term.end > years_from(term.start, 1).end
        if is_long and notice.today <= auction.opened.today:
            current = state[Points].current
            paths = {tuple(map(current, each)) for each in notice.prohibited}
            is_barred = path in paths or any(current(point) in path for point in notice.prohibited_points)
            if is_barred and not state[Entries].is_reversed(notice.position):
                yield f"event {notice.position} prohibits bids of more than a year at those points"


def keeps_its_status(event: events.PartyJoined, award: Award) -> Findings:
    known = award.is_exempt(event.participant)
    return unless(known in (None, event.attachment_n), "it changes whether the party pays outage charges")


def _awaits_answer(event: events.AwardAnswered, award: Award) -> Findings:
    # An answer stands although a correction leaves its party no MW.
    is_kept = event.in_place_of and not award.allotted(event.participant, award.term)
    return unless(
        is_kept or event.participant in award.unanswered(), f"the award awaits no answer from {event.participant}"
    )


def _part(summer_mw: int, winter_mw: int | None, share: list[Lot]) -> list[Lot]:
    mw = {"summer": Decimal(summer_mw), "winter": Decimal(summer_mw if winter_mw is None else winter_mw)}
    periods = span(share).capability_periods()
    return [share[0]._replace(start=each.start, end=each.end, mw=mw[season(each.start)]) for each in periods]
