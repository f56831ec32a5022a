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

    def hold_after(self, actions, records):
        self.final_is_final([record.event for record in records])
        rights_before = list(self.rights)
        for record in records:
            self._follow(record)
        if actions[0]["action"] in SELLING and (networks := self._networks(actions[0], records)):
            self.nothing_is_sold_twice(networks, rights_before)
        for record in records:
            result = record.event
            if _is(result, "RoundCleared", "RoundRepriced") and (result.auction, result.round) in self.cleared:
                entries = [each.event for each in records if getattr(each.event, "result", 0) == record.position]
                self.the_round_pays_for_itself(result, entries)
                self.nobody_is_bound_beyond_their_word(result, entries)

    def nothing_is_sold_twice(self, networks, before):
        changes = self.rights[len(before) :]
        days = {day for right in self.rights for day in (right.start, right.end + timedelta(days=1))}
        days |= {date(day.year, month, 1) for day in days for month in (5, 11)}
        for day in (day for day in days if any(each.start <= day <= each.end for each in changes)):
            limits = self.limits[networks[season(day)]]
            for hours in ("on_peak", "off_peak"):
                added_mw = limits.excess_mw(self.rights, day, hours) - limits.excess_mw(before, day, hours)
                assert added_mw.max(initial=0) < NOISE_MW, f"law 1: {added_mw.max()} MW oversold on {day}, {hours}"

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

    def _follow(self, record):
        event = self.events[record.position] = record.event
        self.rights += [lot for lot in event.moved() if lot.kind != "etcnl"]
        if _is(event, "NetworkLoaded"):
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


def _is(event, *names):
    return type(event).__name__ in names


def _spread(period):
    return max(period.by_point.values()) - min(period.by_point.values())
