"""Annual bills and their revenue, which goes to the Transmission Owners (19.2.1, 19.2.1.3, 19.2.2.3.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from domain.core.events import Event, Posting
from domain.core.money import split
from domain.fixed_price.awards import Award, Year
from domain.fixed_price.events import (
    PAYMENT_SECTIONS,
    REVENUE_ACCOUNT,
    FixedPriceBilled,
    FixedPriceYearFinalized,
    year_scope,
)
from domain.participants.state import UNALLOCATED


def postings(award: Award, year: Year, amount: Decimal, causes: tuple[int, ...], **details: Any) -> Iterator[Posting]:
    """A charge of `amount` to the LSE, and the owners' shares of it."""

    def posting(participant: str, kind: str, amount: Decimal, section: str, **more: Any) -> Posting:
        return Posting(
            participant=participant,
            account=REVENUE_ACCOUNT,
            kind=kind,
            amount=amount + 0,
            section=section,
            tcc=award.tcc,
            causes=causes,
            final_with=year_scope(award.tcc, year.term.start),
            **more,
        )

    yield posting(award.participant, "fixed_price_charge", -amount, PAYMENT_SECTIONS[award.kind], **details)
    for owner, share in split(amount, award.revenue_shares or {UNALLOCATED: Decimal(1)}).items():
        if share:
            yield posting(owner, "fixed_price_revenue", share, "19.2.1; Attachment N")


def bill(award: Award, year: Year, due: date | None = None) -> FixedPriceBilled:
    amount, causes = award.annual_payment(year), tuple(sorted({award.position, award.priced_by}))
    return FixedPriceBilled(
        tcc=award.tcc,
        participant=award.participant,
        year=year.term.start,
        due=due or year.due,
        mw=year.mw,
        price=award.price,
        amount=amount,
        priced_by=award.priced_by,
        postings=tuple(postings(award, year, amount, causes, quantity=year.mw, price=award.price)),
    )


def unbilled(award: Award) -> list[Year]:
    return [year for year in award.years if not year.bill and award.keeps(year)]


def settled_years(award: Award, surrendered_too: bool = False) -> Iterator[Event]:
    """A year's charges are final once the award is and the year is paid for: until then a surrender may cancel them."""
    unpaid = [year for year, _ in award.unpaid()]
    for year in award.years if award.final else ():
        if year.bill and not year.final and year not in unpaid and (surrendered_too or award.keeps(year)):
            yield FixedPriceYearFinalized(tcc=award.tcc, participant=award.participant, year=year.term.start)
