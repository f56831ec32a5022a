"""Explanations of charges, bids, TCCs and events, as the command line and the console show them."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from domain.auctions.events import Order
from domain.auctions.orders import standing
from domain.auctions.state import Auctions
from domain.core.api import EntryReversed, Event, Posting, Refused, dollars, require
from domain.core.explain import HourWorking, Line, Remark, Review, workings
from domain.holdings.explain import chain_of_title
from domain.holdings.lots import movements
from ledger.disclosure.events import shown_event, shown_summary
from ledger.disclosure.viewer import STAFF, Viewer
from projections import tables
from projections.reporting import View


class Cause(NamedTuple):
    position: int
    at: datetime
    summary: str


@dataclass(frozen=True)
class Explanation:
    """Holds only what its viewer may see. To a participant, another's affairs look as if they did not exist."""

    title: str
    lines: tuple[str, ...]
    """Leading spaces indent a line under the one before."""
    details: tuple[str, ...]
    """Long lists, such as a rent's hours one by one, to show on request."""
    causes: tuple[Cause, ...]
    """The events behind it, oldest first."""
    participants: tuple[str, ...]
    """Whom it belongs to."""
    hours: tuple[HourWorking, ...] = ()
    """These are the figures of a rent's or an outage charge's hours."""
    hourly_text: frozenset[str] = frozenset()
    """These lines and details say no more than `hours` does."""

    @property
    def positions(self) -> tuple[int, ...]:
        return tuple(each.position for each in self.causes)

    def text(self, with_details: bool = False) -> list[str]:
        causes = [f"  {each.position:>6}  {each.at:%Y-%m-%d}  {each.summary}" for each in self.causes]
        sections = (
            self.lines,
            self.details if with_details else (),
            ["The events behind it:", *causes] if causes else (),
        )
        return [self.title, *(line for section in sections if section for line in ("", *section))]

    def __str__(self) -> str:
        return "\n".join(self.text())


def explain(
    view: View,
    line: int | None = None,
    bid: str | None = None,
    auction: str | None = None,
    round: str | None = None,
    tcc: str | None = None,
    event: int | None = None,
) -> Explanation:
    """Explain to staff the one thing that is named."""
    if line is not None:
        return explain_line(view, line)
    if bid is not None:
        return explain_bid(view, *round_of_bid(view, bid, auction, round), bid)
    if tcc is not None:
        return explain_tcc(view, tcc)
    return explain_event(view, event or 0)


def explain_line(view: View, line: int, viewer: Viewer = STAFF) -> Explanation:
    """Why a line of the `charges` report is what it is."""
    postings, count = tables.postings.c, view.history.charge_count()
    charge = next(view.history.charges_where(postings.line == line), None) if 0 < line <= count else None
    if charge is None or not viewer.is_among([charge.posting.participant]):
        raise Refused(f"there is no line {line} " + (f"among the {count} charges" if viewer.is_staff else "of yours"))
    posting, review = charge.posting, _review(view, charge.position)
    final = view.history.rows(view.history.select(tables.finalities, scope=posting.final_with or ""))
    # The rows take turns to make the scope final and to reopen it.
    status = f"It is final since event {final[-1].position}." if len(final) % 2 else "It is provisional."
    lines = [
        *_workings(review, posting),
        *_reversal(review),
        Remark(f"Tariff section: {posting.section}. {status}", cites=[charge.position, *posting.causes]),
    ]
    title = f"Line {line}: {posting.kind} of {dollars(posting.amount)} for {posting.participant}, {charge.date}"
    return _explanation(view, viewer, title, lines, [posting.participant])


def explain_bid(view: View, auction: str, round: str, bid: str, viewer: Viewer = STAFF) -> Explanation:
    """Why a bid or an offer won, lost or was rejected."""
    view.books[Auctions].named(auction).round(round)
    found = standing(view.books, auction, round, bid, None if viewer.is_staff else viewer.participant or "")
    lines = _workings(_review(view, found.position), None)
    title = f"{found.order.participant}'s {'bid' if found.order.side == 'buy' else 'offer'}: {found.order.terms()}"
    return _explanation(view, viewer, title, lines, [found.order.participant])


