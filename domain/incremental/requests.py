"""Requests, their non-binding estimates, and findings of ineligibility (19.2.4.1 to 19.2.4.3)."""

from collections.abc import Iterator
from datetime import date

from domain.core.api import Books, Event, Refused, decides, require
from domain.incremental.actions import DenyIncremental, RequestIncremental
from domain.incremental.determination import as_published, networks_of, settings, studied
from domain.incremental.events import IncrementalDenied, IncrementalEstimated
from domain.incremental.expansion import Expansion, expansion_named
from domain.incremental.state import Expansions
from domain.incremental.timing import next_like_period
from domain.network.state import Points
from domain.participants.state import Participants

PROCEDURES_BEGIN = date(2008, 11, 1)
MOST_ESTIMATES = 3


def require_eligible(expansion: Expansion) -> None:
    if denials := expansion.events(IncrementalDenied):
        raise Refused(denials[0].summary(), code="not_eligible")


@decides(RequestIncremental)
def request_incremental(action: RequestIncremental, books: Books) -> Iterator[Event]:
    earlier = _earlier_estimates(action, books)
    upgrade = action.deliverability_upgrade or any(each.deliverability_upgrade for each in earlier)
    _check_expander(action, books, upgrade)
    _check_dates(action, books.today)
    paths = [books[Points].path(each.poi, each.pow) for each in action.paths]
    require(len(set(paths)) == len(paths), "a path is listed twice")
    before = networks_of(books, action.before)
    after = networks_of(books, action.after)
    start = action.expected_in_service or books.today
    if action.published:
        quantities = as_published(books, action.published, paths)
    else:
        require(before and after, "give the networks before and after the Expansion, or the published estimate")
        by_season = settings(books, action.expansion, start, in_service=None, expanded=after)
        quantities = studied(by_season, before, after, paths)
    yield IncrementalEstimated(
        expansion=action.expansion,
        participant=action.expander,
        estimate=len(earlier) + 1,
        before=before,
        after=after,
        start=start,
        quantities=quantities,
        expected_in_service=action.expected_in_service,
        deliverability_upgrade=upgrade,
    )


def _earlier_estimates(action: RequestIncremental, books: Books) -> list[IncrementalEstimated]:
    if action.expansion not in books[Expansions].names():
        return []
    expansion = expansion_named(books, action.expansion)
    require_eligible(expansion)
    problem = f"the Expander of {action.expansion} is {expansion.expander}"
    require(expansion.expander == action.expander, problem, "not_eligible")
    problem = f"{action.expansion} is in operation, so it is too late for a request (19.2.4.2)"
    require(not expansion.awards, problem, "too_late")
    problem = f"{action.expansion} was not first requested as a System Deliverability Upgrade"
    require(expansion.request.deliverability_upgrade or not action.deliverability_upgrade, problem, "wrong_state")
    earlier = expansion.events(IncrementalEstimated)
    problem = f"{action.expansion} has already had its three estimates (19.2.4.2)"
    require(len(earlier) < MOST_ESTIMATES, problem, "over_limit")
    return earlier


def _check_expander(action: RequestIncremental, books: Books, upgrade: bool) -> None:
    participants = books[Participants]
    if upgrade:
        rule = "the Transmission Owner that builds a System Deliverability Upgrade requests its award (19.2.4.11)"
        participants.named(action.expander, "transmission_owner", rule)
    elif "transmission_owner" not in participants.named(action.expander).roles:
        participants.named(action.expander, "expander", "only an Expander requests Incremental TCCs (19.2.4.2)")


def _check_dates(action: RequestIncremental, today: date) -> None:
    require(
        today >= PROCEDURES_BEGIN,
        f"these procedures apply to requests from {PROCEDURES_BEGIN} (19.2.4.1); record an earlier award with "
        "record_holding, as the kind incremental",
        "too_early",
    )
    if expected := action.expected_in_service:
        require(today < expected, f"a request must precede the expected operation on {expected} (19.2.4.2)", "too_late")
        last = next_like_period(today).end
        require(
            expected <= last,
            f"an estimate needs operation to be expected by the end of the next like Capability Period, {last} "
            "(19.2.4.3)",
            "too_early",
        )


@decides(DenyIncremental)
def deny_incremental(action: DenyIncremental, books: Books) -> Iterator[Event]:
    expansion = expansion_named(books, action.expansion)
    require_eligible(expansion)
    require(not expansion.awards, f"{action.expansion} already has an award: reverse that first", "wrong_state")
    yield IncrementalDenied.based_on(action, participant=expansion.expander)
