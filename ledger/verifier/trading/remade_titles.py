"""Elections and unbundlings follow corrections to a registration, to credit, or to the TCC itself (law 4)."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import partial

from msgspec.structs import replace

from ledger.format.events import (
    BidCorrected,
    BidSubmitted,
    Entry,
    IncrementalAssigned,
    PrimaryHolderElected,
    Reversal,
    Sale,
    SecondaryTransferReported,
    TccRetired,
    TccUnbundled,
)
from ledger.verifier.auctions.books import Auctions, Round
from ledger.verifier.auctions.credit import Credit, TitleTaken
from ledger.verifier.core.books import Entries, Finality
from ledger.verifier.core.checking import Book, Findings, State, check, stated, unless, unproved
from ledger.verifier.core.quantities import ZERO, Lot, Term, difference, month_of, most, net, span, within
from ledger.verifier.disputes.rerun_rights import counts_for
from ledger.verifier.holdings.books import Holdings, Moved
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.laws.given_word import owed_by_party
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants
from ledger.verifier.trading import title
from ledger.verifier.trading.turns import Turns


class Elections(Book):
    sees_first = True
    by_position: dict[int, TitleTaken] = {}
    in_auctions: dict[int, Decimal] = {}
    """For each election as it was first made, the credit that its buyer then had in use in auctions."""

    in_results: dict[int, list[tuple[Round, int, Decimal]]] = {}
    """For the same, each round that had cleared and was not final, with its result's position and its part of that."""

    def see(self, event: TitleTaken) -> None:
        if not isinstance(event, Sale) or event.elected:
            self.by_position[event.position] = event
            credit, buyer = self.state[Credit], _buyer(event)
            self.in_auctions[event.position] = credit.bids.total[buyer] + credit.results.total[buyer]
            self.in_results[event.position] = [
                (held, held.result.position, credit.results.by_round[name, held.plan.round][buyer])
                for name, auction in self.state[Auctions].by_name.items()
                for held in (() if auction.finalized else auction.rounds.values())
                if held.result
            ]


class CorrectedBidders(Book):
    last: dict[str, int] = {}
    """For each party, the position at which one of its bids was last corrected."""

    def see(self, event: BidCorrected | BidSubmitted) -> None:
        # The bid that follows a correction may be another party's.
        if isinstance(event, BidCorrected) or isinstance(self.state.previous, BidCorrected):
            self.last[event.participant] = event.position


def _credit_corrected_at(event: TitleTaken, state: State) -> int:
    """The position of the last correction that may have changed the credit in auctions that the election saw, or 0."""
    first = _first(event, state)
    changed = [held.result.position if held.result else event.position for held, _ in _replaced_results(event, state)]
    last = max([state[CorrectedBidders].last.get(_buyer(event), 0), *changed])
    return last if last > first.position else 0


def _replaced_results(event: TitleTaken, state: State) -> Iterator[tuple[Round, Decimal]]:
    """The rounds whose results have been replaced since the election, each with the credit that this added."""
    for held, position, used in state[Elections].in_results[_first(event, state).position]:
        if not held.result or held.result.position != position:
            yield held, owed_by_party(held.entries).get(_buyer(event), ZERO) - used


@check
def holder_decided_again(event: TitleTaken, state: State) -> Findings:
    """Each election that was decided again succeeded if, and only if, its buyer's corrected registration allowed."""
    first = state[Entries].by_position[event.in_place_of] if event.in_place_of else None
    if isinstance(event, Sale) and isinstance(first, Sale):
        if not (isinstance(first, SecondaryTransferReported) and first.whole_term):
            yield from unless(
                not difference(_sold(event, state), _sold(first, state)), "it sells other MW than at first"
            )
        if not event.elected:
            yield from stated(event, credit_used=first.credit_used, election_failure=None)
    if first is None or first.position not in state[Elections].by_position:
        return
    if isinstance(event, PrimaryHolderElected) and not event.movements and not _with_another_holder(event, state):
        return
    outcomes = {eligible for eligible, _ in _outcomes(event, state)}
    outcome = "succeeded" if _succeeded(event) else "failed"
    if _succeeded(event) not in outcomes and _credit_corrected_at(event, state):
        yield unproved(f"its election {outcome}; the credit that corrected bids then used is taken as recorded")
    else:
        detail = f"its election {outcome}, which no registration of its buyer's allows"
        yield from unless(_succeeded(event) in outcomes, detail)
    if not _is_part_of_a_purchase(event):
        yield from stated(event, credit_used=_value(event, state) if _succeeded(event) else ZERO)


