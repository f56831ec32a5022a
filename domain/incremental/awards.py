"""Temporary and final awards, with their Partial Outage Incremental TCCs (19.2.4.4, 19.2.4.5)."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from domain.core.api import RULEBOOK, Books, Event, Movement, Season, decides, require
from domain.core.calendar import capability_period
from domain.incremental.actions import AwardIncremental
from domain.incremental.capability import Setting
from domain.incremental.determination import as_published, networks_of, settings, studied
from domain.incremental.events import IncrementalAwarded, IncrementalEstimated, Networks, PartialOutage, Quantity
from domain.incremental.expansion import Expansion, expansion_named, expansions
from domain.incremental.first_seen import retyped_from
from domain.incremental.portfolios import removed, since
from domain.incremental.requests import require_eligible
from domain.incremental.study_networks import require_current_study
from domain.incremental.timing import final_effective_date
from domain.network.state import Points
from domain.participants.state import Participants

# This lets three shares of 0.33333 make a whole.
SHARE_TOLERANCE = Decimal("0.00011")


def temporary_ending(expansion: Expansion, final_start: date) -> tuple[Movement, ...]:
    temporary = expansion.awards.get("temporary")
    return removed(since(temporary.shares, final_start)) if temporary else ()


@decides(AwardIncremental)
def award_incremental(action: AwardIncremental, books: Books) -> Iterator[Event]:
    expansion = expansion_named(books, action.expansion)
    require_eligible(expansion)
    require(action.stage not in expansion.awards, f"{expansion.name} already has a {action.stage} award", "duplicate")
    start = _start(action, books, expansion)
    estimate = _estimate(action, books, expansion)
    shares = _shares(action, expansion)
    attachment_n = _attachment_n(action, books, shares)
    if action.stage == "final":
        _require_order_of_operation(action, books)

    paths = list(dict.fromkeys(map(expansion.path_of, estimate.quantities)))
    before = networks_of(books, action.before) or estimate.before
    after = networks_of(books, action.after) or estimate.after
    wrong = retyped_from(books, expansion.name, action.stage, start, books.position + 1)
    by_season = settings(books, expansion.name, start, action.in_service, after, wrong) if before and after else {}
    if action.published:
        quantities = as_published(books, action.published, paths)
    else:
        require(by_season, "give the networks before and after the Expansion, or the published award")
        chosen_at = books.position + 1 if action.before else expansion.position_of(estimate)
        require_current_study(books, expansion, action.in_service, before, chosen_at)
        quantities = studied(by_season, before, after, paths)
    if not any(each.mw for each in quantities):
        books.notes.append(f"{expansion.name} adds no whole MW on its paths, so there is nothing to accept")

    yield IncrementalAwarded.based_on(
        action,
        participant=expansion.expander,
        estimate=estimate.estimate,
        before=before,
        after=after,
        start=start,
        quantities=quantities,
        tccs=tuple(_tcc_name(action, books, number) for number in range(1, len(paths) + 1)),
        partial_outages=_partial_outages(action, books, by_season, before, quantities),
        shares=shares,
        attachment_n=attachment_n,
        generator_units=tuple(tuple(map(books[Points].key, units)) for units in action.generator_units),
        edition=RULEBOOK,
        movements=temporary_ending(expansion, start),
    )


def _start(action: AwardIncremental, books: Books, expansion: Expansion) -> date:
    for day, what in ((action.in_service, "commercial operation"), (action.limit_approved, "its limit's approval")):
        require(not day or day <= books.today, f"no award is made before {what}, on {day} (19.2.4.5.2)", "too_early")
    for other in expansion.awards.values():
        began = other.made.in_service
        require(began == action.in_service, f"by its {other.made.stage} award, operation began on {began}")
    problem = f"accept_by, {action.accept_by}, has already passed"
    require(not action.accept_by or books.today <= action.accept_by, problem, "too_late")
    if action.stage == "final":
        start = final_effective_date(books.today, action.in_service, action.limit_approved)
        require(action.start in (None, start), f"the award takes effect on {start}, not {action.start} (19.2.4.5.2)")
        return start
    start = action.start or books.today
    problem = "a temporary award cannot start before commercial operation (19.2.4.5.1)"
    require(action.in_service <= start, problem, "too_early")
    if final := expansion.awards.get("final"):
        problem = f"the final award takes effect on {final.made.start} (19.2.4.5.1)"
        require(start < final.made.start, problem, "too_late")
    return start


def _estimate(action: AwardIncremental, books: Books, expansion: Expansion) -> IncrementalEstimated:
    """By default it is the estimate that the other award used, or else the latest."""
    estimates = expansion.events(IncrementalEstimated)
    number = action.estimate or next((each.made.estimate for each in expansion.awards.values()), len(estimates))
    require(number <= len(estimates), f"{action.expansion} has no estimate {number}", "unknown_name")
    if not action.estimate and len(estimates) > 1:
        books.notes.append(f"the award is for the paths of estimate {number}; `estimate` selects another")
    return estimates[number - 1]


def _shares(action: AwardIncremental, expansion: Expansion) -> dict[str, Decimal]:
    if not expansion.request.deliverability_upgrade:
        require(not action.shares, "only a System Deliverability Upgrade's award has shares (19.2.4.11)")
        return {expansion.expander: Decimal(1)}
    require(action.shares, "give the shares of the upgrade's Developers and Transmission Owners (19.2.4.11)")
    total = sum(action.shares.values(), Decimal(0))
    require(abs(total - 1) <= SHARE_TOLERANCE, f"the shares total {total}, not 1")
    return action.shares


def _attachment_n(action: AwardIncremental, books: Books, shares: dict[str, Decimal]) -> tuple[str, ...]:
    owners = [party for party in shares if "transmission_owner" in books[Participants].named(party).roles]
    strangers = ", ".join(party for party in action.attachment_n or () if party not in shares)
    require(not strangers, f"attachment_n names {strangers}, to whom this award does not go")
    return tuple(owners) if action.attachment_n is None else action.attachment_n


def _require_order_of_operation(action: AwardIncremental, books: Books) -> None:
    """Within a Capability Period, final awards follow the order of commercial operation (19.2.4.5.2)."""
    period = capability_period(action.in_service)
    for other in expansions(books):
        began = other.in_service
        if began is None or not period.start <= began <= period.end:
            continue
        if began > action.in_service and "final" in other.awards:
            remedy = "reverse its final award"
        elif began < action.in_service and "final" not in other.awards:
            remedy = "make its final award"
        else:
            continue
        problem = f"final awards follow the order of operation, and {other.name} began on {began}"
        require(action.published, f"{problem}: {remedy} first (19.2.4.5.2)", "wrong_state")
        books.notes.append(f"{problem}; the published award is recorded all the same")


def _partial_outages(
    action: AwardIncremental,
    books: Books,
    by_season: Mapping[Season, Setting],
    before: Networks,
    awarded: tuple[Quantity, ...],
) -> dict[str, PartialOutage]:
    networks = {state: networks_of(books, choice) for state, choice in action.partial_outages.items()}
    published = {state: as_published(books, rows) for state, rows in action.published_partial_outages.items()}
    if action.stage == "temporary":
        if networks or published:
            books.notes.append("Partial Outage Incremental TCCs come only with the final award (19.2.4.4)")
        return {}
    require(networks.keys().isdisjoint(published), "a partial outage state has both a network and published MW")
    require(by_season or not networks, "to study partial outages, give the networks before and after")
    paths = list(dict.fromkeys(each.path for each in awarded))
    states = {}
    for state, partial in networks.items():
        quantities = studied(by_season, before, partial, paths, at_most=awarded)
        states[state] = PartialOutage(networks=partial, quantities=quantities)
    for state, quantities in published.items():
        states[state] = PartialOutage(quantities=quantities)
    return states


def _tcc_name(action: AwardIncremental, books: Books, number: int) -> str:
    name = f"{action.expansion}/{action.stage}/{number}"
    return books.fresh_name(f"{name}#", books.has_tcc) if books.has_tcc(name) else name
