"""Laws 1, 2, 3 and 5, asserted from the events alone after every batch. twins.py has law 4."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal

from domain.core.calendar import month_term, season
from tests.simulation.flows import Limits

# These award, sell or release capacity.
SELLING = {
    *("clear_round", "rerun_round", "correct_capacity", "direct_sale", "allocate_residual"),
    *("convert_etcnl", "convert_rcrrs", "convert_aars", "accept_incremental"),
    *("convert_eta", "elect_ten_years", "extend_fixed_price", "award_fixed_price", "renew_fixed_price"),
}
# These are facts, which are recorded whatever they do to the flows.
GIVEN = (
    *("RightGranted", "HoldingRecorded", "AgreementTerminated", "EtaAmended"),
    *("FixedPriceSurrendered", "IncrementalTerminated", "HeadroomEnded"),
)
EARN_NO_RENT = {"etcnl", "original_residual", "withheld", "grandfathered_right"}
LAST_DECIMAL = Decimal("0.0002")
NOISE_MW = 1e-3


class Laws:
    def __init__(self):
        self.events = {}
        self.rights = []
        self.limits = {}
        self.auctions = {}
        self.latest_networks = {}
        self.last_loaded = {}
        self.after_expansion = {}
        self.credit_limits = {}
        self.cleared = {}
        self.final_auctions = set()
        self.final_months = set()
        self.final = set()
        self.given = {}
        self.dates = {}
        self.first_decided = date.max
        self.left_to_stand = []

    def hold_after(self, actions, records):
        self.final_is_final([record.event for record in records])
        rights_before = list(self.rights)
        for record in records:
            if _is(record.event, "MonthFinalized"):
                self.the_month_has_waited(record.event.month)
            self.follow(record)
        if actions[0]["action"] in SELLING and (networks := self._networks(actions[0], records)):
            is_rerun = actions[0]["action"] in ("rerun_round", "correct_capacity")
            self.nothing_is_sold_twice(networks, rights_before, is_rerun)
        for record in records:
            result = record.event
            if _is(result, "RoundCleared", "RoundRepriced") and (result.auction, result.round) in self.cleared:
                entries = [each.event for each in records if getattr(each.event, "result", 0) == record.position]
                self.the_round_pays_for_itself(result, entries)
                self.nobody_is_bound_beyond_their_word(result, entries)

    def nothing_is_sold_twice(self, networks, before, is_rerun):
        """A rerun is not to blame for the counterflow of a right that ended later."""
        changes = self.rights[len(before) :]
        endings = [lots for lots in self.given_later if is_rerun and all(lot.mw < 0 for lot in lots)]
        days = _turning_days(self.rights)
        for day in (day for day in days if any(each.start <= day <= each.end for each in changes)):
            limits = self.limits[networks[season(day)]]
            for hours in ("on_peak", "off_peak"):
                added_mw = limits.excess_mw(self.rights, day, hours) - limits.excess_mw(before, day, hours)
                added_mw -= sum(limits.loading_mw(lots, day, hours) for lots in endings)
                assert added_mw.max(initial=0) < NOISE_MW, f"law 1: {added_mw.max()} MW oversold on {day}, {hours}"

    def nothing_is_left_oversold(self, network):
        """A limit may be exceeded only by what was recorded as given, which no rule could cut."""
        limits = self.limits[network]
        for day in _turning_days(self.rights):
            for hours in ("on_peak", "off_peak"):
                allowed_mw = limits.excess_mw(self.given_first, day, hours)
                for lots in self.given_later:
                    allowed_mw += limits.loading_mw(lots, day, hours)
                oversold_mw = (limits.excess_mw(self.rights, day, hours) - allowed_mw).max(initial=0)
                assert oversold_mw < NOISE_MW, f"law 1: {oversold_mw} MW are left oversold on {day}, {hours}"

    @property
    def given_first(self):
        return [lot for position, lots in self.given.items() if self._is_early(position) for lot in lots]

    @property
    def given_later(self):
        return [lots for position, lots in self.given.items() if not self._is_early(position)]

    def _is_early(self, position):
        return self.dates[position] < self.first_decided

    def the_round_pays_for_itself(self, result, entries):
        cleared = self.cleared[result.auction, result.round]
        if cleared.certificate.exceeded:
            return
        residual = next((each.residual for each in entries if _is(each, "ResidualAllocated")), 0)
        # Rounding may lose a few steps of each order that it touches, at no more than the dearest path's price.
        dearest = max(sum(_spread(period) for period in each.prices) for each in (result, cleared))
        steps = 3 * len(cleared.certificate.unrounded_mw)
        rounding = steps * self.auctions[result.auction].mw_step * dearest + 1
        assert residual >= -rounding, f"law 2: the owners are billed {-residual}"

    def nobody_is_bound_beyond_their_word(self, result, entries):
        tolerance = LAST_DECIMAL * len(result.prices)
        paid = defaultdict(lambda: defaultdict(Decimal))
        for award in (each for each in entries if _is(each, "TccAwarded")):
            sign = 1 if award.side == "buy" else -1
            order = self.events[award.postings[0].causes[0]]
            assert award.mw <= order.mw, "law 3: more MW than were asked"
            assert order.price is None or sign * (award.price - order.price) <= tolerance, "law 3: a worse price"
            paid[award.participant][award.poi, award.pow] += award.mw * (sign * award.price - tolerance)
        for party, by_path in paid.items():
            # A correction is judged by the credit of its time, which may since have been lowered.
            limits = self.credit_limits[party]
            limit = max(limits) if result.reason else limits[-1]
            assert sum(max(0, each) for each in by_path.values()) <= limit, f"law 3: {party} is beyond its credit"

    def final_is_final(self, events):
        for event in events:
            for posting in event.posted():
                is_of_a_round = posting.round and not posting.kind.startswith("fixed_price")
                assert not (is_of_a_round and posting.auction in self.final_auctions), "law 5: a final auction changed"
                assert posting.month not in self.final_months, "law 5: a final month changed"
        for month in self.final_months:
            earning = [lot for event in events for lot in event.moved() if lot.kind not in EARN_NO_RENT]
            within = [lot.within(month_term(month)) for lot in earning if lot.term.overlap(month_term(month))]
            assert not injections(within, lambda lot: lot.primary_holder), "law 5: a final month's rent changed"

    def the_month_has_waited(self, month):
        undone = {event.reverses for event in self.events.values() if hasattr(event, "reverses")}
        events = [event for position, event in self.events.items() if position not in undone]
        with_revenue = {event.month for event in events if _is(event, "CongestionRevenueRecorded")}
        assert not with_revenue or month in with_revenue, "law 5: a month became final without its revenue"
        resolved = {event.dispute for event in events if _is(event, "DisputeResolved")}
        disputed = {event.auction for event in events if _is(event, "DisputeOpened") and event.dispute not in resolved}
        for award in (event for event in events if _is(event, "TccAwarded") and event.auction in disputed):
            is_beneath = any(lot.term.overlap(month_term(month)) for lot in award.moved())
            assert not is_beneath, "law 5: a month became final while its awards were disputed"

    def follow(self, record):
        event = self.events[record.position] = record.event
        lots = [lot for lot in event.moved() if lot.kind != "etcnl"]
        self.rights += lots
        self.dates[record.position] = record.at.date()
        if _is(event, "IncrementalAccepted"):
            # It is a decision, so earlier ones do not make room for it, whatever its date.
            self.dates[record.position] = max(self.dates.values())
        if _is(event, "EntryReversed") and event.reverses in self.given:
            del self.given[event.reverses]
        elif lots and self._is_given(event):
            self.given[record.position] = lots
        elif lots and not _is(event, "EntryReversed"):
            self.first_decided = min(self.first_decided, record.at.date())
        self.final |= {event.finalizes()} - {None}
        if _is(event, "DecisionLeftToStand"):
            self.left_to_stand.append(event)
        elif _is(event, "NetworkLoaded"):
            self.limits[event.network] = Limits(event.model)
            self.last_loaded = {"summer": event.network, "winter": event.network}
        elif _is(event, "AuctionOpened"):
            self.auctions[event.auction] = event
            self.latest_networks = event.networks or self.latest_networks
        elif _is(event, "IncrementalAwarded"):
            self.after_expansion[event.expansion] = event.after
        elif _is(event, "IncrementalAccepted"):
            self.latest_networks = self.after_expansion[event.expansion] or self.latest_networks
        elif _is(event, "ParticipantRegistered", "ParticipantUpdated"):
            self.credit_limits.setdefault(event.participant, []).append(event.credit_limit)
        elif _is(event, "RoundCleared"):
            self.cleared[event.auction, event.round] = event
        elif _is(event, "AuctionFinalized"):
            self.final_auctions.add(event.auction)
        elif _is(event, "MonthFinalized"):
            self.final_months.add(event.month)

    def _is_given(self, event):
        if _is(event, "TccAwarded", "CapacityPaid"):
            return (event.auction, event.round) not in self.cleared
        if _is(event, "IncrementalAccepted"):
            return not self.after_expansion[event.expansion]
        return _is(event, *GIVEN)

    def _networks(self, action, records):
        for event in (record.event for record in records):
            if _is(event, "FixedPriceAwarded", "ResidualCapacityAllocated") and event.networks:
                return event.networks
        if "expansion" in action:
            return self.after_expansion[action["expansion"]]
        if "auction" in action:
            return self.auctions[action["auction"]].networks
        return self.latest_networks or self.last_loaded


def injections(lots, account):
    """Give each account's injection at each point in each class of hour, as its change on each day."""
    changes = defaultdict(Decimal)
    for lot in lots:
        for hours in {"all": ("on_peak", "off_peak")}.get(lot.hours, [lot.hours]):
            for point, mw in (lot.poi, lot.mw), (lot.pow, -lot.mw):
                changes[account(lot), point, hours, str(lot.start)] += mw
                changes[account(lot), point, hours, str(lot.end + timedelta(days=1))] -= mw
    return {key: mw for key, mw in changes.items() if mw}


def _turning_days(rights):
    """The flows or the season change on these days."""
    days = {day for right in rights for day in (right.start, right.end + timedelta(days=1))}
    return days | {date(day.year, month, 1) for day in days for month in (5, 11)}


def _is(event, *names):
    return type(event).__name__ in names


def _spread(period):
    return max(period.by_point.values()) - min(period.by_point.values())
