"""The ISO's notices: to everyone, to the Transmission Owners, and of awards."""

from typing import get_args

from domain.auctions.closing import entries_in_force
from domain.auctions.events import AwardNoticeIssued, RoundEntry, TccAwarded
from domain.auctions.state import Auctions
from domain.core.api import Record, cents
from domain.notices.events import NoticeKind, NoticePosted, OwnerNotified
from domain.notices.posting import unit_of
from domain.registry import RULES
from projections.reporting import Query, Report, Row, Rows, View
from projections.reports.money import require_kind


@Report("notice version posted kind auction element start end hours value unit note text", audience="posted")
def notices(view: View, query: Query) -> Rows:
    """Each notice's latest version, a row an item: outages, studies, interface flows and so on (19.9.8)."""
    require_kind(query, "notice", get_args(NoticeKind))
    for _, at, notice, *_ in {each.event.notice: each for each in view.books.records(NoticePosted)}.values():
        items: list[Row] = [
            (each.element, each.start, each.end, each.hours, each.value, unit_of(notice.kind), each.note)
            for each in notice.items
        ]
        for item in items or [(None,) * 7]:
            yield notice.notice, notice.number, at, notice.kind, notice.auction, *item, notice.text


@Report("participant sent auction round cause text", audience="own")
def owner_notices(view: View, query: Query) -> Rows:
    """Word to each Transmission Owner of an inaccurate power flow (19.9.2)."""
    for _, at, each, *_ in view.books.records(OwnerNotified):
        yield each.participant, at, each.auction, each.round, each.cause, each.text


def _issued(view: View, query: Query) -> list[Record[AwardNoticeIssued]]:
    return list(view.books.records(AwardNoticeIssued, auction=query.auction, participant=query.participant))


def _latest(issued: list[Record[AwardNoticeIssued]]) -> dict[tuple[str, str], Record[AwardNoticeIssued]]:
    return {(each.event.auction, each.event.participant): each for each in issued}


@Report("auction participant version position issued amount status", audience="own")
def award_notice_versions(view: View, query: Query) -> Rows:
    """Every award notice that went out. For the lines of an older one, read award-notice --as-of its position."""
    issued = _issued(view, query)
    latest = _latest(issued)
    for position, at, notice, *_ in issued:
        status = "final" if view.books[Auctions].named(notice.auction).final else "provisional"
        if latest[notice.auction, notice.participant].position != position:
            status = "superseded"
        yield notice.auction, notice.participant, notice.number, position, at, notice.amount, status


@Report(
    "auction participant version issued disputes_until status round kind tcc poi pow start end mw price amount",
    audience="own",
    totals="amount",
)
def award_notice(view: View, query: Query) -> Rows:
    """Each participant's latest award notice, line by line. Notices go out when an auction closes (19.9.6)."""
    require_kind(query, "charge", RULES.charge_kinds)
    latest = _latest(_issued(view, query))
    lines: dict[tuple[str, str], list[Row]] = {addressee: [] for addressee in sorted(latest)}
    auctions = view.books[Auctions]
    for auction in map(auctions.named, dict.fromkeys(name for name, _ in latest)):
        for _, _, entry, *_ in (
            each for name in auction.rounds for each in entries_in_force(view.books, auction, name)
        ):
            lines.get((auction.name, entry.participant), []).extend(_lines(entry))
    for (name, participant), own in lines.items():
        auction, notice = auctions.named(name), latest[name, participant]
        heading = notice.event.number, notice.at, auction.disputes_until, "final" if auction.final else "provisional"
        # A correction can take all of a participant's awards away, and its notice then says just that.
        for line in own or [(*(None,) * 9, cents(notice.event.amount))]:
            yield name, participant, *heading, *line


def _lines(entry: RoundEntry) -> Rows:
    lot = entry if isinstance(entry, TccAwarded) else next(iter(entry.movements), None)
    what = (lot.poi, lot.pow, lot.start, lot.end) if lot else (None,) * 4
    for each in entry.postings:
        yield entry.round, each.kind, each.tcc, *what, each.quantity, each.price, each.amount
