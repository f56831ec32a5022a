"""Registering and amending Existing Transmission Agreements (19.2.1)."""

from collections.abc import Iterator
from datetime import date

from domain.core.api import DAY, Books, Deadline, Event, Term, decides, require
from domain.fixed_price.actions import AmendEta, RegisterEta
from domain.fixed_price.events import ConversionRightLapsed, EtaAmended, EtaRegistered
from domain.fixed_price.purchasers import require_lse
from domain.fixed_price.state import Etas
from domain.holdings.legs import lots_with_legs
from domain.holdings.lots import opposites
from domain.network.state import Points
from domain.participants.state import Participants

GRANDFATHERED = ("grandfathered_tcc", "grandfathered_right")
AMENDABLE_FIELDS = {"poi", "pow", "mw", "winter_mw", "end", "notice_deadline", "table_1a"}


@decides(RegisterEta)
def register_eta(action: RegisterEta, books: Books) -> Iterator[Event]:
    is_new = action.eta not in books[Etas].by_name
    require(is_new, f"there is already an ETA named {action.eta!r}; use amend_eta", "duplicate")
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
    problem = f"the ETA {action.eta} has been converted, so its points and its end cannot change"
    require(not (eta.conversions and changes.keys() & {"poi", "pow", "end"}), problem, "wrong_state")
    points = books[Points]
    changes["poi"], changes["pow"] = points.path(action.poi or points.name(old.poi), action.pow or points.name(old.pow))
    terminated = []
    if old.right and action.end:
        terminated = lots_with_legs(books, old.right, Term(action.end + DAY, date.max))
    yield EtaAmended.based_on(old, **changes, reason=action.reason, movements=tuple(opposites(terminated)))


def eta_conversion_deadlines(books: Books) -> Iterator[Deadline]:
    for name, eta in books[Etas].by_name.items():
        terms = eta.terms
        if terms.notice_deadline and terms.table_1a and not eta.lapsed and not eta.conversions:
            deadline = Deadline(terms.notice_deadline, "notice to convert the ETA", name, "19.2.1.1", terms.participant)
            yield deadline.lapsing_with(ConversionRightLapsed(eta=name, participant=terms.participant))