@check
def unbundled_again(event: TccUnbundled, state: State) -> Findings:
    """Each unbundling that was made again took all that its holder should have had of the TCC."""
    if event.in_place_of:
        yield from unless(not _unbundles_other_mw(event, state), f"it is not of all that {event.participant} held")


@open_decisions
def open_elections(state: State) -> Iterator[Decision]:
    for event in state[Elections].by_position.values():
        first = _first(event, state)
        corrections = state[Participants].corrections_for(_buyer(event), first)
        last = max([_credit_corrected_at(event, state), *(each.position for each in corrections)])
        if last > event.position and _is_open(event, state):
            kind, what, subject = "holder", "title", first.movements[0].tcc
            if isinstance(event, IncrementalAssigned):
                kind, what, subject = "incremental award", "expansion", event.expansion
            lags = partial(_election_lags, event, state)
            yield Decision(kind, subject, f"{what} {subject}", first.position, span(first.movements), lags)


class Unbundlings(Book):
    made: list[TccUnbundled] = []

    def see(self, event: TccUnbundled) -> None:
        self.made.append(event)


@open_decisions
def open_unbundlings(state: State) -> Iterator[Decision]:
    for event in state[Unbundlings].made:
        has_moved = any(position > event.position for position, _ in state[Holdings].movements(tcc=event.tcc))
        if has_moved and _is_open(event, state):
            first, lags = _first(event, state), partial(_unbundling_lags, event, state)
            yield Decision("unbundling", event.tcc, f"title {event.tcc}", first.position, span(first.movements), lags)


def _unbundling_lags(event: TccUnbundled, state: State) -> Iterator[Lag]:
    for lot in _unbundles_other_mw(event, state)[:1]:
        yield Lag(f"what event {event.position} unbundled is out by {lot}", True, event.position)


def _election_lags(event: TitleTaken, state: State) -> Iterator[Lag]:
    if isinstance(event, PrimaryHolderElected) and not _with_another_holder(event, state):
        return
    eligible, is_sure = _outcomes(event, state)[-1]
    if eligible != _succeeded(event):
        now = "is eligible" if eligible else "is not eligible"
        yield Lag(
            f"as corrected, {_buyer(event)} {now} to be Primary Holder in event {event.position}",
            is_sure,
            event.position,
        )


def _outcomes(event: TitleTaken, state: State) -> list[tuple[bool, bool]]:
    """Whether the buyer is eligible, and whether that is sure, for each way of reading its registrations.

    A correction may be of the statement or of the limit alone. The last reading takes both from the last correction.
    """
    first, buyer = _first(event, state), _buyer(event)
    registrations = state[Participants].could_apply_to(buyer, first)
    ahead = (each for each in state[Credit].bought_by(buyer) if first.today < span(each.movements).start)
    earlier = (each.credit_used for each in ahead if state[Turns].is_ahead(each, first))
    in_use = sum(earlier, state[Elections].in_auctions[first.position])
    in_use += sum(added for _, added in _replaced_results(event, state))
    value = _value(event, state)
    found = [
        signed.signed_statement and value <= max(ZERO, limit.credit_limit - in_use)
        for signed in registrations
        for limit in registrations
    ]
    if _is_part_of_a_purchase(event):
        # The value of the whole purchase decides, and this report holds only a part of it.
        return [(False, False), (any(found), False), (bool(found) and found[-1] and _succeeded(event), False)]
    # A correction after an ordinary change may be of that change alone.
    is_sure = not state[Participants].changed_since(buyer, first) and not _credit_corrected_at(event, state)
    return [(each, is_sure) for each in found] or [(False, True)]


