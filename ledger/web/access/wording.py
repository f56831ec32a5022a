"""Messages as a participant may read them."""

import re
from collections.abc import Collection

from domain.core.books import Books
from domain.network.state import Points
from domain.participants.state import Participants
from ledger.format.parts import ANOTHER, OWNER_MARK

HINT = re.compile(r"; did you mean .*\?", re.DOTALL)
POSTED_NOUN = re.compile(r"unknown (point|auction|round of|report|kind|event type) ")
# The full refusal names a limit, which is under the non-disclosure agreement, and other participants' rights.
INFEASIBLE = "this would overload a limit of the network; the ISO can say which (simultaneous feasibility, 19.9.7)"


class Censor:
    """Drops the hints that could name another's things, and masks the participants that the reader did not name."""

    def __init__(self, books: Books, participant: str) -> None:
        self._participant = participant
        self.others = {name for name in books[Participants].registered if name != participant}
        # The reader's own name is matched too, so that another's name inside it is left alone.
        names = [participant, *(name for name in self.others if not books[Points].find(name))]
        choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        self._names = re.compile(rf"(?<![\w/-])(?:{choices})(?![\w/-])")

    def __call__(self, text: str, known: Collection[str | None] = ()) -> str:
        if not POSTED_NOUN.search(text):
            text = HINT.sub("", text)
        text = text.replace(OWNER_MARK + self._participant, "")
        return self._names.sub(lambda name: name[0] if name[0] in (self._participant, *known) else ANOTHER, text)
