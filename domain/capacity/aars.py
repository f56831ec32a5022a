"""Auction Allocation Rights: ETCNL that Load Serving Entities may take as one-year TCCs (2006 example)."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from domain.auctions.state import Auction
from domain.capacity.annual import RULE, annual_percent, first_year
from domain.capacity.conversions import Convert, Converted, notices, outstanding
from domain.capacity.fitting import Fitter, Wish
from domain.capacity.steps import Prepare, Step, in_force, note_no_network
from domain.core.actions import Input
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Movement, Value
from domain.core.explain import Line
from domain.core.money import tidy
from domain.core.values import MwOrZero, Name, Share
from domain.holdings.lots import least, lots
from domain.network.state import Points
from domain.network.study import study_of
from domain.participants.state import Participants

# Lets three shares of 0.3334 make a whole.
SHARE_TOLERANCE = Decimal("0.0002")


class Aar(Value):
    poi: str
    pow: str
    mw: Decimal


class Entitlement(Value):
    aar_mw: Decimal
    annual_percent: Decimal
    load_share: Decimal

    @property
    def limit_mw(self) -> Decimal:
        return tidy(self.aar_mw * self.annual_percent * self.load_share // 100)

    def __str__(self) -> str:
        return f"{self.aar_mw} MW x {self.annual_percent}% sold annually x {self.load_share} of the load"


class AarsAllocated(Step):
    aars: tuple[Aar, ...]
    load_shares: dict[str, dict[str, Decimal]]
    annual_percent: Decimal

    def summary(self) -> str:
        aars = ", ".join(f"{each.mw} MW {each.poi} to {each.pow}" for each in self.aars)
        return f"Auction Allocation Rights were defined for {self.auction}: {aars}"

    def entitlements(self) -> Iterator[tuple[str, Aar, Entitlement]]:
        for aar in self.aars:
            for lse, share in self.load_shares[aar.pow].items():
                yield lse, aar, Entitlement(aar_mw=aar.mw, annual_percent=self.annual_percent, load_share=share)

    def request(self) -> "AllocateAars":
        given = tuple(GivenAar.model_construct(**dict(each)) for each in self.aars) if self.published else None
        return AllocateAars.model_construct(auction=self.auction, load_shares=self.load_shares, aars=given)

    def arithmetic(self) -> Iterator[Line]:
        for lse, aar, each in self.entitlements():
            yield f"{lse}, {aar.poi} to {aar.pow}: {each}, rounded down: {each.limit_mw} MW"


class GivenAar(Input):
    poi: Name
    pow: Name
    mw: MwOrZero


class AllocateAars(Prepare):
    """Define AARs, by the summer test of ETCNL unless `aars` are given, and share them by {zone: {lse: share}}."""

    rule = RULE

    action: Literal["allocate_aars"] = "allocate_aars"
    load_shares: Annotated[dict[Name, dict[Name, Share]], Field(min_length=1)]
    aars: tuple[GivenAar, ...] | None = None

    def outcome(self, books: Books, auction: Auction, fitter: Fitter) -> Step:
        require(
            not in_force(books, AarsAllocated, auction.name),
            f"{auction.name} already has its AARs; correct_capacity replaces them ({RULE})",
        )
        percent, shares = annual_percent(auction), self._shares(books)
        aars = _tested(books, auction, shares, fitter) if self.aars is None else self._given(books, shares)
        require(aars, f"no ETCNL sinks at {', '.join(self.load_shares)} throughout {first_year(auction)} ({RULE})")
        return AarsAllocated(
            auction=auction.name,
            aars=tuple(aars),
            load_shares=shares,
            annual_percent=percent,
            published=bool(self.aars),
        )

    def _shares(self, books: Books) -> dict[str, dict[str, Decimal]]:
        points = books[Points]
        for zone, shares in self.load_shares.items():
            key, total = points.key(zone), sum(shares.values())
            within = points.zone_of(key) or key
            require(within == key or within not in points.by_key, f"{zone} is a bus in {within}, not a zone ({RULE})")
            require(total <= 1 + SHARE_TOLERANCE, f"the load shares of {zone} total {total}, more than 1 ({RULE})")
            for lse in shares:
                books[Participants].named(lse, "lse", f"AARs go to those who serve the zone's load ({RULE})")
        by_key = {points.key(zone): shares for zone, shares in self.load_shares.items()}
        require(len(by_key) == len(self.load_shares), "a zone is given twice, under two of its names")
        return by_key

    def _given(self, books: Books, zones: Collection[str]) -> list[Aar]:
        by_path = {books[Points].path(each.poi, each.pow): each.mw for each in self.aars or ()}
        require(len(by_path) == len(self.aars or ()), "a path is given twice in aars")
        for _, pow in by_path:
            require(pow in zones, f"AARs sink at zones, and load_shares has none named {pow} ({RULE})")
        return [Aar(poi=poi, pow=pow, mw=mw) for (poi, pow), mw in by_path.items()]


def _tested(books: Books, auction: Auction, zones: Collection[str], fitter: Fitter) -> list[Aar]:
    """All ETCNL takes the test, on summer ratings, but only what sinks at a zone gives AARs."""
    year = first_year(auction)
    by_path: defaultdict[tuple[str, str], list[Movement]] = defaultdict(list)
    for lot in lots(books, during=year, kinds=("etcnl",)):
        by_path[lot.poi, lot.pow].append(lot)
    least_mw = {path: least(held, year)[0] for path, held in sorted(by_path.items())}
    wishes = [Wish(f"{poi} to {pow}", poi, pow, mw) for (poi, pow), mw in least_mw.items() if mw]
    if auction.opened.networks:
        summer = dict.fromkeys(("summer", "winter"), auction.opened.networks["summer"])
        study = study_of(books, summer, [year], outstanding(books, auction, year)).study
        fitted = fitter(f"{year}, on summer ratings", study, wishes, auction.opened.mw_step)
    else:
        note_no_network(books, auction, "the feasibility test of its AARs")
        fitted = [wish.mw for wish in wishes]
    return [Aar(poi=w.poi, pow=w.pow, mw=mw) for w, mw in zip(wishes, fitted, strict=True) if w.pow in zones]


class AarsConverted(Converted):
    still_released = True

    entitlement: Entitlement

    def summary(self) -> str:
        return self.terms("AARs")

    def request(self) -> "ConvertAars":
        return ConvertAars.model_construct(**self.model_dump(include={"auction", "participant", "poi", "pow", "mw"}))

    def arithmetic(self) -> Iterator[Line]:
        yield f"{self.participant} may convert {self.entitlement}, rounded down: {self.limit_mw} MW"


class ConvertAars(Convert):
    """Convert whole MW of AARs into a one-year TCC, to be charged at the first annual round's price."""

    rule = RULE
    party_field = "participant"

    action: Literal["convert_aars"] = "convert_aars"
    participant: Name
    poi: Name
    pow: Name

    def outcome(self, books: Books, auction: Auction, fitter: Fitter) -> Step:
        lse, points = self.participant, books[Points]
        signed = books[Participants].named(lse).signed_statement
        require(signed, f"{lse} has not signed the statement that it is able and willing to pay (19.9.4)")
        poi, pow = path = points.path(self.poi, self.pow)
        rights = {
            (holder, points.current(aar.poi), points.current(aar.pow)): each
            for record in in_force(books, AarsAllocated, auction.name)
            for holder, aar, each in record.event.entitlements()
        }
        if (right := rights.get((lse, poi, pow))) is None:
            raise Refused(f"{lse} has no AARs from {self.poi} to {self.pow} in {auction.name} ({RULE})")
        earlier = notices(books, in_force(books, AarsConverted, auction.name), lse, path)
        self.require_within(right.limit_mw, earlier, f"{lse}'s share, {right},")
        tcc = f"{auction.name}/aar/{lse}/{poi}/{pow}"
        lot = Movement(tcc, "aar_tcc", lse, lse, poi, pow, *first_year(auction), "all", tidy(self.mw))
        return AarsConverted(**self.fields(lot, right.limit_mw), entitlement=right, movements=(lot,))
