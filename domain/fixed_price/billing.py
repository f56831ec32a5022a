"""Annual bills and their revenue, which goes to the Transmission Owners (19.2.1, 19.2.1.3, 19.2.2.3.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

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

REVENUE_SECTION = "19.2.1; Attachment N"


def postings(
    award: Award, year: Year, amount: Decimal, causes: tuple[int, ...], itemised: bool = False
) -> list[Posting]:
    """Give a charge of `amount` to the LSE, and the owners' shares of it. An itemised charge shows MW and price."""
    charge = Posting(
        participant=award.participant,
        account=REVENUE_ACCOUNT,
        kind="fixed_price_charge",
        amount=-amount,
        section=PAYMENT_SECTIONS[award.kind],
        quantity=year.mw if itemised else None,
        price=award.price if itemised else None,
        tcc=award.tcc,
        causes=causes,
        final_with=year_scope(award.tcc, year.term.start),
    )
    shares = split(amount, award.revenue_shares or {UNALLOCATED: Decimal(1)})
    revenues = [
        Posting(
            participant=owner,
            account=REVENUE_ACCOUNT,
            kind="fixed_price_revenue",
            amount=share,
            section=REVENUE_SECTION,
            tcc=award.tcc,
            causes=causes,
            final_with=charge.final_with,
        )
        for owner, share in shares.items()
        if share
    ]
    return [charge, *revenues]


def bill(award: Award, year: Year, due: date | None = None) -> FixedPriceBilled:
    amount = award.annual_payment(year)
    causes = tuple(sorted({award.position, award.priced_by}))
    return FixedPriceBilled(
        tcc=award.tcc,
        participant=award.participant,
        year=year.term.start,
        due=due or year.due,
        mw=year.mw,
        price=award.price,
        amount=amount,
        priced_by=award.priced_by,
        postings=tuple(postings(award, year, amount, causes, itemised=True)),
    )


def unbilled(award: Award) -> list[Year]:
    return [year for year in award.years if not year.bill and award.keeps(year)]


def settled_years(award: Award, surrendered_too: bool = False) -> Iterator[Event]:
    """A year's charges are final once the award is and the year is paid for: until then a surrender may cancel them."""
    if not award.final:
        return
    unpaid = [each.year for each in award.unpaid()]
    for year in award.years:
        is_paid = year.bill and year not in unpaid
        if is_paid and not year.final and (award.keeps(year) or surrendered_too):
            yield FixedPriceYearFinalized(tcc=award.tcc, participant=award.participant, year=year.term.start)
