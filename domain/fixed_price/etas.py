"""Registering and amending Existing Transmission Agreements (19.2.1)."""

from collections.abc import Iterator
from datetime import date

from domain.core.api import (
    DAY,
    ZERO,
    Books,
    BooksAsFirstSeen,
    Deadline,
    Event,
    Movement,
    Record,
    Term,
    counts_for,
    decides,
    require,
    undoes,
)
from domain.fixed_price.actions import AmendEta, RegisterEta
from domain.fixed_price.events import ConversionRightLapsed, EtaAmended, EtaRegistered
from domain.fixed_price.purchasers import require_lse
from domain.fixed_price.state import Eta, Etas
from domain.holdings.legs import lots_with_legs
from domain.holdings.lots import net, opposites
from domain.network.state import Points
from domain.participants.state import Participants

GRANDFATHERED = ("grandfathered_tcc", "grandfathered_right")
AMENDABLE_FIELDS = {"poi", "pow", "mw", "winter_mw", "end", "notice_deadline", "table_1a"}


@decides(RegisterEta)
def register_eta(action: RegisterEta, books: Books) -> Iterator[Event]:
    is_new = action.eta not in books[Etas].by_name
    require(is_new, f"there is already an ETA named {action.eta!r}; use amend_eta, or reverse it", "duplicate")
    books[Participants].named(action.holder)
    if action.on_behalf_of:
        require_lse(books, action.holder, action.on_behalf_of)
    if action.transmission_owner:
        books[Participants].named(action.transmission_owner, "transmission_owner")
    poi, pow = books[Points].path(action.poi, action.pow)
    if action.right:
        granted = lots_with_legs(books, action.right, kinds=GRANDFATHERED)
        require(granted, f"no Grandfathered TCC or Right is named {action.right!r}", "unknown_name")
        last_day = max(lot.end for lot in granted)
        require(last_day <= action.end, f"{action.right} lasts until {last_day}, after its ETA ends")
    yield EtaRegistered.based_on(action, participant=action.holder, poi=poi, pow=pow)


@decides(AmendEta)
def amend_eta(action: AmendEta, books: Books) -> Iterator[Event]:
    eta = books[Etas].named(action.eta)
    old = eta.terms
    changes = action.model_dump(include=AMENDABLE_FIELDS, exclude_none=True)
    require(changes, "give the fields that change")
    if changes.keys() & {"poi", "pow", "end"}:
        _require_unconverted(eta, "its points and its end cannot change")
    points = books[Points]
    changes["poi"], changes["pow"] = points.path(action.poi or points.name(old.poi), action.pow or points.name(old.pow))
    moved = _with_its_right_ending(books, old, action.end) if action.end else ()
    yield EtaAmended.based_on(old, **changes, reason=action.reason, movements=moved)


def _require_unconverted(eta: Eta, consequence: str) -> None:
    way_on = f"void {' and '.join(eta.conversions)} with correct_fixed_price and `mw: 0`, and convert again afterwards"
    problem = f"the ETA {eta.terms.eta} has been converted, so {consequence}: {way_on}"
    require(not eta.conversions, problem, "wrong_state")


def _with_its_right_ending(books: Books, old: EtaRegistered, end: date) -> tuple[Movement, ...]:
    """An earlier end terminates the grandfathered right. A later one gives back the days that amendments had taken."""
    if not old.right:
        return ()
    if end <= old.end:
        return tuple(opposites(lots_with_legs(books, old.right, Term(end + DAY, date.max))))
    regained = Term(old.end + DAY, end)
    taken = (lot for each in books.records(EtaAmended, ref=old.eta) for lot in each.event.movements)
    return tuple(opposites(net(lot.within(regained) for lot in taken if lot.term.overlap(regained))))


@undoes(EtaRegistered)
def eta_withdrawn(record: Record[EtaRegistered], books: Books, reason: str) -> Iterator[Event]:
    """Its name is free again, and its grandfathered right gets back whatever amendments had taken."""
    eta = books[Etas].named(record.event.eta)
    _require_unconverted(eta, "it cannot be withdrawn")
    since = [each.event for each in books.records(EtaRegistered, ref=record.event.eta, after=record.position - 1)]
    require(all(each.mw for each in since), "that registration has been withdrawn already", "duplicate")
    end = max(each.end for each in since)
    moved = _with_its_right_ending(books, eta.terms, end) if end > eta.terms.end else ()
    yield EtaAmended.based_on(eta.terms, mw=ZERO, end=end, reason=reason, movements=moved)


@undoes(EtaAmended)
def amendment_taken_back(record: Record[EtaAmended], books: Books, reason: str) -> Iterator[Event]:
    *_, before, last = books.records(EtaRegistered, ref=record.event.eta)
    stands = last.position == record.position and last.event.mw
    require(stands, "that is not the ETA's latest amendment: give its right terms with amend_eta", "wrong_state")
    eta, terms = books[Etas].named(record.event.eta), EtaRegistered.based_on(before.event)
    if (terms.poi, terms.pow, terms.end) != (eta.terms.poi, eta.terms.pow, eta.terms.end):
        _require_unconverted(eta, "its points and its end cannot change")
    moved = _with_its_right_ending(books, eta.terms, terms.end) if terms.end != eta.terms.end else ()
    yield EtaAmended.based_on(terms, reason=reason, movements=moved)


@counts_for(EtaAmended)
def days_given_back_were_never_lost(record: Record[EtaAmended], seen: BooksAsFirstSeen) -> bool:
    if all(lot.mw < 0 for lot in record.event.movements):
        return seen.is_dated_before(record)
    earlier = [each for each in seen.records(EtaAmended, ref=record.event.eta) if each.position < record.position]
    return seen.counts(max(each.position for each in earlier if each.event.movements))


def eta_conversion_deadlines(books: Books) -> Iterator[Deadline]:
    for name, eta in books[Etas].by_name.items():
        terms = eta.terms
        if terms.notice_deadline and terms.table_1a and not eta.lapsed and not eta.conversions:
            deadline = Deadline(terms.notice_deadline, "notice to convert the ETA", name, "19.2.1.1", terms.participant)
            yield deadline.lapsing_with(ConversionRightLapsed(eta=name, participant=terms.participant))