def round_of_bid(view: View, bid: str, auction: str | None = None, round: str | None = None) -> tuple[str, str]:
    """The auction and the round of the only bid with this name."""
    orders = view.books.records(Order, auction=auction, round=round, ref=bid)
    places = sorted({(each.event.auction, each.event.round) for each in orders})
    require(places, f"there is no bid {bid!r}{' there' if auction or round else ''}; `report bids` lists them")
    listed = ", ".join(f"{auction} round {round}" for auction, round in places[:10])
    require(len(places) == 1, f"there is a bid {bid!r} in each of {listed}: give --auction and --round")
    return places[0]


def explain_tcc(view: View, tcc: str, viewer: Viewer = STAFF) -> Explanation:
    """A TCC's chain of title, from its issue to today."""
    parties = {party for _, lot in movements(view.books, tcc=tcc) for party in (lot.owner, lot.primary_holder)}
    require(parties and viewer.is_among(parties), f"there is no TCC {tcc!r}{'' if viewer.is_staff else ' of yours'}")
    return _explanation(view, viewer, f"Chain of title of {tcc}", chain_of_title(view.books, tcc), parties)


def explain_event(view: View, position: int, viewer: Viewer = STAFF) -> Explanation:
    last = view.history.position
    review = _review(view, position) if 0 < position <= last else None
    if review is None or not viewer.is_among(_parties(review.record.event)):
        raise Refused(f"there is no event {position}" + (f": the last is {last}" if viewer.is_staff else " of yours"))
    postings = review.record.event.posted()
    # An event's workings can cover several parties' money, so a participant gets those of its own postings only.
    shared = not all(viewer.is_among([each.participant]) for each in postings)
    explained = [each for each in postings if each.participant == viewer.participant] if shared else [None]
    lines = [line for posting in explained for line in _workings(review, posting)]
    for each in postings:
        text = f"It posts {dollars(each.amount)} to {each.participant} as {each.kind} ({each.section})."
        lines.append(Remark(text, cites=each.causes, only_for=[each.participant]))
    title = f"Event {position}, {review.record.at:%Y-%m-%d}: {shown_summary(viewer, review.record)}"
    return _explanation(view, viewer, title, [*lines, *_reversal(review)], _parties(review.record.event))


def _review(view: View, position: int) -> Review:
    return Review(view.books.record(position), view.books, view.books.as_of)


def _workings(review: Review, posting: Posting | None) -> Iterator[Line]:
    event = review.record.event
    if isinstance(event, EntryReversed):
        original = review.of(event.reverses)
        yield Remark(f"It is the exact opposite of event {event.reverses}.", cites=[event.reverses])
        yield Remark(f"  The reason: {event.reason}", only_for=())
        yield "That event was worked out as follows."
        yield from _workings(original, posting and original.record.event.postings[event.postings.index(posting)])
    else:
        yield from workings(review, posting)


def _reversal(review: Review) -> Iterator[Line]:
    if reversal := review.ledger.reversal_of(review.record.position):
        yield Remark(f"It was later reversed by event {reversal.position}.", cites=[reversal.position])


def _parties(event: Event) -> set[str]:
    holders = {party for lot in event.moved() for party in (lot.owner, lot.primary_holder)}
    return event.tags().parties | holders | {each.participant for each in event.posted()}


def _explanation(
    view: View, viewer: Viewer, title: str, lines: Iterable[Line], parties: Collection[str]
) -> Explanation:
    remarks = [line if isinstance(line, Remark) else Remark(line) for line in lines]
    shown = [replace(each, text=viewer.text(each.text)) for each in remarks if viewer.is_addressed_by(each)]
    if any(each.network for each in remarks) and not any(each.network for each in shown):
        shown.append(Remark("The network's limits are shown only under a non-disclosure agreement (19.9.8.3)."))
    cited = view.history.events.read_at(sorted({position for each in shown for position in each.cites}))
    seen = filter(None, (shown_event(viewer, each, with_data=False) for each in cited))
    return Explanation(
        title=viewer.text(title),
        lines=tuple(each.text for each in shown if not each.detail),
        details=tuple(each.text for each in shown if each.detail),
        causes=tuple(Cause(each.position, each.at, each.summary) for each in seen),
        participants=tuple(sorted(each for each in parties if viewer.is_among([each]))),
        hours=tuple(hour for each in shown for hour in each.hours or ()),
        hourly_text=frozenset(each.text for each in shown if each.hours is not None),
    )
