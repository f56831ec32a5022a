"""Annual bills and their revenue, which goes to the Transmission Owners (19.2.1, 19.2.1.3, 19.2.2.3.3)."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from domain.core.api import Books, EntryReversed, Event, Posting, dollars, split
from domain.core.charges import FIXED_PRICE_CHARGE, FIXED_PRICE_REVENUE
from domain.fixed_price.awards import Award, Year
from domain.fixed_price.events import PAYMENT_SECTIONS, FixedPriceBilled, FixedPriceYearFinalized, year_scope
from domain.fixed_price.state import FixedPrices
from domain.participants.state import UNALLOCATED

REVENUE_SECTION = "19.2.1; Attachment N"


def postings(
    award: Award, year: Year, amount: Decimal, causes: tuple[int, ...], itemised: bool = False
) -> list[Posting]:
    """Give a charge of `amount` to the LSE, and the owners' shares of it. An itemised charge shows MW and price."""
    posting = partial(Posting.of, tcc=award.tcc, causes=causes, final_with=year_scope(award.tcc, year.term.start))
    items = {"quantity": year.mw, "price": award.price} if itemised else {}
    charge = posting(FIXED_PRICE_CHARGE, award.participant, -amount, PAYMENT_SECTIONS[award.kind], **items)
    shares = split(amount, award.revenue_shares or {UNALLOCATED: Decimal(1)})
    revenues = [posting(FIXED_PRICE_REVENUE, owner, share, REVENUE_SECTION) for owner, share in shares.items() if share]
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


def rebilled(
    books: Books, award: Award, reason: str, missed: Collection[date] = (), years: Iterable[Year] | None = None
) -> Iterator[Event]:
    """A bill whose MW, price or revenue shares have changed is reversed and issued again.

    A higher bill falls due today, and so has a cure period of its own, unless its year's payment was already `missed`.
    """
    for year in award.years if years is None else years:
        yield from early_bills_in_line(books, award, reason, [year])
        amount = award.annual_payment(year)
        if not year.bill or year.final or (amount == year.billed and (year.bill > award.shared_by or not amount)):
            continue
        if not award.has_surrendered(year):
            is_due_afresh = amount > year.billed and year.term.start not in missed
            yield EntryReversed.of(books.record(year.bill), reason)
            yield bill(award, year, max(year.due, books.today) if is_due_afresh else year.due)
        elif award.charge(year):
            standing = f"{dollars(award.charge(year))} of the bill for {year.term} stood after its surrender"
            books.notes.append(f"{standing}, and stays as it was billed on {award.tcc}")


def early_bills_in_line(books: Books, award: Award, reason: str, years: Iterable[Year]) -> Iterator[Event]:
    """A bill that was issued early is withdrawn when no payment reaches its year, and comes back when one does."""
    for year in years:
        if not year.was_billed or year.final or not award.keeps(year):
            continue
        if award.is_reached_by_payments(year):
            yield from () if year.bill else [bill(award, year)]
        elif year.bill and not _has_begun(books, award, year):
            yield EntryReversed.of(books.record(year.bill), reason)


def _has_begun(books: Books, award: Award, year: Year) -> bool:
    """A correction or a move of load may be dated before bills that have since fallen due."""
    family = books[FixedPrices].family(award)
    days = (record.at.date() for each in family for record in books.records(FixedPriceBilled, tcc=each.tcc))
    return any(year.term.start <= day for day in (books.today, *days))


def future_bills(books: Books) -> Iterator[Posting]:
    """Give the postings of the bills that are still to come."""
    for award in books[FixedPrices].awards.values():
        for year in unbilled(award):
            yield from bill(award, year).postings


def unbilled(award: Award) -> list[Year]:
    return [year for year in award.years if not year.bill and award.keeps(year)]


def settled_years(award: Award, surrendered_too: bool = False) -> Iterator[Event]:
    """A year's charges are final once the award is and the year is paid for: until then a surrender may cancel them."""
    if not award.final:
        return
    for year in award.years:
        if award.is_settled(year) and not year.final and (award.keeps(year) or surrendered_too):
            yield FixedPriceYearFinalized(tcc=award.tcc, participant=award.participant, year=year.term.start)
