"""A grandfathered right ends with its Existing Transmission Agreement, whatever is undone afterwards (19.2.1)."""

from collections.abc import Iterator, Sequence
from datetime import date

from domain.core.api import DAY, Books, Movement, Term
from domain.fixed_price.etas import GRANDFATHERED
from domain.fixed_price.state import Etas
from domain.holdings.legs import Legs, lots_with_legs
from domain.holdings.lots import net


def no_mw_return_after_their_eta(books: Books, moved: Sequence[Movement]) -> Iterator[str]:
    """They would, if a retirement or an auction's sale were undone, or a wrong grant were given again."""
    changes = net(lot._replace(owner="", primary_holder="", kind="") for lot in moved if lot.kind in GRANDFATHERED)
    gained = [lot for lot in changes if lot.mw > 0]
    for name, eta in books[Etas].by_name.items() if gained else ():
        right, end = eta.terms.right, eta.terms.end
        returns = any(books[Legs].origin_of(lot.tcc) == right and lot.end > end for lot in gained)
        if right and returns and lots_with_legs(books, right, Term(end + DAY, date.max)):
            yield (
                f"this would bring back MW of {right} after its ETA {name} ended on {end}: to end them too, add an "
                "amend_eta with that end to this batch"
            )
