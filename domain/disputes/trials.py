"""Trying a correction on scratch books, to learn whether a decision is stale."""

from domain.core.actions import record
from domain.core.api import Action, Books
from domain.disputes.effects import postings_after, totals
from domain.holdings.lots import net


def scratch(books: Books) -> Books:
    trial = books.as_of(books.position)
    trial.at = max(books.at, books.now)
    return trial


def tried(books: Books, action: Action) -> Books:
    """Give scratch books on which the action has been taken. It is not held to the laws, and gives no notices."""
    trial = scratch(books)
    record(trial, books.rules.actions[type(action)](action, trial))
    return trial


def would_change(books: Books, action: Action) -> bool:
    """Tell whether the action would change anybody's MW or money."""
    return has_changed(tried(books, action), books.position)


def has_changed(books: Books, position: int) -> bool:
    """Tell whether the events that were added after a position changed anybody's MW or money."""
    moved = net(lot for each in books.records_after(position) for lot in each.event.moved())
    return bool(moved) or any(totals(postings_after(books, position)).values())
