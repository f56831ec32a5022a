"""The wiring of the domain: what runs, in which order, when a bid arrives, a round clears or a month is settled."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any

from domain.accounts import funding
from domain.auctions import closing, opening, selling, settling
from domain.auctions.admission import Bar, BidRestriction
from domain.auctions.auction import Auction
from domain.auctions.events import RoundEntry, RoundPlan
from domain.auctions.released_capacity import ReleasedSet, Shift
from domain.auctions.settling import RoundSettlement
from domain.capacity import aar_rounds, denials, grandfathered, reduction, timeline
from domain.controls.studies import is_study
from domain.core.actions import Action, Rule
from domain.core.books import Books
from domain.core.charges import CHARGE_KINDS
from domain.core.deadlines import Deadline
from domain.core.errors import Problem
from domain.core.events import Entry, EntryReversed, Event, Holding, Movement, Record
from domain.core.explain import Explainer
from domain.core.history import Register
from domain.core.inventory import Inventory
from domain.core.staleness import Derivation
from domain.core.steps import Steps
from domain.disputes import notices
from domain.disputes.corrections import is_correction
from domain.fixed_price import (
    defaults,
    ended_rights,
    etas,
    extensions,
    load_limits,
    notices_of_intent,
    payments,
    renewals,
    stale_prices,
)
from domain.holdings.kinds import Channel
from domain.incremental import acceptance, charges, headroom, termination, transfers
from domain.laws import capacity, commitments, revenue
from domain.network.choice import NetworkChoice
from domain.settlement import changes, finality, months, point_prices, rents
from domain.settlement.months import MonthSettlement
from domain.trading import sales


class Rules:
    """A rule reaches these tables as `books.rules`, so a subject never imports the subjects that build on it."""

    # A bid arrives. Beyond its own rules of eligibility and credit, these can have it rejected.
    bid_restrictions: Steps[[Books, Auction], BidRestriction] = Steps(
        denials.denied_paths,
        termination.prohibited_bid_points,
    )

    # If one of these is recorded late or reversed, the bids that it covers are judged again.
    bid_bars: Steps[[Books], Bar] = Steps(
        denials.bars,
    )

    # A lot is sold or offered. These say why it may not be sold through that channel.
    sale_restrictions: Steps[[Books, Movement, Channel], str] = Steps(
        payments.only_days_paid_for_are_sold,
        sales.no_direct_sale_before_the_transitional_auction,
        selling.kind_and_holder_permit_the_sale,
        transfers.several_paths_go_together,
    )

    # Feasibility is tested. Nobody holds these rights yet, but they are owed, so every test leaves room for them.
    promised_rights: Steps[[Books], Movement] = Steps(
        load_limits.renewals_under_notice,
        acceptance.awards_not_yet_accepted,
    )

    # These give the networks that each auction and each accepted Incremental award was tested on.
    network_choices: Steps[[Books], NetworkChoice] = Steps(
        opening.networks_of_auctions,
        acceptance.networks_of_accepted_awards,
    )

    # A round is to clear. These give the reasons, if any, why it must wait.
    before_clearing: Steps[[Books, Auction, RoundPlan], str] = Steps(
        reduction.reducible_sets_fit,
    )

    # It takes its percent of the capacity that the auction releases. These move some MW from one round to another.
    capacity_shifts: Steps[[Books, Auction, RoundPlan, Mapping[Holding, ReleasedSet]], tuple[Holding, Shift]] = Steps(
        aar_rounds.etcnl_behind_aars,
    )

    # These flows are held fixed beside the outstanding and the promised rights.
    reserved_flows: Steps[[Books, Auction, RoundPlan], Movement] = Steps(
        aar_rounds.aars_inside_the_scaled_term,
        headroom.reserved_tccs_coming_back,
    )

    # Then the solver finds the awards and prices, and these steps settle them. The last takes what money is left.
    round_settlement: Steps[[Books, RoundSettlement], RoundEntry] = Steps(
        settling.award_tccs,
        aar_rounds.charge_aars,
        settling.pay_for_capacity,
        settling.allocate_residual_revenue,
    )

    # A round's result is corrected, and settled again as above. These then revise what was taken from it.
    after_round_correction: Steps[[Books, Auction], Event] = Steps(
        closing.revised_award_notices,
        stale_prices.fixed_prices_follow_their_rounds,
    )

    # A month is settled. These give the entries that would bring its charges up to date.
    month_entries: Steps[[Books, MonthSettlement], Entry] = Steps(
        charges.outage_entries,
        headroom.require_reserved_tccs_activated,
        months.rent_entries,
        funding.net_congestion_rent_entries,
    )
    # These give the events after a position that those steps read. With none, a settled month is not looked at again.
    month_inputs: Steps[[Books, str, int], int] = Steps(
        charges.outage_inputs,
        changes.rent_inputs,
        funding.revenue_inputs,
    )

    # A day's prices are corrected. If its month is final, the prices of these lots must stay as they are.
    lots_settled_at_day_ahead_prices: Steps[[Books, date], Movement] = Steps(
        rents.lots_earning_rent,
        charges.lots_charged_for_outages,
    )

    # Two points turn out to be one. These give the reasons, if any, why that must be recorded as a correction.
    merge_obstacles: Steps[[Books, str, str], str] = Steps(
        point_prices.settled_prices_that_differ,
    )

    # Time passes. These give every deadline that is ahead, or has passed and not yet taken effect.
    deadlines: Steps[[Books], Deadline] = Steps(
        timeline.conversion_deadlines,
        defaults.payment_deadlines,
        etas.eta_conversion_deadlines,
        extensions.extension_deadlines,
        notices_of_intent.nomination_deadlines,
        renewals.renewal_deadlines,
        acceptance.acceptance_deadlines,
        headroom.activation_deadlines,
    )

    # Any action has moved MW. These give the reasons, if any, why it must be refused after all.
    invariants: Steps[[Books, Sequence[Movement]], str | Problem] = Steps(
        denials.nobody_gains_a_denied_right,
        grandfathered.no_mw_return_in_a_form_that_has_ended,
        ended_rights.no_mw_return_after_their_eta,
        selling.nobody_gives_up_mw_twice,
        finality.final_months_keep_their_rents,
    )

    # Last, its events are held to the first three laws, whichever rule decided them.
    laws: Steps[[Books, Sequence[Record[Event]]], Problem] = Steps(
        capacity.nothing_is_sold_twice,
        commitments.no_price_is_worse_than_the_order,
        commitments.nobody_is_committed_beyond_credit,
        revenue.each_round_pays_for_itself,
    )

    # An action has recorded events with a reason. If they are a correction, these tell everyone whom it affects.
    after_correction: Steps[[Books, int, str | None], Event] = Steps(
        notices.correction_notices,
    )

    # The rest has no order, and is gathered from the subjects' own modules.
    _inventory = Inventory(__name__.rpartition(".")[0])
    # An event with a `summary` of its own can be stored. A name that has been released stays for good.
    events: tuple[type[Event], ...] = tuple(each for each in _inventory.subclasses(Event) if "summary" in vars(each))
    actions: Mapping[type[Action], Rule] = _inventory.marked("decides")
    registers: tuple[type[Register], ...] = _inventory.subclasses(Register)
    derivations: tuple[Derivation, ...] = tuple(_inventory.marked("derives"))
    undoings: Mapping[type[Event], Callable[[Record[Any], Books, str], Iterable[Event]]] = _inventory.marked("undoes")
    promise_corrections: Mapping[type[Event], Callable[[Any, Books], bool]] = _inventory.marked("corrects_promises")
    counting: Mapping[type[Event], Callable[[Record[Any], Any], bool]] = _inventory.marked("counts_for")
    explanations: Mapping[type[Event], Explainer] = _inventory.marked("explains")

    @property
    def charge_kinds(self) -> tuple[str, ...]:
        return tuple(CHARGE_KINDS)

    def is_study(self, books: Books, subject: str) -> bool:
        return is_study(books, subject)

    def is_correction(self, books: Books, record: Record[Event]) -> bool:
        return isinstance(record.event, EntryReversed) or is_correction(books, record)

    def events_of(self, bases: tuple[type[Event], ...]) -> tuple[type[Event], ...]:
        """Give the stored types of event that are of any of these classes."""
        return _events_of(bases)

    def require_registered(self, event: Event) -> None:
        """An event that these tables do not know is a fault in the program, and must never be stored."""
        name = type(event).__name__
        if event_types().get(name) is not type(event):
            raise TypeError(f"{name} is not in Rules.events: define it in a subject of the domain, with a `summary`")
        for posting in event.posted():
            kind = CHARGE_KINDS.get(posting.kind)
            if kind is None:
                raise TypeError(f"{name} posts {posting.kind!r}, which core/charges.py does not declare")
            if posting.account != kind.account_in(posting.auction):
                raise TypeError(f"{name} posts {kind.name} to {posting.account}, and not to {kind.account}")
            if kind.credit != "none" and not isinstance(event, RoundEntry | EntryReversed):
                raise TypeError(f"{name} posts {kind.name}, which ties up credit, so it must be a RoundEntry")


RULES = Rules()


@cache
def event_types() -> dict[str, type[Event]]:
    """Give the events by their stored names. Stored data never names a module or a class path."""
    return {each.__name__: each for each in sorted(RULES.events, key=lambda each: each.__name__)}


@cache
def action_types() -> dict[str, type[Action]]:
    """Give the actions by the names that users write."""
    named = {each.model_fields["action"].default: each for each in RULES.actions}
    return dict(sorted(named.items()))


@cache
def _events_of(bases: tuple[type[Event], ...]) -> tuple[type[Event], ...]:
    return tuple(each for each in RULES.events if issubclass(each, bases))
