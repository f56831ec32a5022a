"""With `buyer_confirms`, a sale that a participant reports becomes a proposal that waits for its buyer."""

from domain.controls.actions import Propose
from domain.controls.proposals import stored
from domain.controls.state import Controls
from domain.core.actions import decided
from domain.core.api import Action, Books, dollars
from domain.network.state import Points
from domain.trading.actions import Sale, TransferIncremental
from domain.trading.events import SaleReported


def awaiting_its_buyer(action: Action, books: Books) -> Action:
    """Give the action as it is, unless it is a sale that must wait."""
    if not (isinstance(action, Sale | TransferIncremental) and books[Controls].buyer_confirms):
        return action
    # The sale keeps the time at which the seller reported it, and so the term that the buyer is shown.
    sale = action.model_copy(update={"at": books.at, "key": None})
    return Propose.model_construct(
        proposal=books.fresh_name("S", books[Controls].proposals.__contains__),
        actions=(stored(sale),),
        reason=_terms(sale, books),
        buyer=action.buyer,
        key=action.key,
    )


def _terms(sale: Action, books: Books) -> str:
    """Say all that the buyer would agree to."""
    trial = books.as_of(books.position)
    parts = []
    for event in decided(sale, trial):
        trial.add(event)
        if isinstance(event, SaleReported):
            name = books[Points].name
            hours = "" if event.hours == "all" else f", {event.hours.replace('_', '-')}"
            price = "with no price" if event.price is None else f"at {dollars(event.price)} a MW"
            what = f"{event.mw} MW from {name(event.poi)} to {name(event.pow)}, {event.start} to {event.end}{hours}"
            parts.append(f"{event.seller} sells {event.buyer} {what}, {price}")
    return "; ".join(parts)
