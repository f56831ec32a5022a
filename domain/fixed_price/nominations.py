"""Nominating and awarding Non-Historic Fixed Price TCCs (19.2.2.1.1, 19.2.2.3)."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from domain.auctions.events import RoundPlan
from domain.auctions.state import Auction, Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import CLASSES, days_later
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement
from domain.core.money import ZERO, tidy
from domain.core.values import MwOrZero, Name
from domain.fixed_price.awarding import awarded, wanted_lot
from domain.fixed_price.feasibility import fit_request, fitted_mw, overloaded
from domain.fixed_price.intents import INITIAL_YEARS, FixedPriceNominated, NominationsAllocated, Offerings, buyer
from domain.fixed_price.notices import centralized, intended_lot, load_zone
from domain.fixed_price.pricing import first_round_worksheet, pricing_round
from domain.fixed_price.purchasers import require_credit
from domain.fixed_price.renewals import lapse, require_right_to_renew
from domain.fixed_price.state import FixedPrices
from domain.holdings.grants import new_tcc
from domain.holdings.kinds import FIXED
from domain.network.state import Points
from solver.api import FitRequest


def _awaited_renewals(books: Books, auction: str, position: int) -> Iterator[Movement]:
    """The MW under a notice to renew that was still undecided at a position."""
    for renewal in books[Offerings].of(auction).renewals.values():
        if renewal.decided is None or renewal.decided > position:
            yield intended_lot(books, renewal.intent)


def _promised_in(books: Books, auction: str) -> Iterable[Movement]:
    return () if books[Auctions].named(auction).closed_at else _awaited_renewals(books, auction, books.position)


def renewals_under_notice(books: Books) -> Iterator[Movement]:
    for auction in books[Offerings].by_auction:
        yield from _promised_in(books, auction)


def fixed_price_awards_as_first_seen(books: Books, auction: Auction, plan: RoundPlan) -> Iterator[Movement]:
    """A rerun sees the notices that the round saw, and not the awards that came after it."""
    position = auction.rounds[plan.round].first_result
    if position and auction.name in books[Offerings].by_auction:
        yield from _awaited_renewals(books, auction.name, position)
        yield from (lot.reversed() for lot in _promised_in(books, auction.name))
        for award in books[FixedPrices].awards.values():
            later = award.position > position and not award.parent
            if later and (award.kind, award.auction) == ("non_historic", auction.name):
                yield wanted_lot(books, award.tcc, award.participant, (award.poi, award.pow), award.term, -award.mw)


def scaling_factor(auction: Auction) -> Decimal:
    """The percent not yet made available in earlier rounds, over the Fixed Price share (19.2.2.1.1)."""
    remaining = max(
        sum((percent for name, percent in auction.steps(hours) if not (name and auction.rounds[name].result)), ZERO)
        for hours in CLASSES["all"]
    )
    return tidy(round(remaining / auction.opened.fixed_price_percent, 12))


def nominated_lots(books: Books, auction: Auction) -> list[Movement]:
    """By name, so that the order of nomination changes nothing."""
    term, nominations = pricing_round(auction, INITIAL_YEARS).term, books[Offerings].of(auction.name).nominations
    return [
        wanted_lot(books, tcc, each.participant, (each.poi, each.pow), term, each.mw)
        for tcc, each in sorted(nominations.items())
    ]


def allocation_request(books: Books, auction: Auction) -> FitRequest:
    kinds = FIXED - set(auction.released_kinds(pricing_round(auction, INITIAL_YEARS)))
    return fit_request(books, auction.opened.networks, nominated_lots(books, auction), scaling_factor(auction), kinds)


def _terms(books: Books, auction: Auction, lot: Movement, years: int) -> dict[str, Any]:
    worksheet = first_round_worksheet(books, auction, (lot.poi, lot.pow), years)
    return {
        "kind": "non_historic",
        "price": worksheet.price(),
        "worksheet": worksheet,
        "auction": auction.name,
        "revenue_shares": auction.opened.revenue_shares,
        "disputes_until": days_later(books.at, auction.opened.dispute_days),
    }


def _open_to_nominations(books: Books, name: str) -> Auction:
    auction, day = centralized(books, name), books[Offerings].of(name).nomination_deadline
    require(books.today <= (day or date.max), f"the deadline for nominations in {name} was {day} (19.2.2.3.2)")
    return auction


class NominateFixedPrice(Action):
    """Nominate Non-Historic Fixed Price TCCs, once they have a price. Repeat the `tcc` to change it; 0 MW withdraws."""

    party_field = "participant"

    action: Literal["nominate_fixed_price"] = "nominate_fixed_price"
    auction: Name
    participant: Name
    tcc: Name
    poi: Name
    pow: Name
    mw: MwOrZero
    on_behalf_of: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        auction, offering = _open_to_nominations(books, self.auction), books[Offerings].of(self.auction)
        require(offering.allocated is None, f"the Fixed Price TCCs of {self.auction} have already been awarded")
        poi, pow = books[Points].path(self.poi, self.pow)
        fields = self.model_dump(include={"auction", "participant", "on_behalf_of", "mw"})
        nominated = FixedPriceNominated(**fields, tcc=self.tcc, zone=load_zone(books[Points], pow), poi=poi, pow=pow)
        earlier = offering.nominations.get(self.tcc)
        require(not earlier or earlier.participant == self.participant, f"the name {self.tcc!r} is taken")
        require(earlier or self.mw, f"there is no nomination {self.tcc!r} to withdraw")
        if self.mw:
            new_tcc(books, self.tcc)
            self._admit(books, auction, nominated)
        yield nominated

    def _admit(self, books: Books, auction: Auction, nominated: FixedPriceNominated) -> None:
        offering, current = books[Offerings].of(self.auction), books[Points].current
        intent = next((each for each in offering.purchases if buyer(each) == buyer(nominated)), None)
        if intent is None:
            raise Refused(f"{self.participant} gave no notice of intent for the zone {nominated.zone} (19.2.2.1)")
        require(nominated.poi in map(current, intent.pois), f"the notice did not list the POI {self.poi} (19.2.2.1)")
        require(
            (nominated.poi, nominated.pow) not in [tuple(map(current, pair)) for pair in auction.opened.prohibited],
            f"the path from {self.poi} to {self.pow} is prohibited (19.9.2)",
        )
        own = [e for e in (offering.nominations | {self.tcc: nominated}).values() if e.participant == self.participant]
        total_mw = sum(each.mw for each in own if buyer(each) == buyer(nominated))
        require(
            total_mw <= intent.eligible_mw,
            f"{self.participant} may nominate {intent.eligible_mw} MW into {intent.zone}, not {total_mw} MW "
            "(19.2.2.3.2)",
        )
        prices = [first_round_worksheet(books, auction, (each.poi, each.pow), INITIAL_YEARS).price() for each in own]
        require_credit(books, self.participant, sum((e.mw * price for e, price in zip(own, prices, strict=True)), ZERO))


class AwardFixedPrice(Action):
    """Award an auction's nominations of Non-Historic Fixed Price TCCs, reduced to fit their share of capacity."""

    action: Literal["award_fixed_price"] = "award_fixed_price"
    auction: Name

    def decide(self, books: Books) -> Iterator[Event]:
        auction, offering = centralized(books, self.auction), books[Offerings].of(self.auction)
        require(offering.allocated is None, f"the Fixed Price TCCs of {self.auction} have already been awarded")
        require(offering.nominations, f"no Fixed Price TCCs are nominated in {self.auction}")
        steps = [name for name, _ in auction.steps("all")]
        before, after = steps[: steps.index(None)], steps[steps.index(None) + 1 :]
        waiting = [name for name in before if name and not auction.rounds[name].result]
        require(not waiting, f"round {', '.join(waiting)} comes before the Fixed Price share (fixed_price_after)")
        if early := [name for name in after if name and auction.rounds[name].result]:
            books.notes.append(f"round {', '.join(early)} cleared first, and may have sold the Fixed Price share")
        wanted, networks = nominated_lots(books, auction), auction.opened.networks
        if not networks:
            books.notes.append(f"feasibility was not tested, because auction {self.auction} has no network")
        fitted = fitted_mw(books, allocation_request(books, auction), wanted) if networks else [e.mw for e in wanted]
        by_tcc = {new_tcc(books, lot.tcc): mw for lot, mw in zip(wanted, fitted, strict=True)}
        yield NominationsAllocated(auction=self.auction, scale=scaling_factor(auction), networks=networks, mw=by_tcc)
        for lot in wanted:
            if mw := by_tcc[lot.tcc]:
                terms = _terms(books, auction, lot, INITIAL_YEARS)
                yield awarded(lot, mw, **terms, on_behalf_of=offering.nominations[lot.tcc].on_behalf_of)


