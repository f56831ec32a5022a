"""Everyone whom a correction affects is told of it, with the amounts and the MW before and after (19.9.6)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO, dollars
from ledger.verifier.books.auctions import RESULTS, Auctions
from ledger.verifier.books.disputes import Disputes
from ledger.verifier.books.entries import REVERSALS, Entries
from ledger.verifier.books.holdings import Holdings
from ledger.verifier.books.participants import UNALLOCATED
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import DAY
from ledger.verifier.events import Event, Part
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.whole_terms import BillsToCome
from ledger.verifier.lots import Lot, difference, least, net
from ledger.verifier.reversals import CAPACITY_STEPS
from ledger.verifier.state import POSTINGS, Book, State
from ledger.verifier.verdicts import Findings, fault, irregular, unless

# A participant, and a subject such as "auction spring", "month 2017-11" or "tcc city".
Addressee = tuple[str, str]
# An amount before and after.
Change = tuple[Decimal, Decimal]

# Each of these corrects something if it gives a reason.
CORRECTING = (*RESULTS, *REVERSALS, "MonthSettled", "FixedPriceCorrected", "ExtensionRepriced")
# Nothing replaces a reversed entry of these types, so the reversal is the whole correction.
UNDONE = ("RightGranted", "HoldingRecorded", "DirectSaleMade", "SecondaryTransferReported", "TccUnbundled")


class Totals(Book):
    follows = (POSTINGS,)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_kind: defaultdict[tuple[str, str, str], Decimal] = defaultdict(Decimal)

    def see(self, event: Event) -> None:
        for posting in event.postings:
            self.by_kind[posting.participant, _subject(posting), posting.kind] += posting.amount


class Untold(Book):
    """The entries of corrections that no notice has yet covered. Edition 1 had no such notices."""

    follows = (*CORRECTING, *CAPACITY_STEPS, "CorrectionNoticeIssued")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.entries: list[Event] = []
        self.repricings: list[Event] = []
        """The corrections of Fixed Prices, of their bills and of offers that no notice has yet covered."""
        self.last_correction = 0

    def see(self, event: Event) -> None:
        entries = self.state[Entries].by_position
        if event.type == "CorrectionNoticeIssued":
            self.entries = [each for each in self.entries if each.position < event.corrects_from]
            self.repricings = [each for each in self.repricings if each.position < event.corrects_from]
            return
        if self.state.edition > 1 and event.type in RESULTS and not event.reason:
            # A round is also restated for each further report that is published. That corrects nothing.
            self.entries = [each for each in self.entries if (each.auction, each.round) != (event.auction, event.round)]
        if event.reason:
            self.last_correction = event.position
        if self.state.edition == 1 or not event.reason:
            return
        if event.type in RESULTS:
            self.entries += self.state[Auctions].of(event)[1].entries
        elif event.type == "MonthSettled":
            self.entries += (entries[each] for each in range(event.position - event.entry_count, event.position))
        elif event.type in (*CAPACITY_STEPS, "CapacityStepReversed") or (
            event.type in REVERSALS and (event.round or entries[event.reverses].type in UNDONE)
        ):
            self.entries.append(event)
        elif event.type not in REVERSALS or entries[event.reverses].type == "FixedPriceBilled":
            self.repricings.append(event)


def correction_notices(first: Event, state: State) -> Findings:
    """Each correction's notices went to everyone whose dollars or MW it changed, with the right amounts."""
    if state.previous and state.previous.type == first.type:
        return
    start, notices = first.corrects_from, [first, *state.following]
    if not 0 < start <= state[Untold].last_correction:
        yield fault("it follows no correction")
        return
    entries = list(filter(None, map(state[Entries].by_position.get, range(start, first.position))))
    amounts, holdings = _before_and_after(entries, start, state), _holdings(entries, state)
    told = {(each.participant, each.subject) for each in notices}
    yield from unless(len(told) == len(notices), "a participant got the same notice twice")
    for party, subject in sorted({*amounts, *holdings} - told):
        yield fault(f"{party} was not told of the correction to {subject}")
    for notice in notices:
        addressee = notice.participant, notice.subject
        found = [*_stated_amounts(notice, amounts[addressee]), *_stated_mw(notice, holdings[addressee], state)]
        found += unless(notice.amounts or notice.holdings, f"the correction changed nothing for {notice.participant}")
        found += unless(notice.corrects_from == start and notice.reason, "it names another correction, or no reason")
        found += unless(set(notice.disputes) <= state[Disputes].opened.keys(), "it names an unknown dispute")
        yield from (each._replace(position=notice.position) for each in found)


def everyone_was_told(last: Event, state: State) -> Findings:
    """No correction of a round, a month, a holding or a Fixed Price went without its notices."""
    entries = state[Untold].entries
    for party, subject in sorted({*_amounts(entries), *_holdings(entries, state)}):
        yield fault(f"{party} was not told of the correction to {subject}", entries[0].position)
    bills = state[BillsToCome]
    for event in state[Untold].repricings:
        changes_bills = bills.before(event.position) != bills.before(event.position + 1)
        if event.type != "FixedPriceCorrected" or event.movements or changes_bills:
            yield fault(f"{event.participant} was not told of the correction to tcc {event.tcc}", event.position)