def _value(event: TitleTaken, state: State) -> Decimal:
    """The credit that the election needs."""
    if isinstance(event, Sale):
        return ZERO if _is_part_of_a_purchase(event) else max(ZERO, event.mw * (event.price or ZERO))
    if isinstance(event, IncrementalAssigned):
        return event.credit_used
    first, held = _first(event, state), _with_another_holder(event, state)
    moved = _moved_then(event, state)
    entries = (state[Entries].by_position[position] for position in dict(moved))
    sales = [each for each in entries if isinstance(each, Sale) and each.buyer == event.participant]
    sales = [each for each in sales if not state[Entries].is_reversed(each.position)]
    unelected = (each for each in sales if not each.elected and state[Turns].is_ahead(each, first))
    tied_up = sum(each.credit_used for each in unelected if first.today < span(each.movements).start)
    price = max((each.price or ZERO for each in sales), default=ZERO)
    return max(ZERO, price * most(held, span(held)) - tied_up) if held else ZERO


def _is_part_of_a_purchase(event: TitleTaken) -> bool:
    return isinstance(event, Sale) and any(lot.kind == "incremental" for lot in event.movements)


def _moved_then(event: PrimaryHolderElected | TccUnbundled, state: State) -> list[Moved]:
    return moved_before(_first(event, state), event.tcc, event.participant, state)


def moved_before(first: Entry, tcc: str, party: str, state: State) -> list[Moved]:
    """Later entries were made on what this one left. So only corrections count, and sales that were reported late."""
    undated = replace(first, at=datetime.min.replace(tzinfo=UTC))

    def counts(position: int) -> bool:
        entry = state[Entries].by_position[position]
        if isinstance(entry, Reversal) and entry.reverses < position:
            return counts(entry.reverses)
        if isinstance(entry, Sale | TccRetired) and entry.at < first.at:
            sources = (state[Holdings].issued_at(lot.tcc) for lot in title.given_up(entry.movements))
            return all(counts(each) for each in sources if each < position)
        return counts_for(undated, position, state)

    return [each for each in state[Holdings].movements(tcc=tcc, party=party) if counts(each[0])]


def _owned_then(event: PrimaryHolderElected | TccUnbundled, state: State) -> list[Lot]:
    start = event.start or span(_first(event, state).movements).start
    held = net(within((lot for _, lot in _moved_then(event, state)), Term(start, date.max)))
    return [lot for lot in held if lot.owner == event.participant and lot.mw > 0]


def _with_another_holder(event: PrimaryHolderElected, state: State) -> list[Lot]:
    return [lot for lot in _owned_then(event, state) if lot.primary_holder != lot.owner]


def _unbundles_other_mw(event: TccUnbundled, state: State) -> list[Lot]:
    held = [lot for lot in _owned_then(event, state) if lot.primary_holder == lot.owner]
    return difference(map(state[Points].lot, title.given_up(event.movements)), held)


def _sold(sale: Sale, state: State) -> list[Lot]:
    return [state[Points].lot(lot)._replace(primary_holder="") for lot in title.given_up(sale.movements)]


def _is_open(event: TitleTaken | TccUnbundled, state: State) -> bool:
    months = {month_of(month.start) for month in span(_first(event, state).movements).months()}
    return not state[Entries].is_reversed(event.position) and not months <= state[Finality].final_months


def _first(event: TitleTaken | TccUnbundled, state: State) -> Entry:
    return state[Entries].by_position[event.in_place_of] if event.in_place_of else event


def _buyer(event: TitleTaken) -> str:
    return event.buyer if isinstance(event, Sale) else event.participant


def _succeeded(event: TitleTaken) -> bool:
    return not event.election_failure if isinstance(event, Sale) else bool(event.movements)
