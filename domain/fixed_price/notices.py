"""Notices of Intent to Purchase and to Renew, and the limits that an LSE's load sets (19.2.2.1, 19.2.2.2)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from domain.auctions.state import Auction, Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import DAY, Term
from domain.core.deadlines import Deadline
from domain.core.errors import require
from domain.core.events import Event, Movement
from domain.core.money import ZERO, round_down
from domain.core.values import Day, Mw, MwOrZero, Name
from domain.fixed_price.awarding import wanted_lot
from domain.fixed_price.etas import GRANDFATHERED, Etas
from domain.fixed_price.intents import (
    INITIAL_YEARS,
    FixedPriceDeadlinesSet,
    Offerings,
    PurchaseIntended,
    RenewalIntended,
)
from domain.fixed_price.pricing import pricing_round
from domain.fixed_price.purchasers import require_certified, require_lse
from domain.fixed_price.renewals import lapses_after, require_right_to_renew
from domain.fixed_price.state import FixedPrices
from domain.holdings.lots import lots, most
from domain.network.state import Points


def load_zone(points: Points, pow: str) -> str:
    """A point that lies in no zone is taken to be one."""
    return points.zone_of(pow) or points.current(pow)


def intended_lot(books: Books, intent: RenewalIntended) -> Movement:
    return wanted_lot(books, intent.tcc, intent.participant, (intent.poi, intent.pow), intent.term, intent.mw)


class Held(NamedTuple):
    """The most MW into a zone that are held by an LSE, or on its behalf, at any time in a term."""

    historic_mw: Decimal
    """Grandfathered TCCs and Rights, and Historic Fixed Price TCCs."""
    all_mw: Decimal
    """With Non-Historic ones, and those under a notice to renew."""


def held_into(books: Books, lse: str, zone: str, term: Term, renewing: str | None = None) -> Held:
    points, awards = books[Points], books[FixedPrices].awards
    agents = {(each.tcc, each.participant): each.on_behalf_of for each in awards.values()}
    for terms in (eta.terms for eta in books[Etas].by_name.values()):
        agents[terms.right or "", terms.participant] = terms.on_behalf_of
    intended = [
        intended_lot(books, each.intent)
        for offering in books[Offerings].by_auction.values()
        for tcc, each in offering.renewals.items()
        if not each.decided and tcc != renewing
    ]
    held = [
        lot
        for lot in (*lots(books, during=term, kinds=(*GRANDFATHERED, "fixed_price")), *intended)
        if (agents.get((lot.tcc, lot.owner)) or lot.owner) == lse and load_zone(points, lot.pow) == zone
    ]
    historic = [lot for lot in held if lot.tcc not in awards or awards[lot.tcc].kind != "non_historic"]
    return Held(most(historic, term), most(held, term))


def centralized(books: Books, name: str) -> Auction:
    auction = books[Auctions].named(name)
    require(auction.opened.kind == "centralized", f"{name} is not a Centralized auction (19.2.2.1.1)")
    require(not auction.closed_at, f"auction {name} has closed")
    return auction


def has_begun(auction: Auction) -> bool:
    return any(each.result for each in auction.rounds.values())


class SetFixedPriceDeadlines(Action):
    """Set the last days for an auction's Non-Historic Fixed Price notices and nominations."""

    action: Literal["set_fixed_price_deadlines"] = "set_fixed_price_deadlines"
    auction: Name
    notice_deadline: Day | None = None
    nomination_deadline: Day | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        centralized(books, self.auction)
        require(self.notice_deadline or self.nomination_deadline, "give notice_deadline or nomination_deadline")
        old = books[Offerings].of(self.auction)
        notice = self.notice_deadline or old.notice_deadline
        nomination = self.nomination_deadline or old.nomination_deadline
        require((notice or date.min) <= (nomination or date.max), "nominations cannot be due before notices are")
        yield FixedPriceDeadlinesSet(auction=self.auction, notice_deadline=notice, nomination_deadline=nomination)


class Notice(Action):
    auction: Name
    mw: Mw
    certified: bool
    average_load_mw: MwOrZero
    certified_load_mw: MwOrZero | None = None

    @property
    def load_to_serve_mw(self) -> Decimal:
        return self.average_load_mw if self.certified_load_mw is None else self.certified_load_mw

    def timely_auction(self, books: Books, section: str) -> Auction:
        auction, day = centralized(books, self.auction), books[Offerings].of(self.auction).notice_deadline
        require(books.today <= (day or date.max), f"the deadline for notices in {self.auction} was {day} ({section})")
        require(not has_begun(auction), f"a notice must come before the first round of {self.auction} (19.2.2.3.1)")
        require_certified(self.certified, section)
        return auction

    def loads(self) -> dict[str, Decimal]:
        return {"mw": self.mw, "average_load_mw": self.average_load_mw, "certified_load_mw": self.load_to_serve_mw}


