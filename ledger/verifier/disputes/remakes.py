"""An entry that is made again keeps its date and its terms. Only what the rules work out from others may change."""

from ledger.format import events
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, Findings, State, check, fault, stated, unless

Remakable = events.AwardStep | events.Sale | events.PrimaryHolderElected | events.TccUnbundled
# Each of these has a check of its own.
WORKED_OUT = {"movements", "reserved", "waiting", "quantities", "partial_outages", "transfer", "after_auction", "route"}
WORKED_OUT |= {"election_failure", "credit_used", "rulebook", "in_place_of"}


class Remakes(Book):
    latest: dict[int, int] = {}
    """From the position of an entry that was made again to that of the last one in its place."""

    def see(self, event: Remakable) -> None:
        if event.in_place_of:
            self.latest[event.in_place_of] = event.position


@check
def entry_made_again(event: Remakable, state: State) -> Findings:
    """Each entry that was made again replaced one that had been reversed, on the same date and the same terms."""
    if not event.in_place_of:
        return
    first = state[Entries].by_position[event.in_place_of]
    if first.type != event.type or getattr(first, "in_place_of", None):
        yield fault(f"event {first.position} is not the first of such entries")
        return
    replaced = state[Remakes].latest.get(first.position, first.position)
    is_whole = isinstance(first, events.SecondaryTransferReported) and first.whole_term is not None
    # The sale of a whole award may come to have more lots than it had.
    is_further_lot = is_whole and first.position < replaced == event.position - 1
    yield from unless(
        state[Entries].is_reversed(replaced) or is_further_lot, f"event {replaced}, which it replaces, still stands"
    )
    terms = set(event.__struct_fields__) - set(events.Event.__struct_fields__) - WORKED_OUT
    if isinstance(event, events.ReservedTccsActivated):
        terms.remove("start")
    if is_whole:
        terms -= {"poi", "pow", "mw", "start", "end", "hours"}
    yield from stated(event, at=first.at, **{name: getattr(first, name) for name in sorted(terms)})
