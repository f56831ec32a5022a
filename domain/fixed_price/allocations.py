"""Fitting an auction's nominations to the Non-Historic share of its capacity, first and again (19.2.2.1.1)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.auctions.available_capacity import fixed_price_share
from domain.auctions.events import AuctionAmended, AuctionClosed, AuctionReopened
from domain.core.api import (
    CLASSES,
    RULEBOOK,
    ZERO,
    Books,
    BooksAsFirstSeen,
    EntryReversed,
    Event,
    Movement,
    Record,
    Refused,
    counts_for,
    decides,
    require,
    tidy,
    undoes,
)
from domain.core.calendar import days_later
from domain.fixed_price.actions import AwardFixedPrice
from domain.fixed_price.awarding import Purchase, awarded, wanted_lot
from domain.fixed_price.corrections import refitted
from domain.fixed_price.events import FixedPriceAwarded, NominationsAllocated
from domain.fixed_price.load_limits import eligibility, held_as_first_seen, revised_eligibility
from domain.fixed_price.nominations import not_yet_awarded, require_eligible
from domain.fixed_price.notices_of_intent import centralized, nominated_awards
from domain.fixed_price.periods import INITIAL_YEARS
from domain.fixed_price.reduction import fitted_mw, note_reduction
from domain.fixed_price.round_prices import first_round_worksheet, pricing_round
from domain.fixed_price.state import Buyer, Offerings, buyer
from domain.fixed_price.worksheets import Quote
from domain.holdings.grants import new_tcc


@decides(AwardFixedPrice)
def award_fixed_price(action: AwardFixedPrice, books: Books) -> Iterator[Event]:
    auction = centralized(books, action.auction)
    offering = not_yet_awarded(books, action.auction)
    require(offering.nominations, f"no Fixed Price TCCs are nominated in {action.auction}", "wrong_state")
    _require_its_turn(books, auction)
    yield from revised_eligibility(books, action.auction)
    for intent in offering.purchases:
        require_eligible(intent, offering.nominations.values())

    wanted = nominated_lots(books, auction)
    allocation = _allocation(
        books, auction, wanted, _percent_left(auction, books.position + 1), auction.opened.networks
    )
    if not allocation.networks:
        books.notes.append(f"feasibility was not tested, because auction {action.auction} has no network")
    yield allocation
    for lot in wanted:
        note_reduction(books, lot, allocation.mw[lot.tcc])
        yield from _awarded(books, auction, lot, allocation.mw[lot.tcc])


def _require_its_turn(books: Books, auction: Auction) -> None:
    """The Fixed Price share is the step that has no round."""
    steps = [name for name, _ in auction.steps("all")]
    share = steps.index(None)
    waiting = [name for name in steps[:share] if name and not auction.rounds[name].result]
    problem = f"round {', '.join(waiting)} comes before the Fixed Price share (fixed_price_after)"
    require(not waiting, problem, "too_early")
    if early := [name for name in steps[share:] if name and auction.rounds[name].result]:
        books.notes.append(f"round {', '.join(early)} cleared first, and may have sold the Fixed Price share")


def nominated_lots(books: Books, auction: Auction) -> list[Movement]:
    """The lots are sorted by name, so that the order of nomination changes nothing."""
    term = pricing_round(auction, INITIAL_YEARS).term
    nominations = books[Offerings].of(auction.name).nominations
    return [
        wanted_lot(books, tcc, each.participant, (each.poi, each.pow), term, each.mw)
        for tcc, each in sorted(nominations.items())
    ]


def _percent_left(auction: Auction, position: int) -> Decimal:
    """Give the percent of capacity that no round had made available before a position."""
    cleared = {name for name, each in auction.rounds.items() if (each.first_result or position) < position}
    by_class = (auction.steps(hours) for hours in CLASSES["all"])
    return max(sum((percent for name, percent in steps if name not in cleared), ZERO) for steps in by_class)


def _allocation(
    books: Books, auction: Auction, wanted: list[Movement], percent_left: Decimal, networks: dict[str, str]
) -> NominationsAllocated:
    """The scaling factor is the percent not yet made available, over the Fixed Price share (19.2.2.1.1)."""
    scale = tidy(round(percent_left / auction.opened.fixed_price_percent, 12))
    share = fixed_price_share(books, auction, pricing_round(auction, INITIAL_YEARS), percent_left)
    claims = [lot for lot in wanted if lot.mw]
    fitted, certificate = [lot.mw for lot in claims], None
    if networks and claims:
        fitted, certificate = fitted_mw(books, networks, claims, scale, also_fixed=share.freed)
    return NominationsAllocated(
        auction=auction.name,
        scale=scale,
        networks=networks,
        mw={lot.tcc: ZERO for lot in wanted} | {lot.tcc: mw for lot, mw in zip(claims, fitted, strict=True)},
        certificate=certificate,
        edition=RULEBOOK,
        movements=tuple(share.used) if wanted else (),
    )


def _awarded(books: Books, auction: Auction, lot: Movement, mw: Decimal) -> Iterator[Event]:
    if mw:
        new_tcc(books, lot.tcc)
        quote = Quote.of(first_round_worksheet(books, auction, lot.path, INITIAL_YEARS))
        on_behalf_of = books[Offerings].of(auction.name).nominations[lot.tcc].on_behalf_of
        purchase = Purchase(kind="non_historic", lot=lot, quote=quote, on_behalf_of=on_behalf_of)
        yield awarded(purchase, mw, auction, days_later(books.at, auction.opened.dispute_days))


def allocated_again(books: Books, auction: Auction) -> NominationsAllocated:
    """Give the allocation that the nominations would have had, if everything had been right the first time."""
    offering = books[Offerings].of(auction.name)
    seen = BooksAsFirstSeen(books, offering.allocations[0])
    last = books.record(offering.allocations[-1])
    amendments = books.records(AuctionAmended, auction=auction.name, after=last.position)
    *_, networks = last.event.networks, *(each.event.networks for each in amendments if each.event.corrects_rounds)
    percent_left = _percent_left(auction, offering.allocations[0])
    return _allocation(seen, auction, list(_within_eligibility(seen, auction)), percent_left, networks)


def _within_eligibility(seen: BooksAsFirstSeen, auction: Auction) -> Iterator[Movement]:
    """If an LSE turns out to be eligible for less than it nominated, its last names are cut first."""
    offering = seen[Offerings].of(auction.name)
    left_mw: defaultdict[Buyer, Decimal] = defaultdict(Decimal)
    for each in offering.purchases:
        held = held_as_first_seen(seen, each)
        left_mw[buyer(each)] = eligibility(
            each.mw, held, each.average_load_mw, each.certified_load_mw, each.limit_mw
        ).mw
    for lot in nominated_lots(seen, auction):
        nominator = buyer(offering.nominations[lot.tcc])
        mw = min(lot.mw, left_mw[nominator])
        left_mw[nominator] -= mw
        yield lot._replace(mw=mw)


def reallocated(books: Books, auction: Auction, reason: str) -> Iterator[Event]:
    """Each award keeps its name, its bills and its payments. A nomination that now fits gets a new one."""
    allocation = allocated_again(books, auction)
    wanted = {lot.tcc: lot for lot in nominated_lots(books, auction)}
    made = {each.tcc: each for each in nominated_awards(books, auction.name)}
    yield EntryReversed.of(books.record(books[Offerings].of(auction.name).allocations[-1]), reason)
    yield allocation
    # Those that give way go first, so that no limit is overloaded on the way.
    for tcc, award in sorted(made.items(), key=lambda each: allocation.mw.get(each[0], ZERO) - each[1].mw):
        if (mw := allocation.mw.get(tcc, ZERO)) != award.mw:
            yield from refitted(books, award, mw, wanted[tcc].mw if tcc in wanted else ZERO, reason)
    for tcc in sorted(wanted.keys() - made.keys()):
        yield from _awarded(books, auction, wanted[tcc], allocation.mw[tcc])


@undoes(NominationsAllocated)
def allocations_are_not_reversed(record: Record[NominationsAllocated], books: Books, reason: str) -> Iterator[Event]:
    """An allocation is only worked out from its nominations, so it is they that are put right."""
    problem = "correct, add or withdraw a nomination with nominate_fixed_price and a `reason`, and then catch_up"
    raise Refused(f"an allocation follows its nominations: {problem}", code="not_permitted")


@counts_for(NominationsAllocated, FixedPriceAwarded)
def allocations_keep_their_first_place(
    record: Record[NominationsAllocated | FixedPriceAwarded], seen: BooksAsFirstSeen
) -> bool:
    """Any other later award was fitted around the decision, whatever its date."""
    event = record.event
    if isinstance(event, FixedPriceAwarded) and event.in_place_of:
        return seen.counts(event.in_place_of)
    if isinstance(event, FixedPriceAwarded) and event.kind == "non_historic" and event.follows:
        # A renewal that is recorded late was made before its auction closed, which had kept room for it until then.
        close = seen.latest(AuctionClosed, AuctionReopened, auction=event.auction)
        return close is not None and isinstance(close.event, AuctionClosed) and close.position < seen.first.position
    is_allocated = isinstance(event, NominationsAllocated) or (event.kind == "non_historic" and not event.follows)
    return is_allocated and seen[Offerings].of(event.auction or "").allocations[0] < seen.first.position