def correction_in_order(event: Event, state: State) -> Findings:
    """Law 5: no correction is dated before what it corrects."""
    if event.type in RESULTS:
        corrected = state[Auctions].of(event)[1].result
    else:
        corrected = None if event.round else state[Entries].by_position.get(event.reverses)
    if not corrected or "RoundPublished" in (event.type, corrected.type):
        return
    # A fact that is recorded late keeps its own date, and undoes what came after it (`fixed_price/late_facts.py`).
    if corrected.type in ("FixedPriceBilled", "FixedPriceSurrendered", "FixedPriceYearAssumed"):
        return
    # A fact that is recorded late undoes the bills and the defaults that were dated after it.
    if corrected.type.startswith("FixedPrice"):
        return
    # An input that was given no date, or a future one by mistake, says nothing of when it happened.
    is_undated = corrected.type not in RESULTS and corrected.at > corrected.recorded_at - DAY
    if event.today < corrected.today and corrected.at <= event.recorded_at and not is_undated:
        detail = f"it is dated before event {corrected.position}, which it corrects"
        yield fault(detail) if state.edition > 1 else irregular(detail)


def _subject(posting: Part) -> str:
    if posting.auction:
        return f"auction {posting.auction}"
    return f"month {posting.month}" if posting.month else f"tcc {posting.tcc or ''}"


def _amounts(entries: Iterable[Event]) -> defaultdict[Addressee, dict[str, Decimal]]:
    """The change in each kind of charge."""
    sums: defaultdict[tuple[str, str, str], Decimal] = defaultdict(Decimal)
    for posting in (posting for entry in entries for posting in entry.postings):
        sums[posting.participant, _subject(posting), posting.kind] += posting.amount
    changes: defaultdict[Addressee, dict[str, Decimal]] = defaultdict(dict)
    for (party, subject, kind), amount in sums.items():
        if amount and party != UNALLOCATED:
            changes[party, subject][kind] = amount
    return changes


def _holdings(entries: Iterable[Event], state: State) -> defaultdict[Addressee, list[Lot]]:
    """The change in each owner's MW."""
    moved = defaultdict(list)
    for entry in entries:
        for lot in _owned(entry.movements, state):
            moved[lot.owner, f"auction {entry.auction}" if entry.auction else f"tcc {lot.tcc}"].append(lot)
    return defaultdict(list, {addressee: change for addressee, lots in moved.items() if (change := net(lots))})


def _owned(lots: Iterable[Lot], state: State) -> Iterator[Lot]:
    """An owner's MW are the same whatever their kind, and whoever their Primary Holder is."""
    return (state[Points].lot(lot)._replace(kind="", primary_holder="") for lot in lots)


def _before_and_after(entries: list[Event], start: int, state: State) -> defaultdict[Addressee, dict[str, Change]]:
    """The amounts of a Fixed Price TCC are those of its whole term, with the bills that are still to come."""
    changes, bills = _amounts(entries), state[BillsToCome]
    to_come, were_to_come = bills.before(), bills.before(start)
    for key in {*to_come, *were_to_come}:
        party, tcc, kind = key
        own = changes[party, f"tcc {tcc}"]
        own[kind] = own.get(kind, ZERO) + to_come[key] - were_to_come[key]
    found: defaultdict[Addressee, dict[str, Change]] = defaultdict(dict)
    for (party, subject), own in changes.items():
        for kind, change in own.items():
            if change and party != UNALLOCATED:
                after = state[Totals].by_kind[party, subject, kind]
                after += to_come[party, subject.removeprefix("tcc "), kind]
                found[party, subject][kind] = after - change, after
    for old, new in state[Contracts].repricings:
        if new.position >= start:
            found[new.participant, f"tcc {new.tcc}"]["extension_price"] = old.price, new.price
    return found


def _stated_amounts(notice: Event, due: dict[str, Change]) -> Findings:
    # Elsewhere, `before` and `after` name networks, so they are not read as numbers by themselves.
    stated = {each.kind: (Decimal(each.before), Decimal(each.after)) for each in notice.amounts}
    for kind in sorted(stated.keys() - due.keys()):
        yield fault(f"it says that {kind} changed, but it did not")
    for kind, (before, after) in due.items():
        if stated.get(kind) != (before, after):
            yield fault(f"it should say that {kind} went from {dollars(before)} to {dollars(after)}")


def _stated_mw(notice: Event, changes: list[Lot], state: State) -> Findings:
    owner = notice.participant
    stated = [
        Lot(
            each.tcc,
            "",
            owner,
            "",
            each.poi,
            each.pow,
            each.start,
            each.end,
            each.hours,
            each.after_mw - each.before_mw,
        )
        for each in notice.holdings
    ]
    yield from unless(not difference(stated, changes), f"it misstates the change in {owner}'s MW")
    for lot, each in zip(stated, notice.holdings, strict=True):
        moved = _owned((moved for _, moved in state[Holdings].movements(tcc=lot.tcc)), state)
        held_mw = least((own for own in moved if own.holding == lot.holding), lot.term, lot.hours)
        yield from unless(each.after_mw == held_mw, f"it should say that {owner} now has {held_mw} MW of {lot.tcc}")
