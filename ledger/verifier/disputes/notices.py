"""Everyone whom a correction affects is told of it, with the amounts and the MW before and after (19.9.6)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from ledger.format import events
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.books import Entries, tags_of
from ledger.verifier.core.checking import Book, End, State, amended, check, of_type
from ledger.verifier.core.quantities import ZERO, Lot, difference, dollars, least, net
from ledger.verifier.core.verdicts import CHECKED, Findings, at_event, fault, unless
from ledger.verifier.disputes.books import Disputes
from ledger.verifier.disputes.corrections import corrects
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.late_facts import Forfeitures
from ledger.verifier.fixed_price.whole_terms import BillsToCome
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import UNALLOCATED

# A participant, and a subject such as "auction spring", "month 2017-11", "tcc city" or "account payment".
Addressee = tuple[str, str]
# An amount before and after.
Change = tuple[Decimal, Decimal]

# Each of these corrects something if it gives a reason.
Correcting = (
    events.RoundResult
    | events.Reversal
    | events.CapacityStep
    | events.MonthSettled
    | events.FixedPriceCorrected
    | events.ExtensionRepriced
    | events.FixedPricePaymentRefunded
    | events.TccRetired
)
# The reversal of such an entry is the whole correction, together with any entry that is made again in its place.
UNDONE = events.TccIssued | events.Sale | events.TccUnbundled | events.PaymentRecorded | events.TccRetired


class Totals(Book):
    by_kind: defaultdict[tuple[str, str, str], Decimal] = defaultdict(Decimal)

    def see(self, event: events.Entry) -> None:
        for posting in event.postings:
            self.by_kind[posting.participant, _subject(posting), posting.kind] += posting.amount


class LastCorrection(Book):
    position: int = 0

    def see(self, event: events.Event) -> None:
        if corrects(event):
            self.position = event.position


class AwaitingNotice(Book):
    """The entries of corrections that no notice has yet covered."""

    entries: list[events.Entry] = []
    repricings: list[events.FixedPriceCorrected | events.ExtensionRepriced | events.Reversal] = []
    """The corrections of Fixed Prices, of their bills and of offers."""
    notices_seen: int = 0

    def see(self, event: Correcting | events.CorrectionNoticeIssued | events.Sale | events.TccUnbundled) -> None:
        if isinstance(event, events.Sale | events.TccUnbundled):
            self.entries += [event] if event.in_place_of else []
            return
        if isinstance(event, events.CorrectionNoticeIssued):
            self.entries = [each for each in self.entries if each.position < event.corrects_from]
            self.repricings = [each for each in self.repricings if each.position < event.corrects_from]
            self.notices_seen += 1
            return
        if isinstance(event, events.RoundPublished) and not event.reason:
            # A round is also restated for each further report that is published. That corrects nothing.
            self.entries = [each for each in self.entries if tags_of(each)[:2] != (event.auction, event.round)]
        if calls_for_notices(self.state, event):
            self._await(event)

    def _await(self, event: Correcting) -> None:
        entries = self.state[Entries].by_position
        match event:
            case events.RoundResult():
                self.entries += self.state[Auctions].of(event)[1].entries
            case events.MonthSettled():
                self.entries += (entries[each] for each in range(event.position - event.entry_count, event.position))
            case events.CapacityStep() | events.CapacityStepReversed():
                self.entries.append(event)
            case events.TccRetired() | events.FixedPricePaymentRefunded():
                self.entries.append(event)
            case events.Reversal() if event.round or isinstance(entries[event.reverses], UNDONE):
                self.entries.append(event)
            case _ if not isinstance(event, events.Reversal) or isinstance(
                entries[event.reverses], events.FixedPriceBilled
            ):
                self.repricings.append(event)


@amended
def calls_for_notices(state: State, event: Correcting) -> bool:
    return bool(event.reason)


@check
def correction_notices(first: events.CorrectionNoticeIssued, state: State) -> Findings:
    """Each correction's notices went to everyone whose dollars or MW it changed, with the right amounts."""
    if isinstance(state.previous, events.CorrectionNoticeIssued):
        return
    start, notices = first.corrects_from, [first, *of_type(state.following, events.CorrectionNoticeIssued)]
    if not 0 < start <= state[LastCorrection].position:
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
        yield from at_event(notice.position, found)


