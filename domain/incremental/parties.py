"""Who is exempt from outage charges (19.2.4.10)."""

from domain.core.api import Books, require
from domain.incremental.expansion import Award
from domain.participants.state import Participants


def is_under_attachment_n(books: Books, award: Award, party: str, stated: bool | None) -> bool:
    """Transmission Owners are, unless it is stated otherwise. A party's status holds for the whole award."""
    known = award.attachment_n.get(party, stated)
    require(stated in (None, known), f"{party} already has a share of this award, with attachment_n: {known}")
    is_owner = "transmission_owner" in books[Participants].named(party).roles
    return is_owner if known is None else known
