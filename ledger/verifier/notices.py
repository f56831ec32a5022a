"""What the ISO posts for all, and what it tells the Transmission Owners (19.9.2, 19.9.8)."""

from collections import Counter

from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.participants import Participants
from ledger.verifier.events import Event
from ledger.verifier.state import Book, State
from ledger.verifier.verdicts import Findings, fault, stated, unless


class PostedNotices(Book):
    follows = ("NoticePosted",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.versions: dict[str, int] = {}

    def see(self, event: Event) -> None:
        self.versions[event.notice] = event.number


def notice_version(event: Event, state: State) -> Findings:
    """The versions of each posted notice follow one another."""
    yield from stated(event, number=state[PostedNotices].versions.get(event.notice, 0) + 1)


def owners_notified(event: Event, state: State) -> Findings:
    """Word of a faulty power flow was about a round that had cleared, and went to every Transmission Owner."""
    yield from unless(state[Auctions].of(event)[1].results, f"round {event.round} has not cleared")
    if state.previous and state.previous.type == event.type:
        return
    state[Participants].require_whole()
    owners = [name for name, each in state[Participants].registered.items() if "transmission_owner" in each.roles]
    told = Counter((each.auction, each.round, each.cause, each.participant) for each in (event, *state.following))
    for (auction, round, cause, party), count in told.items():
        yield from unless(party in owners, f"{party} is no Transmission Owner")
        for owner in owners:
            if told[auction, round, cause, owner] < count:
                yield fault(f"{owner} was not told, as {party} was, that {auction} round {round} was faulty")
