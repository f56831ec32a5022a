"""What the ISO posts for all, and what it tells the Transmission Owners (19.9.2, 19.9.8)."""

from collections import Counter

from ledger.format.events import NoticePosted, OwnerNotified
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checking import Book, Findings, State, check, fault, of_type, stated, unless
from ledger.verifier.participants.books import Participants


class PostedNotices(Book):
    versions: dict[str, int] = {}

    def see(self, event: NoticePosted) -> None:
        self.versions[event.notice] = event.number


@check
def notice_version(event: NoticePosted, state: State) -> Findings:
    """The versions of each posted notice are numbered in order."""
    yield from stated(event, number=state[PostedNotices].versions.get(event.notice, 0) + 1)


@check
def owners_notified(event: OwnerNotified, state: State) -> Findings:
    """Each notice of a power-flow error refers to a cleared round, and went to every Transmission Owner."""
    yield from unless(state[Auctions].of(event)[1].results, f"round {event.round} has not cleared")
    if isinstance(state.previous, OwnerNotified):
        return
    state[Participants].require_whole()
    owners = [name for name, each in state[Participants].registered.items() if "transmission_owner" in each.roles]
    notices = event, *of_type(state.following, OwnerNotified)
    told = Counter((each.auction, each.round, each.cause, each.participant) for each in notices)
    for (auction, round, cause, party), count in told.items():
        yield from unless(party in owners, f"{party} is not a Transmission Owner")
        for owner in owners:
            if told[auction, round, cause, owner] < count:
                yield fault(f"{owner} was not told, as {party} was, that {auction} round {round} was faulty")