@check
def everyone_was_told(end: End, state: State) -> Findings:
    """No correction that changed somebody's dollars or MW went without its notices."""
    entries = state[AwaitingNotice].entries
    if state[AwaitingNotice].notices_seen:
        yield CHECKED
    for party, subject in sorted({*_amounts(entries), *_holdings(entries, state)}):
        yield fault(f"{party} was not told of the correction to {subject}", entries[0].position)
    bills = state[BillsToCome]
    for event in state[AwaitingNotice].repricings:
        changes_bills = bills.before(event.position) != bills.before(event.position + 1)
        # For years that are surrendered before and after it, a correction comes to nothing.
        is_moot = event.position in state[Forfeitures].amid_reinstatement
        if not is_moot and (not isinstance(event, events.FixedPriceCorrected) or event.movements or changes_bills):
            yield fault(f"{event.participant} was not told of the correction to tcc {event.tcc}", event.position)


def _subject(posting: events.Posting) -> str:
    if posting.auction:
        return f"auction {posting.auction}"
    if posting.month:
        return f"month {posting.month}"
    return f"tcc {posting.tcc}" if posting.tcc else f"account {posting.kind}"


def _amounts(entries: Iterable[events.Entry]) -> defaultdict[Addressee, dict[str, Decimal]]:
    """The change in each kind of charge."""
    sums: defaultdict[tuple[str, str, str], Decimal] = defaultdict(Decimal)
    for posting in (posting for entry in entries for posting in entry.postings):
        sums[posting.participant, _subject(posting), posting.kind] += posting.amount
    changes: defaultdict[Addressee, dict[str, Decimal]] = defaultdict(dict)
    for (party, subject, kind), amount in sums.items():
        if amount and party != UNALLOCATED:
            changes[party, subject][kind] = amount
    return changes


def _holdings(entries: Iterable[events.Entry], state: State) -> defaultdict[Addressee, list[Lot]]:
    """The change in each owner's MW."""
    moved = defaultdict(list)
    for entry in entries:
        auction = tags_of(entry).auction
        for lot in _owned(entry.movements, state):
            moved[lot.owner, f"auction {auction}" if auction else f"tcc {lot.tcc}"].append(lot)
    return defaultdict(list, {addressee: change for addressee, lots in moved.items() if (change := net(lots))})


def _owned(lots: Iterable[Lot], state: State) -> Iterator[Lot]:
    """A notice tells an owner of its MW of a TCC, whoever is the Primary Holder."""
    return (state[Points].lot(lot)._replace(kind="", primary_holder="") for lot in lots)


def _before_and_after(
    entries: list[events.Entry], start: int, state: State
) -> defaultdict[Addressee, dict[str, Change]]:
    """Each total that the correction changed. That of a Fixed Price TCC is for its whole term (docs/corrections.md)."""
    changes, were_to_come, to_come = _amounts(entries), state[BillsToCome].before(start), state[BillsToCome].before()
    posted = {(party, subject, kind) for (party, subject), kinds in changes.items() for kind in kinds}
    due: defaultdict[Addressee, dict[str, Change]] = defaultdict(dict)
    for party, subject, kind in posted | {(party, f"tcc {tcc}", kind) for party, tcc, kind in were_to_come | to_come}:
        total = state[Totals].by_kind.get((party, subject, kind), ZERO)
        bills = party, subject.removeprefix("tcc "), kind
        before = total - changes[party, subject].get(kind, ZERO) + were_to_come[bills]
        if before != (after := total + to_come[bills]) and party != UNALLOCATED:
            due[party, subject][kind] = before, after
    for old, new in state[Contracts].repricings:
        if new.position >= start:
            due[new.participant, f"tcc {new.tcc}"]["extension_price"] = old.price, new.price
    return due


def _stated_amounts(notice: events.CorrectionNoticeIssued, due: dict[str, Change]) -> Findings:
    stated = {each.kind: (each.before, each.after) for each in notice.amounts}
    for kind in sorted(stated.keys() - due.keys()):
        yield fault(f"it says that {kind} changed, but it did not")
    for kind, (before, after) in due.items():
        if stated.get(kind) != (before, after):
            yield fault(f"it should say that {kind} went from {dollars(before)} to {dollars(after)}")


def _stated_mw(notice: events.CorrectionNoticeIssued, changes: list[Lot], state: State) -> Findings:
    owner = notice.participant
    stated = [
        Lot(each.tcc, "", owner, "", *each.path, *each.term, each.hours, each.after_mw - each.before_mw)
        for each in notice.holdings
    ]
    yield from unless(not difference(stated, changes), f"it misstates the change in {owner}'s MW")
    for lot, each in zip(stated, notice.holdings, strict=True):
        moved = _owned((moved for _, moved in state[Holdings].movements(tcc=lot.tcc)), state)
        held_mw = least((own for own in moved if own.holding == lot.holding), lot.term, lot.hours)
        yield from unless(each.after_mw == held_mw, f"it should say that {owner} now has {held_mw} MW of {lot.tcc}")
