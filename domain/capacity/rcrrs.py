"""Residual Capacity Reservation Rights: how many fit, whose they are, and their conversion (2009 edition, 6.0)."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_DOWN, Decimal
from typing import Annotated, Literal

from pydantic import Field

from domain.auctions.state import Auction
from domain.capacity.conversions import Convert, Converted, cap_percent, claimed, notices, six_months
from domain.capacity.fitting import Fitter, Wish
from domain.capacity.reduction import require_reduced
from domain.capacity.steps import Prepare, Step, horizon, in_force
from domain.core.actions import Input
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Movement, Value
from domain.core.explain import Line
from domain.core.money import ZERO, dollars, tidy
from domain.core.values import Dollars, MwOrZero, Name
from domain.network.state import Points
from domain.network.study import study_of
from domain.participants.state import Participants

# The tariff's "large number of RCRRs" that each pair bids for: far more than any interface carries.
POTENTIAL_MW = Decimal(100_000)


class PairAllocated(Value):
    poi: str
    pow: str
    mw: Decimal
    interface_revenue: dict[str, Decimal]

    @property
    def total_revenue(self) -> Decimal:
        return sum(self.interface_revenue.values(), ZERO)

    def share(self, owner: str, of: Decimal, places: int) -> Decimal:
        """The owner's Allocation Factor times a quantity, rounded down (6.2)."""
        exact = of * self.interface_revenue[owner] / self.total_revenue
        return tidy(exact.quantize(Decimal(1).scaleb(-places), ROUND_DOWN))

    def limit_mw(self, owner: str, cap_percent: Decimal) -> Decimal:
        return self.share(owner, self.mw * cap_percent / 100, places=0)

    def formula(self, owner: str) -> str:
        return f"{self.mw} MW x {dollars(self.interface_revenue[owner])} / {dollars(self.total_revenue)}"


class RcrrsAllocated(Step):
    pairs: tuple[PairAllocated, ...]

    def summary(self) -> str:
        pairs = ", ".join(f"{each.mw} MW {each.poi} to {each.pow}" for each in self.pairs)
        return f"RCRRs were allocated for {self.auction}: {pairs}"

    def request(self) -> "AllocateRcrrs":
        pairs = (ZonePair(**each.model_dump(exclude=None if self.published else {"mw"})) for each in self.pairs)
        return AllocateRcrrs.model_construct(auction=self.auction, pairs=tuple(pairs))

    def arithmetic(self) -> Iterator[Line]:
        for pair in self.pairs:
            for owner in pair.interface_revenue:
                yield f"{owner}, {pair.poi} to {pair.pow}: {pair.formula(owner)} = {pair.share(owner, pair.mw, 4)} MW"


class ZonePair(Input):
    poi: Name
    pow: Name
    interface_revenue: dict[Name, Dollars]
    mw: MwOrZero | None = None


class AllocateRcrrs(Prepare):
    """Find the RCRRs that fit between zone pairs (or give each `mw`), and share them by owners' interface revenue."""

    rule = "2009 edition, 6.1 and 6.2"

    action: Literal["allocate_rcrrs"] = "allocate_rcrrs"
    pairs: Annotated[tuple[ZonePair, ...], Field(min_length=1, max_length=1000)]

    def outcome(self, books: Books, auction: Auction, fitter: Fitter) -> Step:
        require(
            not in_force(books, RcrrsAllocated, auction.name),
            f"{auction.name} already has its RCRRs; correct_capacity replaces them ({self.rule})",
        )
        require_reduced(books, auction, self.rule)
        paths = [books[Points].path(pair.poi, pair.pow) for pair in self.pairs]
        require(len(set(map(frozenset, paths))) == len(paths), f"a Load Zone pair is given twice ({self.rule})")
        for pair in self.pairs:
            for owner in pair.interface_revenue:
                books[Participants].named(owner, "transmission_owner", f"only they are allocated RCRRs ({self.rule})")
            require(
                any(pair.interface_revenue.values()), f"{pair.poi} to {pair.pow} has no interface revenue to share by"
            )
        given = [pair.mw for pair in self.pairs if pair.mw is not None]
        require(len(given) in (0, len(paths)), "give mw for every pair or for none, as the pairs share the network")
        pairs = (
            PairAllocated(poi=poi, pow=pow, mw=mw, interface_revenue=pair.interface_revenue)
            for pair, (poi, pow), mw in zip(
                self.pairs, paths, given or _fit(books, auction, paths, fitter), strict=True
            )
        )
        return RcrrsAllocated(auction=auction.name, pairs=tuple(pairs), published=bool(given))


def _fit(books: Books, auction: Auction, paths: Sequence[tuple[str, str]], fitter: Fitter) -> list[Decimal]:
    networks, term = auction.opened.networks, horizon(auction)
    require(networks, f"auction {auction.name} has no network, so give each pair's mw as it was published")
    wishes = [Wish(f"{poi} to {pow}", poi, pow, POTENTIAL_MW) for poi, pow in paths]
    fitted = fitter(str(term), study_of(books, networks, [term], claimed(books, auction)).study, wishes, Decimal(1))
    for wish, mw in zip(wishes, fitted, strict=True):
        require(mw < wish.mw, f"no limit of the network bounds the RCRRs from {wish.name} (2009 edition, 6.1)")
    return fitted


class RcrrsConverted(Converted):
    pair: PairAllocated
    cap_percent: Decimal

    def summary(self) -> str:
        return self.terms("RCRRs")

    def request(self) -> "ConvertRcrrs":
        return ConvertRcrrs.model_construct(**self.model_dump(include={"auction", "participant", "poi", "pow", "mw"}))

    def arithmetic(self) -> Iterator[Line]:
        share = self.pair.formula(self.participant)
        yield f"The cap is {self.cap_percent}% of {share}, rounded down: {self.limit_mw} MW"


class ConvertRcrrs(Convert):
    """Record an owner's notice to convert whole RCRRs into a six-month RCRR TCC, which only an auction can resell."""

    rule = "2009 edition, 6.3 and 6.4"
    party_field = "participant"

    action: Literal["convert_rcrrs"] = "convert_rcrrs"
    participant: Name
    poi: Name
    pow: Name

    def outcome(self, books: Books, auction: Auction, fitter: Fitter) -> Step:
        owner, points = books[Participants].named(self.participant).participant, books[Points]
        poi, pow = path = points.path(self.poi, self.pow)
        pairs = (pair for each in in_force(books, RcrrsAllocated, auction.name) for pair in each.event.pairs)
        pair = next((each for each in pairs if (points.current(each.poi), points.current(each.pow)) == path), None)
        if pair is None or owner not in pair.interface_revenue:
            raise Refused(f"{owner} has no RCRRs from {self.poi} to {self.pow} in {auction.name} ({self.rule})")
        cap, earlier = cap_percent(auction), notices(books, in_force(books, RcrrsConverted, auction.name), owner, path)
        limit_mw = pair.limit_mw(owner, cap)
        limit = f"the Capacity Reservation Cap, {cap}% of {pair.share(owner, pair.mw, 4)} RCRRs,"
        self.require_within(limit_mw, earlier, limit)
        self.require_first_notice(earlier, "2009 edition, 6.6")
        tcc = f"{auction.name}/rcrr/{owner}/{poi}/{pow}"
        lot = Movement(tcc, "rcrr_tcc", owner, owner, poi, pow, *six_months(auction), "all", tidy(self.mw))
        return RcrrsConverted(**self.fields(lot, limit_mw), pair=pair, cap_percent=cap, movements=(lot,))
