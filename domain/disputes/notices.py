"""Everyone whom a correction affects is told of it, with the reason and the amounts before and after (19.9.6)."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from domain.core.api import Books, Event, Movement, Posting, Record
from domain.disputes.corrections import is_correction
from domain.disputes.effects import Account, holding_changes, postings_after, totals
from domain.disputes.events import AmountCorrected, CorrectionNoticeIssued, HoldingCorrected, Subject, subject_of
from domain.disputes.state import Disputes
from domain.fixed_price.billing import future_bills
from domain.fixed_price.events import ExtensionRepriced, FixedPriceEvent
from domain.fixed_price.state import FixedPrices
from domain.participants.state import UNALLOCATED


def correction_notices(books: Books, position: int, dispute: str | None) -> Iterator[Event]:
    """If the events after a position are a correction, give a notice for each participant and subject."""
    records: list[Record[Any]] = books.records_after(position)
    first = next((each for each in records if is_correction(books, each) and each.event.reason), None)
    if first is None:
        return
    events = [record.event for record in records]
    amounts = _corrected_amounts(books, position, events)
    holdings = _corrected_holdings(books, events)
    addressees = sorted({*amounts, *holdings})
    disputes = _disputes_behind(books, dispute, {each.subject for each in addressees})
    for addressee in addressees:
        if addressee.participant != UNALLOCATED:
            yield CorrectionNoticeIssued(
                participant=addressee.participant,
                subject=addressee.subject,
                reason=first.event.reason,
                disputes=disputes,
                amounts=tuple(amounts[addressee]),
                holdings=tuple(holdings[addressee]),
                corrects_from=position + 1,
            )


class Addressee(NamedTuple):
    participant: str
    subject: str


def _corrected_amounts(
    books: Books, position: int, events: list[Event]
) -> defaultdict[Addressee, list[AmountCorrected]]:
    """The amounts of a Fixed Price TCC are those of its whole term, with the bills that are still to come."""
    changes = postings_after(books, position)
    to_come: list[Posting] = []
    if any(isinstance(event, FixedPriceEvent) or event.tags().tcc in books[FixedPrices].awards for event in events):
        to_come = list(future_bills(books))
        changes += to_come
        changes += [posting.reversed(position) for posting in future_bills(books.as_of(position))]
    by_subject: defaultdict[Subject, list[Posting]] = defaultdict(list)
    for posting in changes:
        by_subject[_subject(posting.kind, posting.auction, posting.month, posting.tcc)].append(posting)
    amounts: defaultdict[Addressee, list[AmountCorrected]] = defaultdict(list)
    for subject, postings in by_subject.items():
        changed = {account: change for account, change in totals(postings).items() if change}
        after = _totals_on(books, subject, {account.participant for account in changed}, to_come)
        for account, change in sorted(changed.items()):
            amount = AmountCorrected(kind=account.kind, before=after[account] - change, after=after[account])
            amounts[Addressee(account.participant, str(subject))].append(amount)
    for event in events:
        if isinstance(event, ExtensionRepriced):
            addressee = Addressee(event.participant, str(Subject("tcc", event.tcc)))
            amounts[addressee].append(_corrected_offer(books.as_of(position), event))
    return amounts


def _totals_on(books: Books, subject: Subject, parties: set[str], to_come: list[Posting]) -> dict[Account, Decimal]:
    sums = totals(each for each in to_come if _subject(each.kind, each.auction, each.month, each.tcc) == subject)
    field: str = "kind" if subject.kind == "account" else subject.kind
    by = ("participant", "kind", "auction", "month", "tcc")
    posted = books.charge_totals(*by, participant=parties, **{field: subject.name})
    for (participant, kind, *about), amount in posted.items():
        if _subject(kind, *about) == subject:
            sums[Account(participant, kind)] += amount
    return sums


def _subject(kind: str, auction: str | None, month: str | None, tcc: str | None) -> Subject:
    """A line that is about no auction, month or TCC, such as a payment, counts with the others of its kind."""
    return subject_of(auction, month, tcc) if auction or month or tcc else Subject("account", kind)


def _corrected_offer(before: Books, repriced: ExtensionRepriced) -> AmountCorrected:
    register = before[FixedPrices]
    offer = register.set_of(register.named(repriced.tcc)).offers[repriced.start]
    return AmountCorrected(kind="extension_price", before=offer.made.price, after=repriced.price)


def _corrected_holdings(books: Books, events: list[Event]) -> defaultdict[Addressee, list[HoldingCorrected]]:
    moved: defaultdict[Subject, list[Movement]] = defaultdict(list)
    for event in events:
        for movement in event.moved():
            moved[subject_of(event.tags().auction, None, movement.tcc)].append(movement)
    holdings: defaultdict[Addressee, list[HoldingCorrected]] = defaultdict(list)
    for subject, each in moved.items():
        for change in holding_changes(books, each):
            corrected = HoldingCorrected.based_on(change.lot, before_mw=change.before_mw, after_mw=change.after_mw)
            holdings[Addressee(change.lot.owner, str(subject))].append(corrected)
    return holdings


def _disputes_behind(books: Books, named: str | None, subjects: Collection[str]) -> tuple[str, ...]:
    """Unless the correction names its dispute, it answers those about its subjects that have not been denied."""
    disputes = books[Disputes]
    if named:
        disputes.named(named)
        return (named,)
    not_denied = [each for each in disputes.by_name.values() if not each.resolved or each.resolved.outcome == "upheld"]
    return tuple(each.opened.dispute for each in not_denied if str(each.opened.subject) in subjects)
