"""Law 5: what is final stays as it is. Each subject's own checks say when it may become final."""

from ledger.format.events import Entry, EntryReversed, Event, FixedPriceEntry, RoundPublished, RoundResult
from ledger.format.terms import DAY
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.books import Entries, Finality
from ledger.verifier.core.checking import CHECKED, Findings, State, check, fault, unless


@check
def final_charges(entry: Entry, state: State) -> Findings:
    """Law 5: no charge changed after it was final (19.9.6)."""
    final_scopes = state[Finality].final_scopes
    for posting in entry.postings if final_scopes else ():
        yield CHECKED
        if posting.final_with in final_scopes:
            yield fault(f"it changes {posting.participant}'s charges, although {posting.final_with} was final")


@check
def correction_in_order(event: RoundResult | EntryReversed, state: State) -> Findings:
    """Law 5: no correction is dated before what it corrects."""
    corrected: Event | None
    if isinstance(event, RoundResult):
        corrected = state[Auctions].of(event)[1].result
    else:
        corrected = None if event.round else state[Entries].by_position.get(event.reverses)
    # A Fixed Price fact that is recorded late keeps its own date, and undoes the bills and defaults that came after.
    if not corrected or isinstance(corrected, RoundPublished | FixedPriceEntry) or isinstance(event, RoundPublished):
        return
    # An input that was given no date, or a future one by mistake, says nothing of when it happened.
    is_undated = not isinstance(corrected, RoundResult) and corrected.at > corrected.recorded_at - DAY
    if corrected.at <= event.recorded_at and not is_undated:
        detail = f"it is dated before event {corrected.position}, which it corrects"
        yield from unless(event.today >= corrected.today, detail)