class RenewFixedPrice(Action):
    """Nominate the renewal of Non-Historic Fixed Price TCCs, as the new `tcc`. 0 MW forfeits all further renewals."""

    action: Literal["renew_fixed_price"] = "renew_fixed_price"
    auction: Name
    renews: Name
    mw: MwOrZero
    tcc: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        auction, award = _open_to_nominations(books, self.auction), books[FixedPrices].named(self.renews)
        require_right_to_renew(books, award)
        renewal = books[Offerings].of(self.auction).renewals.get(self.renews)
        if renewal is None or renewal.decided:
            raise Refused(f"no notice of intent to renew {self.renews} awaits its nomination (19.2.2.2)")
        most_mw = min(renewal.intent.mw, award.mw_on(award.term.end))
        require(self.mw <= most_mw, f"{most_mw} MW of {self.renews} may be renewed, not {self.mw} MW (19.2.2.3.2)")
        if not self.mw:
            yield lapse(award, "not_renewed")
            return
        tcc, path = new_tcc(books, self.tcc), (award.poi, award.pow)
        lot = wanted_lot(books, tcc, award.participant, path, renewal.intent.term, self.mw)
        terms = _terms(books, auction, lot, 1)
        require_credit(books, award.participant, self.mw * terms["price"])
        networks, promised = auction.opened.networks, intended_lot(books, renewal.intent)
        request = fit_request(books, networks, [lot], also_fixed=[promised.reversed()]) if networks else None
        if request and (limits := overloaded(books, request, [self.mw])):
            books.notes.append(f"a renewal is not reduced, but {tcc} overloads {limits} (19.2.2.3.2)")
        yield awarded(lot, self.mw, **terms, follows=award.tcc, on_behalf_of=award.on_behalf_of)
