"""Judging bids again, when their bidder's registration, credit or denial, or their round's network, was wrong (19.9.3).

Each is judged as of its submission. The other grounds of rejection are for `correct_bid`, one bid at a time.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache, partial
from itertools import pairwise
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

from domain.auctions.actions import BidTerms
from domain.auctions.admission import Admission, Bar, require_able_to_pay
from domain.auctions.auction import Auction, Round
from domain.auctions.credit import credit_for
from domain.auctions.events import BidCorrected, BidRejected, BidSubmitted, BidWithdrawn, Order
from domain.auctions.orders import Standing, require_on_network, standings_from
from domain.auctions.past_credit import PastCredit
from domain.core.api import RULEBOOK, ZERO, Books, EntryReversed, Event, Message, Party, Record, Refused
from domain.network.events import NetworkLoaded
from domain.network.state import Points
from domain.participants.corrections import Registrations
from domain.participants.events import ParticipantRegistered, ParticipantUpdated

BID_TERMS = ("poi", "pow", "mw", "price", "start", "end")
REASON = "it was judged again, on corrected facts"


class Submission(NamedTuple):
    """This is a bid as it stands, with the events that made it and that withdrew it."""

    standing: Standing
    made: Record[Any]
    withdrawn: Record[Any] | None


def bids_judged_again(books: Books, auction: Auction, round: Round) -> Iterator[Event]:
    """Rejections come first, because they free credit."""
    changes = changed_verdicts(books, auction, round)
    has_cleared = round.first_result is not None
    for old, new in sorted(changes, key=lambda each: each[0].status == "rejected"):
        verdict = f"rejected: {new.reason}" if isinstance(new, BidRejected) else "accepted"
        books.notes.append(Message(Party(new.participant), f"'s bid {new.bid} in round {new.round} is now {verdict}"))
        yield BidCorrected.based_on(new, reason=REASON, credit_freed=ZERO if has_cleared else old.credit_used)
        yield new.model_copy(update={"after_clearing": has_cleared})


def changed_verdicts(books: Books, auction: Auction, round: Round) -> list[tuple[Standing, Order]]:
    """Give each bid that should have been judged otherwise, with the event that it should have been."""
    new_points_at = _new_points_at(books, auction, round)
    submissions = list(_submissions_in_doubt(books, auction, round, has_new_network=bool(new_points_at)))
    if not submissions:
        return []
    made = {each.made.position: each for each in submissions}
    withdrawn = {each.withdrawn.position: each for each in submissions if each.withdrawn}
    credit = PastCredit(books, min(made))
    bidders = cache(partial(_Bidder, books, auction, round, credit, new_points_at))
    changes = []
    for record in credit.at_each([books.record(position) for position in (*made, *withdrawn)]):
        submission = made.get(record.position) or withdrawn[record.position]
        standing = submission.standing
        bidder = bidders(standing.order.participant)
        if record.position in withdrawn:
            bidder.withdraw(standing.order)
        elif new := bidder.submit(submission):
            changes.append((standing, new))
    return [(old, new) for old, new in changes if old.status == "accepted" or not _was_made_again(old, submissions)]


def _new_points_at(books: Books, auction: Auction, round: Round) -> int:
    """Give the position at which the round last got another network, or its network other points, or else 0."""
    positions = [each for each in round.networks_since if each > auction.position]
    for name in round.networks:
        if next(books.records(NetworkLoaded, ref=name, after=auction.position), None):
            for old, new in pairwise(books.records(NetworkLoaded, ref=name)):
                if new.position > auction.position and new.event.model.points.keys() != old.event.model.points.keys():
                    positions.append(new.position)
    return max(positions, default=0)


def _submissions_in_doubt(books: Books, auction: Auction, round: Round, has_new_network: bool) -> Iterator[Submission]:
    """Give all the bids of each bidder for whom something may have changed. Most rounds have none."""
    where: dict[str, Any] = {"auction": auction.name, "round": round.plan.round}
    in_doubt = {each.event.participant for each in books.records(ParticipantUpdated, after=auction.position)}
    bars = list(books.rules.bid_bars(books))
    in_doubt |= {each.bidder for each in bars}
    if rejected := list(books.records(BidRejected, **where)):
        latest = books.latest(ParticipantRegistered, BidCorrected, EntryReversed)
        if latest and latest.position > rejected[0].position:
            in_doubt |= {each.event.participant for each in rejected}
    if not in_doubt and not has_new_network:
        return
    records = list(books.records(Order, BidWithdrawn, **where))
    made: dict[str, Record[Any]] = {}
    withdrawn: dict[str, Record[Any]] = {}
    void_grounds = {each.reason for each in bars if each.is_reversed}
    for record in records:
        event = record.event
        if type(event) is BidWithdrawn and event.reason not in void_grounds:
            withdrawn[event.bid] = record
        elif isinstance(event, Order) and (event.bid in withdrawn or event.bid not in made):
            withdrawn.pop(event.bid, None)
            made[event.bid] = record
    for name, recorded in standings_from(records).items():
        standing = _as_rejected(recorded) if recorded.reason in void_grounds else recorded
        is_void = standing.status == "withdrawn" and name not in withdrawn
        came_in_time = made[name].position < (round.first_result or inf)
        is_in_doubt = has_new_network or standing.order.participant in in_doubt
        if standing.order.side == "buy" and is_in_doubt and came_in_time and not is_void:
            yield Submission(standing, made[name], withdrawn.get(name))


def _as_rejected(stopped: Standing) -> Standing:
    """A bid that a bar withdrew is judged again like one that it rejected."""
    return stopped._replace(order=BidRejected.based_on(stopped.order, reason=stopped.reason), status="rejected")


def _was_made_again(rejected: Standing, submissions: Sequence[Submission]) -> bool:
    """A bidder that has repeated a rejected bid does not want it twice."""
    terms = attrgetter("participant", "path", "term", "mw", "price")
    later = (each.standing for each in submissions if each.made.position > rejected.position)
    return any(each.status == "accepted" and terms(each.order) == terms(rejected.order) for each in later)


class _Bidder:
    """This goes through one bidder's bids in the order of their submission, and counts the credit that they use."""

    def __init__(
        self, books: Books, auction: Auction, round: Round, credit: PastCredit, new_points_at: int, name: str
    ) -> None:
        self._new_points_at = new_points_at
        self._books = books
        self._auction = auction
        self._round = round
        self._credit = credit
        self._name = name
        self._registrations = Registrations(books, name)
        self._bars = [each for each in books.rules.bid_bars(books) if each.bidder == name]
        self._used = ZERO
        self._used_by: dict[str, Decimal] = {}
        self._has_changed = False

    def withdraw(self, bid: Order) -> None:
        self._used -= self._used_by.pop(bid.bid, ZERO)

    def submit(self, submission: Submission) -> Order | None:
        """Give the bid's new verdict, if that is not the one that stands."""
        old = submission.standing.order
        new = old if submission.withdrawn else self._verdict(submission)
        if isinstance(new, BidSubmitted):
            self._used_by[new.bid] = new.credit_used
            self._used += new.credit_used
        if type(new) is type(old):
            return None
        self._has_changed = True
        return new

    def _verdict(self, submission: Submission) -> Order:
        bid = submission.standing.order
        if isinstance(bid, BidSubmitted) and (bar := self._late_bar(bid)):
            return BidRejected.based_on(bid, reason=bar.reason, edition=RULEBOOK)
        registered = self._registrations.as_corrected(submission.made)
        if registered is None or not self._is_in_doubt(submission):
            return bid
        used = self._credit.used_outside(self._auction, self._round, self._name) + self._used
        free = registered.credit_limit - used
        terms = BidTerms.model_construct(bidder=self._name, **{name: getattr(bid, name) for name in BID_TERMS})
        if not isinstance(bid, BidSubmitted):
            return Admission(self._books, bid.auction, bid.round).judge(terms, bid.bid, free, registered)
        try:
            require_able_to_pay(registered, bid.credit_used, free)
            for point in bid.path:
                require_on_network(self._books, self._round, self._books[Points].current(point))
        except Refused as refusal:
            return BidRejected.based_on(bid, reason=str(refusal), edition=RULEBOOK)
        return bid

    def _late_bar(self, bid: Order) -> Bar | None:
        """One that is dated after the round cleared leaves the bidder what it won."""
        first = self._round.first_result
        in_time = (each for each in self._bars if first and each.at < self._books.record(first).at)
        return next((each for each in in_time if not each.is_reversed and each.covers(bid.path, bid.term)), None)

    def _is_in_doubt(self, submission: Submission) -> bool:
        standing = submission.standing
        if self._new_points_at > standing.position:
            return True
        if standing.status == "rejected":
            was_judged_again = standing.position > submission.made.position
            was_barred = any(each.is_reversed and each.reason == standing.reason for each in self._bars)
            return was_judged_again or was_barred or self._could_not_pay(submission)
        corrections = self._registrations.corrections(submission.made)
        return self._has_changed or any(each.record.position > standing.position for each in corrections)

    def _could_not_pay(self, submission: Submission) -> bool:
        """Tell whether the bid failed for its bidder's eligibility or credit, as those were then recorded."""
        bid, made = submission.standing.order, submission.made
        registered = self._registrations.as_recorded(made)
        if registered is None or not registered.signed_statement:
            return True
        needed = credit_for(bid.mw, bid.price or ZERO, self._auction.opened.credit_floor_per_mw)
        return needed > max(ZERO, self._credit.as_recorded.free(registered, made.at.date()))