class NoticeToPurchase(Notice):
    """Give notice of intent to buy Non-Historic Fixed Price TCCs into a zone. A second notice replaces the first."""

    action: Literal["notice_to_purchase"] = "notice_to_purchase"
    participant: Name
    zone: Name
    pois: Annotated[tuple[Name, ...], Field(min_length=1)]
    limit_mw: MwOrZero | None = None
    on_behalf_of: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        auction, lse = self.timely_auction(books, "19.2.2.1"), self.on_behalf_of or self.participant
        require_lse(books, self.participant, self.on_behalf_of)
        require(
            auction.opened.fixed_price_percent,
            f"auction {self.auction} sets no capacity aside for them (fixed_price_percent; 19.2.2.1.1)",
        )
        zone, term = self._zone(books[Points]), pricing_round(auction, INITIAL_YEARS).term
        require(self.average_load_mw, f"{lse} served no load in {self.zone} in the last Capability Period (19.2.2.1)")
        held = held_into(books, lse, zone, term)
        for other in books[Offerings].of(self.auction).purchases:
            require(
                (other.on_behalf_of or other.participant, other.zone) != (lse, zone)
                or other.participant == self.participant,
                f"{other.participant} has already given notice for {lse}'s load in {self.zone}",
            )
        limits = {
            "its average hourly load (19.2.2.1.2)": self.average_load_mw - held.all_mw,
            "the load that it certified (19.2.2.1)": self.load_to_serve_mw - held.historic_mw,
            **({} if self.limit_mw is None else {"the ISO's limit (19.2.2.1.2)": self.limit_mw}),
        }
        limit = min(limits, key=limits.__getitem__)
        eligible_mw = self.mw if self.mw <= limits[limit] else round_down(max(limits[limit], ZERO), Decimal(1))
        require(eligible_mw, f"{lse} holds {held.all_mw} MW into {self.zone}, and {limit} leaves room for no more")
        if eligible_mw < self.mw:
            books.notes.append(f"{lse} is eligible for {eligible_mw} MW into {self.zone}, given {limit}")
        yield PurchaseIntended(
            auction=self.auction,
            participant=self.participant,
            on_behalf_of=self.on_behalf_of,
            zone=zone,
            pois=tuple(dict.fromkeys(map(books[Points].key, self.pois))),
            start=term.start,
            end=term.end,
            **self.loads(),
            held_mw=held.all_mw,
            limit_mw=self.limit_mw,
            eligible_mw=eligible_mw,
        )

    def _zone(self, points: Points) -> str:
        if not points.find(self.zone) and self.zone in map(points.zone_of, points.by_key):
            return self.zone
        zone = points.key(self.zone)
        require(load_zone(points, zone) == zone, f"{self.zone} is no Load Zone: it lies in {points.zone_of(zone)}")
        return zone


class NoticeToRenew(Notice):
    """Give notice of intent to renew Non-Historic Fixed Price TCCs for a year. The auction keeps room for them."""

    action: Literal["notice_to_renew"] = "notice_to_renew"
    tcc: Name

    def decide(self, books: Books) -> Iterator[Event]:
        auction, register = self.timely_auction(books, "19.2.2.2"), books[FixedPrices]
        award, term = register.named(self.tcc), pricing_round(auction, 1).term
        tcc_set, lse = register.set_of(award), award.on_behalf_of or award.participant
        require(award.kind == "non_historic", f"{self.tcc} is Historic: use convert_eta or extend_fixed_price")
        require(register.members(tcc_set)[-1:] == [award], f"{self.tcc} has already been renewed, or is void")
        require_right_to_renew(books, award)
        require(award.term.end < tcc_set.full_term.end, f"{self.tcc} has reached its total of ten years (19.2.2.2)")
        require(
            term.start == award.term.end + DAY,
            f"{self.tcc} ends on {award.term.end}, but {self.auction} sells the year from {term.start} (19.2.2.3.2)",
        )
        held_mw = award.mw_on(award.term.end)
        require(self.mw <= held_mw, f"{award.participant} may renew {held_mw} MW of {self.tcc}, not {self.mw} MW")
        zone = load_zone(books[Points], award.pow)
        held = held_into(books, lse, zone, term, renewing=self.tcc)
        require(
            self.mw + held.all_mw < self.average_load_mw,
            f"with {held.all_mw} MW of other rights into {zone}, {self.mw} MW would equal or exceed {lse}'s average "
            f"hourly load of {self.average_load_mw} MW (19.2.2.2)",
        )
        require(
            self.mw + held.historic_mw <= self.load_to_serve_mw,
            f"with {held.historic_mw} MW of other rights into {zone}, {self.mw} MW would exceed the "
            f"{self.load_to_serve_mw} MW of load that {lse} certified (19.2.2.2)",
        )
        yield RenewalIntended(
            **award.model_dump(include={"tcc", "participant", "on_behalf_of", "poi", "pow"}),
            auction=self.auction,
            zone=zone,
            start=term.start,
            end=term.end,
            **self.loads(),
            held_mw=held.all_mw,
        )


def nomination_deadlines(books: Books) -> Iterator[Deadline]:
    for name, offering in books[Offerings].by_auction.items():
        auction, day = books[Auctions].named(name), offering.nomination_deadline
        if offering.notice_deadline and not has_begun(auction):
            yield Deadline(offering.notice_deadline, "notices of intent for Fixed Price TCCs", name, "19.2.2.1")
        for intent in offering.purchases if day and offering.allocated is None and not auction.closed_at else ():
            what = f"nomination of Fixed Price TCCs into {intent.zone}"
            yield Deadline(day or intent.start, what, name, "19.2.2.3.2", intent.participant)
        for tcc, renewal in offering.renewals.items():
            if day and not renewal.decided:
                award = books[FixedPrices].named(tcc)
                yield lapses_after(day, f"nomination of the renewal in {name}", "19.2.2.3.2", award, "not_renewed")
